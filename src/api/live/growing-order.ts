import { InitialBytes } from "../../history/initial-bytes.js";
import { lower } from "../../decide/admit.js";
import { firstPieceOf, piecesInOrder } from "../../decide/lowering/lift.js";
import type { Lowered } from "../../decide/lowering/lowered.js";
import { hasRule } from "../../decide/lowering/thread-order.js";
import { decideMemoryOrder } from "../../decide/schedule.js";
import type { Run } from "../../engine/run.js";
import { LIVE } from "./tuning.js";
import { INITIAL, NONE, type History, type Origin } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../../history/marks.js";
import { hideLoadedValue, rowsWhere } from "../../history/selection.js";
import { checkReferences } from "../../history/references.js";
import { memoryOrderOf, type ModelChoice } from "../../models/choice.js";
import { firstAtLeast, ranksOf } from "../../base/arrays.js";
import type { Backlog } from "./backlog.js";
import { Cuts } from "./cuts.js";
import { effectsOf, ownersOfPieces, type Effect } from "./effects.js";
import type { Memory } from "./memory.js";
import { OpenRaces, type Leftover, type Segment } from "./open-races.js";
import { findRaces, stretchesOf, type Stretch } from "./races.js";
import { Slice } from "./slice.js";

interface Solved {
  slice: Slice;
  lowered: Lowered;
  /** The pieces, in memory order. */
  order: number[];
}

/**
 * A memory order for a trace without end. Each round orders the operations that are not settled,
 * and settles a start of that order which no operation yet to come can precede. So the settled
 * parts join up into a witness, and only the memory that they leave has to be remembered.
 */
export class GrowingOrder {
  private readonly races = new OpenRaces();
  /** The latest request time of a settled operation, and by thread, of one that has left the backlog. */
  private latestRequest = NONE;
  private readonly lastRequests: number[] = [];

  constructor(
    private readonly backlog: Backlog,
    private readonly memory: Memory,
    private readonly model: ModelChoice,
    private readonly window: number,
    private readonly origin: Origin,
  ) {}

  /** Told the operations of a slice that have their places, in memory order. */
  onSettled: ((slice: Slice, order: number[]) => void) | undefined = undefined;

  /** False if what is settled cannot be continued, which may or may not be a violation. */
  async advance(run: Run, isLast: boolean): Promise<boolean> {
    const rows = rowsWhere(this.backlog.length, (row) => this.backlog.settled[row] === 0);
    let slice = this.sliceOf(rows, isLast);
    if (slice.lacksPair || (run.settings.realTime && this.endsBeforeSettled(slice))) return false;
    if (await this.reopenRaces(slice, run, false)) slice = this.sliceOf(rows, isLast);
    let solved = await this.solve(slice, run);
    if (!solved && (await this.reopenRaces(slice, run, true)))
      solved = await this.solve(this.sliceOf(rows, isLast), run);
    if (!solved) return false;
    const settled = isLast ? solved.order.length : this.settle(solved);
    this.onSettled?.(solved.slice, operationsUpTo(solved, settled));
    return true;
  }

  private async reopenRaces(slice: Slice, run: Run, isUrgent: boolean): Promise<boolean> {
    if (this.races.isEmpty) return false;
    return this.races.reopenFor(slice, this.memory, { window: this.window, isUrgent }, (segment) =>
      reorder(segment, run),
    );
  }

  /** The backlog is about to lose a range of settled rows. */
  forget(firstRow: number, endRow: number): void {
    const { threads, requestTimes } = this.backlog.columns;
    for (let row = firstRow; requestTimes && row < endRow; row++) {
      if (requestTimes[row] !== NONE) this.lastRequests[threads[row]] = requestTimes[row];
    }
  }

  /** The loads from here on may yet get their values from stores that have not come. */
  private firstHidden({ positions }: Slice, isLast: boolean): number {
    return isLast
      ? positions.length
      : firstAtLeast(positions, 0, positions.length, this.backlog.count - this.window);
  }

  private sliceOf(rows: Int32Array, isLast: boolean): Slice {
    const slice = this.bareSlice(rows);
    for (let id = this.firstHidden(slice, isLast); id < slice.length; id++)
      hideLoadedValue(slice.columns, id);
    this.memory.continueInto(slice, isLast);
    return slice;
  }

