import { NONE, type History } from "../../history/history.js";
import { READ, RMW, WRITE } from "../../history/kinds.js";
import type { Address, Value } from "../../history/operations.js";
import { LIVE } from "../../engine/tuning.js";
import type { Cuts } from "./cuts.js";
import type { Memory } from "./memory.js";
import type { Slice } from "./slice.js";

/** The last stores to an address, which might have come in another order. No load has told yet. */
export interface Race {
  address: Address;
  values: Value[];
  /** The ranks of the first of those stores, and of the last access. */
  low: number;
  high: number;
  /** How far apart in the log its closest two stores are. Close ones are the likeliest to swap. */
  gap: number;
}

/** `order` is a memory order of a slice. The loads from `firstHidden` on tell nothing. */
export function findRaces(
  slice: Slice,
  order: readonly number[],
  firstHidden: number,
  window: number,
): Race[] {
  const { kinds, threads, addresses, addressNames, writeValues } = slice.columns;
  const { positions } = slice;
  const lastAccesses = new Int32Array(addressNames.length).fill(NONE);
  const lastStores = lastAccesses.slice();
  const races: (Race | undefined)[] = [];
  for (let rank = order.length - 1; rank >= 0; rank--) {
    const id = order[rank];
    if (!(kinds[id] & (id < firstHidden ? RMW : WRITE))) continue;
    const address = addresses[id];
    if (lastAccesses[address] === NONE) lastAccesses[address] = rank;
    if (!(kinds[id] & WRITE)) continue;
    const last = lastStores[address];
    if (last === NONE) lastStores[address] = id;
    if (last === NONE || positions[order[lastAccesses[address]]] - positions[id] > window) continue;
    if (threads[id] === threads[last] || writeValues[id] === writeValues[last]) continue;
    const race = (races[address] ??= {
      address: addressNames[address],
      values: [slice.value(writeValues[last])],
      low: rank,
      high: lastAccesses[address],
      gap: Infinity,
    });
    race.values.push(slice.value(writeValues[id]));
    race.low = rank;
    race.gap = Math.min(race.gap, Math.abs(positions[last] - positions[id]));
  }
  return races.filter((race) => race !== undefined);
}

/** Ranks from `low` up to `end`, between two cuts, that hold whole races. */
export interface Stretch {
  low: number;
  end: number;
  races: Race[];
}

/** The stretches around the races before a cut, in order. Those that overlap are joined. */
export function stretchesOf(races: Race[], cuts: Cuts, cut: number): Stretch[] {
  const stretches: Stretch[] = [];
  for (const race of races
    .filter(({ high }) => high < cut)
    .sort((left, right) => left.low - right.low)) {
    let [low, end] = [
      Math.max(0, race.low - LIVE.racePadding),
      Math.min(cut, race.high + 1 + LIVE.racePadding),
    ];
    while (!cuts.allows(low)) low--;
    while (!cuts.allows(end)) end++;
    const last = stretches.at(-1);
    if (last && low < last.end) {
      last.end = Math.max(last.end, end);
      last.races.push(race);
    } else stretches.push({ low, end, races: [race] });
  }
  return stretches;
}

/** A settled stretch of memory order that is kept, in case a later load needs it ordered anew. */
interface Segment {
  slice: Slice;
  /** By address, the values that it might leave instead. */
  alternatives: Map<Address, Value[]>;
  /** The values that it must leave, because a settled load after it has seen them. */
  seen: Map<Address, Value>;
  gap: number;
}

/** The settled races that are still open: what each address may hold, and what a choice implies. */
export class OpenRaces {
  private readonly segments = new Set<Segment>();
  /** The segment that stored last to an address, while no settled operation has touched that since. */
  private readonly owners = new Map<Address, Segment>();

  get isEmpty(): boolean {
    return this.segments.size === 0;
  }

  /** Call it after `touch` has been told of the stretch's own operations. */
  keep(slice: Slice, races: Race[]): void {
    const alternatives = new Map(races.map(({ address, values }) => [address, values]));
    const gap = races.reduce((least, race) => Math.min(least, race.gap), Infinity);
    const segment: Segment = { slice, alternatives, seen: new Map(), gap };
    const { kinds, addresses, addressNames } = slice.columns;
    for (let id = 0; id < slice.length; id++)
      if (kinds[id] & WRITE) this.owners.set(addressNames[addresses[id]], segment);
    this.segments.add(segment);
  }

  /** A settled operation uses an address. `seen` is what memory holds there, unless it only stores. */
  touch(address: Address, seen: Value | undefined): void {
    const segment = this.owners.get(address);
    if (!segment) return;
    this.owners.delete(address);
    if (seen !== undefined) segment.seen.set(address, seen);
    segment.alternatives.delete(address);
    if (segment.alternatives.size === 0) this.drop(segment);
  }

  /** Forgets the races that are least likely to matter, until the rest fit. */
  trim(): void {
    let room = LIVE.raceOperations;
    for (const segment of [...this.segments].sort((left, right) => left.gap - right.gap)) {
      if ((room -= segment.slice.length) < 0) this.drop(segment);
    }
  }

  /**
   * Orders segments anew where the loads of a slice ask for another of their values, and updates
   * memory. True if anything changed. `solve` gives a memory order, if there is one.
   */
  async reopenFor(
    slice: Slice,
    firstHidden: number,
    memory: Memory,
    solve: (history: History) => Promise<number[] | undefined>,
  ): Promise<boolean> {
    let changed = false;
    for (const [segment, wanted] of this.wantedBy(slice, firstHidden)) {
      if ([...wanted].every(([address, value]) => memory.get(address) === value)) continue;
      const { final, kinds, addresses, addressNames, writeValues } = segment.slice.columns;
      final.clear();
      for (const [address, value] of [...segment.seen, ...wanted]) {
        final.set(segment.slice.addressIndex(address), {
          value: segment.slice.valueCode(value),
          line: 0,
        });
      }
      const order = await solve(segment.slice);
      for (const id of order ?? []) {
        const address = addressNames[addresses[id]];
        if (kinds[id] & WRITE && this.owners.get(address) === segment) {
          memory.set(address, 0, segment.slice.value(writeValues[id]), segment.slice.ids[id]);
        }
      }
      changed ||= order !== undefined;
    }
    return changed;
  }

  /** For each address that a segment owns, the first value of that segment which the slice loads. */
  private wantedBy(slice: Slice, firstHidden: number): Map<Segment, Map<Address, Value>> {
    const { kinds, addresses, addressNames, readValues, initial } = slice.columns;
    const wanted = new Map<Segment, Map<Address, Value>>();
    const owners = addressNames.map((address) => this.owners.get(address));
    for (let id = 0; id < firstHidden; id++) {
      const segment = kinds[id] & READ ? owners[addresses[id]] : undefined;
      if (!segment) continue;
      const [address, value] = [addressNames[addresses[id]], slice.value(readValues[id])];
      const isPresent = initial.get(addresses[id])?.value === readValues[id];
      if (!isPresent && !segment.alternatives.get(address)?.includes(value)) continue;
      wanted.set(segment, (wanted.get(segment) ?? new Map<Address, Value>()).set(address, value));
      owners[addresses[id]] = undefined;
    }
    return wanted;
  }

  private drop(segment: Segment): void {
    this.segments.delete(segment);
    for (const address of segment.slice.columns.addressNames) {
      if (this.owners.get(address) === segment) this.owners.delete(address);
    }
  }
}
