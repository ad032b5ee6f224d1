import { largeCoder } from "../../history/large-values.js";
import { firstAtLeast } from "../../base/arrays.js";
import { canonicalAddress } from "../../history/names.js";
import { History, NONE, type Origin } from "../../history/history.js";
import { CONTROL, LinkList, PAIRED, PICK_ADDRESS, PICK_CONTROL } from "../../history/links.js";
import type { Address, Value } from "../../history/operations.js";
import { pick, pickColumns } from "../../history/selection.js";
import type { Backlog } from "./backlog.js";

/** Some rows of a backlog as a history of their own. It starts with no initial or final values. */
export class Slice extends History {
  /** By id: the id in the whole trace. */
  readonly ids: Float64Array;
  readonly positions: Float64Array;
  /** Whether a store-conditional has lost its load. */
  lacksPair = false;
  /** The loads that name a store outside the slice, with its id in the whole trace. */
  readonly strayNames: [id: number, source: number][] = [];
  private readonly addressIndexes = new Map<Address, number>();
  private codeOfLarge: ((value: bigint) => number) | undefined;

  constructor(
    backlog: Backlog,
    readonly rows: Int32Array,
    origin: Origin,
  ) {
    const blank = { addressNames: [], initial: new Map(), final: new Map() };
    super({ ...pickColumns(backlog.columns, rows), ...blank }, origin);
    this.ids = pick(backlog.ids, rows);
    this.columns.positions = this.positions = pick(backlog.positions, rows);
    this.renumberAddresses(backlog.columns.addressNames);
    this.resolveNamedSources();
    this.resolveLinks(backlog);
  }

  addressIndex(name: Address): number {
    const { addressIndexes, columns } = this;
    const canonical = canonicalAddress(name);
    if (!addressIndexes.has(canonical))
      addressIndexes.set(canonical, columns.addressNames.push(canonical) - 1);
    return addressIndexes.get(canonical) as number;
  }

  valueCode(value: Value): number {
    if (value >= 0 && value <= Number.MAX_SAFE_INTEGER) return Number(value);
    const { columns } = this;
    this.codeOfLarge ??= largeCoder((columns.largeValues = columns.largeValues.slice()));
    return this.codeOfLarge(BigInt(value));
  }

  private renumberAddresses(names: Address[]): void {
    const { addresses } = this.columns;
    const newIndexes = new Int32Array(names.length).fill(NONE);
    for (let id = 0; id < addresses.length; id++) {
      const old = addresses[id];
      if (old === NONE) continue;
      if (newIndexes[old] === NONE) newIndexes[old] = this.addressIndex(names[old]);
      addresses[id] = newIndexes[old];
    }
  }

  /** NONE if the slice does not have that operation. */
  private idOf(wholeId: number): number {
    const { ids } = this;
    const guess = ids.length - 1 - (ids[ids.length - 1] - wholeId);
    if (guess >= 0 && guess < ids.length && ids[guess] === wholeId) return guess;
    const id = firstAtLeast(ids, 0, ids.length, wholeId);
    return ids[id] === wholeId ? id : NONE;
  }

  private resolveNamedSources(): void {
    this.columns.namedSources?.forEach((source, id, namedSources) => {
      if (source < 0) return;
      namedSources[id] = this.idOf(source);
      if (namedSources[id] === NONE) this.strayNames.push([id, source]);
    });
  }

  private resolveLinks({ columns: { links, threads } }: Backlog): void {
    const { rows } = this;
    if (!links || rows.length === 0) return;
    const resolved = new LinkList();
    // What holds for the rest of a thread moves on from an operation that is left out.
    const handedOn = new Map<number, [target: number, sort: number][]>();
    for (let row = rows[0], id = 0; id < rows.length; row++) {
      const isKept = rows[id] === row;
      if (isKept && handedOn.size > 0) {
        for (const [target, sort] of handedOn.get(threads[row]) ?? [])
          resolved.add(id, target, sort);
        handedOn.delete(threads[row]);
      }
      for (let link = links.start[row]; link < links.start[row + 1]; link++) {
        const [target, sort] = [this.idOf(links.targets[link]), links.sorts[link]];
        if (target === NONE) this.lacksPair ||= isKept && (sort & PAIRED) !== 0;
        else if (isKept) resolved.add(id, target, sort);
        else if (sort & (CONTROL | PICK_CONTROL | PICK_ADDRESS)) {
          const lasting = sort & CONTROL ? CONTROL : PICK_CONTROL;
          handedOn.set(threads[row], [...(handedOn.get(threads[row]) ?? []), [target, lasting]]);
        }
      }
      if (isKept) id++;
    }
    this.columns.links = resolved.toLinks(rows.length);
  }
}
