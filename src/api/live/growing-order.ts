import { InitialBytes } from "../../history/initial-bytes.js";
import { lower } from "../../decide/admit.js";
import type { Lowered } from "../../decide/lowering/lowered.js";
import { hasRule } from "../../decide/lowering/thread-order.js";
import { decidePieces } from "../../decide/memory-order.js";
import { findSources } from "../../decide/sources.js";
import type { Run } from "../../engine/run.js";
import { LIVE } from "../../engine/tuning.js";
import { INITIAL, NONE, type History, type Origin } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import { LOADED_UNKNOWN } from "../../history/marks.js";
import { checkReferences } from "../../history/references.js";
import { memoryOrderOf, type ModelChoice } from "../../models/choice.js";
import { firstAtLeast, ranksOf } from "../../base/arrays.js";
import { rowsWhere, type Backlog } from "./backlog.js";
import { Cuts } from "./cuts.js";
import { effectsOf, ownersOfPieces } from "./effects.js";
import type { Memory } from "./memory.js";
import { findRaces, OpenRaces, stretchesOf, type Stretch } from "./races.js";
import { hideLoadedValue, Slice } from "./slice.js";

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

  /** False if what is settled cannot be continued, which may or may not be a violation. */
  async advance(run: Run, isLast: boolean): Promise<boolean> {
    const rows = rowsWhere(this.backlog.length, (row) => this.backlog.settled[row] === 0);
    const slice = this.sliceOf(rows, isLast);
    if (slice.lacksPair || (run.settings.realTime && this.endsBeforeSettled(slice))) return false;
    let solved = await this.solve(slice, run);
    if (!solved && !this.races.isEmpty) {
      const reorder = async (segment: History): Promise<number[] | undefined> =>
        (await this.orderPieces(segment, run))?.order;
      if (
        !(await this.races.reopenFor(slice, this.firstHidden(slice, isLast), this.memory, reorder))
      )
        return false;
      solved = await this.solve(this.sliceOf(rows, isLast), run);
    }
    if (solved && !isLast) this.settle(solved);
    return solved !== undefined;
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
      const sources = await run.perform("prepare", findSources(lowered.pieces));
      if (sources.unwritten) break;
      const outcome = await decidePieces(lowered, sources, run);
      if (outcome.verdict === "consistent") return { lowered, order: outcome.witness as number[] };
    }
    return undefined;
  }

  private settle(solved: Solved): void {
    const { slice, lowered, order } = solved;
    const ownerOf = ownersOfPieces(lowered);
    const ranks = ranksOf(order);
    const cuts = new Cuts(lowered, ranks);
    const { widths, links, marks, namedSources, startsUnknown } = this.backlog.columns;
    // A stretch can be ordered anew by itself only where nothing else ties it to its neighbours.
    const canReopen =
      !widths && !links && !marks && !namedSources && !startsUnknown && lowered.pieces === slice;
    const races = canReopen
      ? findRaces(slice, order, this.firstHidden(slice, false), this.window)
      : [];
    for (const { low, high, gap } of races)
      cuts.discourage(low, high, Math.ceil(this.window / gap));
    cuts.finish();

    const horizon = this.backlog.count - 2 * this.window - LIVE.lookAhead;
    const tooRecent = order.findIndex((piece) => slice.positions[ownerOf(piece)] >= horizon);
    const cut = tooRecent < 0 ? order.length : cuts.choose(tooRecent >> 1, tooRecent);
    let done = 0;
    for (const stretch of stretchesOf(races, cuts, cut)) {
      this.perform(solved, done, stretch.low);
      this.performAndKeep(solved, stretch);
      done = stretch.end;
    }
    this.perform(solved, done, cut);
    this.races.trim();
    this.markSettled(solved, cut, ownerOf);
  }

  private performAndKeep(solved: Solved, { low, end, races }: Stretch): void {
    const rows = Int32Array.from(
      solved.order.slice(low, end),
      (id) => solved.slice.rows[id],
    ).sort();
    const segment = this.bareSlice(rows);
    this.memory.continueInto(segment, false);
    this.perform(solved, low, end);
    this.races.keep(segment, races);
  }

  private perform({ slice, lowered, order }: Solved, low: number, end: number): void {
    const { memory, races } = this;
    for (const { address, width, loadsFirst, left } of effectsOf(lowered, order, low, end)) {
      if (!races.isEmpty) races.touch(address, loadsFirst ? memory.get(address) : undefined);
      if (left)
        memory.set(
          address,
          width,
          left.value,
          left.writer === NONE ? undefined : slice.ids[left.writer],
        );
    }
  }

  private markSettled(
    { slice, order }: Solved,
    cut: number,
    ownerOf: (piece: number) => number,
  ): void {
    const { settled } = this.backlog;
    const { kinds, threads, marks, requestTimes } = this.backlog.columns;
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