  private bareSlice(rows: Int32Array): Slice {
    const slice = new Slice(this.backlog, rows, this.origin);
    if (hasRule(memoryOrderOf(this.model), { when: "answered first" })) this.inheritRequests(slice);
    return slice;
  }

  /** An operation with no request time is as late as the last that has one, settled or not. */
  private inheritRequests({ rows, columns: { requestTimes } }: Slice): void {
    const { threads, requestTimes: given } = this.backlog.columns;
    const last = this.lastRequests.slice();
    const isPassedOn = new Set<number>();
    for (let row = 0, id = 0; given && requestTimes && id < rows.length; row++) {
      const isKept = rows[id] === row;
      if (given[row] !== NONE) last[threads[row]] = given[row];
      if (isKept && !isPassedOn.has(threads[row])) requestTimes[id] = last[threads[row]] ?? NONE;
      if (isKept) isPassedOn.add(threads[row]);
      else isPassedOn.delete(threads[row]);
      if (isKept) id++;
    }
  }

  private endsBeforeSettled({ columns: { requestTimes, responseTimes } }: Slice): boolean {
    const endsEarly = (time: number, id: number): boolean =>
      time !== NONE && Math.max(time, requestTimes?.[id] ?? 0) < this.latestRequest;
    return responseTimes?.some(endsEarly) ?? false;
  }

  private async solve(slice: Slice, run: Run): Promise<Solved | undefined> {
    if (!this.nameSettledSources(slice)) return undefined;
    if (slice.columns.namedSources) checkReferences(slice);
    const solved = await this.orderPieces(slice, run);
    return solved && { slice, ...solved };
  }

  /** A load that names a settled store reads the start of its slice, if that store was the last. */
  private nameSettledSources(slice: Slice): boolean {
    const { namedSources, addresses, addressNames, marks } = slice.columns;
    if (!namedSources) return true;
    const start = new InitialBytes(slice);
    const ofInitial = Array.from(
      rowsWhere(namedSources.length, (id) => namedSources[id] === INITIAL),
      (id) => [id, INITIAL],
    );
    return [...ofInitial, ...slice.strayNames].every(([id, source]) => {
      if ((marks?.[id] ?? 0) & LOADED_UNKNOWN) return true;
      namedSources[id] = INITIAL;
      return (
        this.memory.isLastWriter(addressNames[addresses[id]], source) &&
        start.otherValueFor(id) === undefined
      );
    });
  }

  private async orderPieces(
    history: History,
    run: Run,
  ): Promise<Omit<Solved, "slice"> | undefined> {
    const { window, realTime } = run.settings;
    // An order that keeps the coarse window will do, and nearly always there is one.
    for (const isCoarse of [true, false]) {
      const lowered = lower(history, this.model, { window, realTime, isCoarse });
      const outcome = await decideMemoryOrder(lowered, run);
      if (outcome.verdict === "consistent")
        return {
          lowered,
          order: piecesInOrder(lowered, outcome.witness as number[], outcome.earlyParts),
        };
      if (outcome.violation.kind === "unwritten-value") break;
    }
    return undefined;
  }

  /** Returns how many pieces it has settled. */
  private settle(solved: Solved): number {
    const { slice, lowered, order } = solved;
    const ownerOf = ownersOfPieces(lowered);
    const ranks = ranksOf(order);
    const cuts = new Cuts(lowered, ranks);
    const races = canReopen(lowered) ? findRaces(lowered, order, this.window) : [];
    for (const { low, high, gap } of races)
      cuts.discourage(low, high, Math.ceil(this.window / gap));
    cuts.finish();

    const horizon = this.backlog.count - 2 * this.window - LIVE.lookAhead;
    const tooRecent = order.findIndex((piece) => slice.positions[ownerOf(piece)] >= horizon);
    const cut = tooRecent < 0 ? order.length : cuts.choose(tooRecent >> 1, tooRecent);
    let done = 0;
    for (const stretch of stretchesOf(races, cuts, cut)) {
      this.perform(solved, done, stretch.low);
      this.performAndKeep(solved, ranks, stretch);
      done = stretch.end;
    }
    this.perform(solved, done, cut);
    this.races.trim();
    this.markSettled(solved, cut, ownerOf);
    return cut;
  }

  private performAndKeep(solved: Solved, ranks: Int32Array, stretch: Stretch): void {
    const segment = this.segmentOf(solved, ranks, stretch);
    const alternatives = new Map(stretch.races.map(({ cell, values }) => [cell, values]));
    const leftovers: Leftover[] = [];
    for (const { cell, address, width, left } of this.perform(solved, stretch.low, stretch.end)) {
      if (left?.value === undefined || left.writer === NONE) continue;
      const values = [left.value, ...(alternatives.get(cell) ?? [])];
      leftovers.push({ address, width, value: left.value, values });
    }
    this.races.keep(segment, leftovers);
  }

  /** The operations of a stretch, with those among them in the log that come later or are fences. */
  private segmentOf(
    { slice, lowered, order }: Solved,
    ranks: Int32Array,
    { low, end, races }: Stretch,
  ): Segment {
    const ownerOf = ownersOfPieces(lowered);
    const { kinds } = slice.columns;
    let [first, last] = [slice.length, 0];
    for (let rank = low; rank < end; rank++) {
      first = Math.min(first, ownerOf(order[rank]));
      last = Math.max(last, ownerOf(order[rank]));
    }
    const rankOf = (id: number): number => ranks[firstPieceOf(lowered, id)];
    const ids: number[] = [];
    for (let id = Math.max(0, first - this.window); id <= last; id++)
      if (rankOf(id) >= low || kinds[id] === FENCE) ids.push(id);
    const part = this.bareSlice(Int32Array.from(ids, (id) => slice.rows[id]));
    this.memory.continueInto(part, false);
    const postponed = [...ids.keys()].filter(
      (id) => kinds[ids[id]] !== FENCE && rankOf(ids[id]) >= end,
    );
    const gap = races.reduce((least, race) => Math.min(least, race.gap), Infinity);
    return { slice: part, postponed, gap };
  }

  private perform({ slice, lowered, order }: Solved, low: number, end: number): Effect[] {
    const { memory, races } = this;
    const effects = [...effectsOf(lowered, order, low, end)];
    for (const { address, width, loadsFirst, left } of effects) {
      const writer = left && left.writer !== NONE ? slice.ids[left.writer] : undefined;
      if (!races.isEmpty) races.touch(address, width, loadsFirst, writer !== undefined);
      if (left) memory.set(address, width, left.value, writer);
    }
    return effects;
  }

  private markSettled(
    { slice, order }: Solved,
    cut: number,
    ownerOf: (piece: number) => number,
  ): void {
    const { settled } = this.backlog;
    const { kinds, threads, requestTimes } = this.backlog.columns;
    for (let rank = 0; rank < cut; rank++) settled[slice.rows[ownerOf(order[rank])]] = 1;
    if (!requestTimes && !slice.columns.kinds.includes(FENCE)) return;
    const lagging = new Set<number>();
    for (const row of slice.rows) {
      // A fence that does not order everything is needed while an earlier access is open.
      if (kinds[row] === FENCE && lagging.has(threads[row])) settled[row] = 0;
      if (settled[row] === 0) lagging.add(threads[row]);
      else if (requestTimes) this.latestRequest = Math.max(this.latestRequest, requestTimes[row]);
    }
  }
}

/** The follower must take it, and its final values must be able to name each cell. */
function canReopen({ history, cutsAccesses }: Lowered): boolean {
  const { marks, namedSources, addressNames } = history.columns;
  if (namedSources || marks?.some((bits) => bits & STORED_UNKNOWN)) return false;
  return !cutsAccesses || addressNames.every((name) => typeof name !== "string");
}

async function reorder({ slice, postponed }: Segment, run: Run): Promise<number[] | undefined> {
  const { window, realTime } = run.settings;
  const lowered = lower(slice, run.settings, { window, realTime });
  const { startFollower } = await import("../../decide/log/methods.js");
  const follower = await run.perform("prepare", startFollower(lowered, run.stats));
  if (!follower) return undefined;
  follower.machine.postpone(postponed);
  await run.perform("search", follower.work(LIVE.patienceForRaces));
  return follower.isDone ? follower.witness : undefined;
}

/** Each operation among the first so many pieces, where its last piece stands. */
function operationsUpTo({ lowered, order }: Solved, count: number): number[] {
  const ownerOf = ownersOfPieces(lowered);
  const pieces = order.slice(0, count);
  if (lowered.pieces === lowered.history) return pieces;
  return [...new Set(pieces.reverse().map(ownerOf))].reverse();
}
