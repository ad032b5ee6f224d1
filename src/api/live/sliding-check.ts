import { firstAtLeast } from "../../base/arrays.js";
import { LimitReached } from "../../base/task.js";
import { synchronises } from "../../decide/sync/synchronisation.js";
import type { Result, Stats } from "../../engine/result.js";
import { Run } from "../../engine/run.js";
import type { Settings } from "../../engine/settings.js";
import { LIVE } from "./tuning.js";
import type { AccessFilter } from "../../formats/address-range.js";
import { NONE, type History } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import { WRITE } from "../../history/kinds.js";
import { hideLoadedValue, rowsWhere } from "../../history/selection.js";
import { checkReferences } from "../../history/references.js";
import { addEffort, checkInRun, describeCheck } from "../check.js";
import type { CoverageCounter } from "../coverage/counter.js";
import { Backlog } from "./backlog.js";
import { beginningOf } from "./early.js";
import { GrowingOrder } from "./growing-order.js";
import { Memory } from "./memory.js";
import { Slice } from "./slice.js";

export interface Checked {
  history: History;
  /** The id in the whole trace of each operation, if `history` is only a part of it. */
  ids?: ArrayLike<number>;
  result: Result;
}

type Unknown = Pick<Extract<Result, { verdict: "unknown" }>, "verdict" | "reason" | "message">;

/**
 * Checks one trace with a window, a part at a time, in memory that does not grow with its length.
 *
 * The trace is consistent while its memory order keeps growing. It is inconsistent once the recent
 * operations are, together with every older store that the window still lets them see. If the order
 * stops growing and no violation shows, the verdict is unknown.
 */
export class SlidingCheck {
  /** It is certain, whatever follows. */
  violation: Checked | undefined;
  private readonly backlog: Backlog;
  private readonly memory: Memory;
  private readonly order: GrowingOrder;
  private readonly window: number;
  private readonly stats: Stats;
  private doubt: Unknown | undefined;
  private counter: CoverageCounter | undefined;
  /** Of the operations before this position, only stores are remembered. */
  private firstRecent = 0;
  /** How many operations there were at the last round. */
  private checkedCount = 0;

  constructor(
    private readonly first: History,
    private readonly settings: Settings,
    private readonly keeps?: AccessFilter,
  ) {
    this.window = settings.window as number;
    this.backlog = new Backlog(first);
    this.memory = new Memory(first.columns.startsUnknown);
    this.order = new GrowingOrder(this.backlog, this.memory, settings, this.window, first);
    this.stats = new Run(first, settings).stats;
  }

  /** How many more operations the next round waits for. Short rounds would mostly repeat work. */
  get appetite(): number {
    const remembered = firstAtLeast(
      this.backlog.positions,
      0,
      this.backlog.length,
      this.firstRecent,
    );
    const wanted = Math.max(LIVE.roundOperations, 8 * this.window, remembered);
    return wanted - (this.backlog.count - this.checkedCount);
  }

  /** Takes the next part of the trace, the first one too. */
  add(part: History): void {
    const { backlog } = this;
    if (synchronises(part)) {
      const cause =
        "with a window, a long trace cannot start to use locks, barriers or signals late";
      throw new InputError(cause, { file: part.file, line: part.columns.lines[0] });
    }
    this.memory.learn(part, this.keeps);
    backlog.update(this.violation ? new Int32Array(0) : this.rowsToRemember(), part, this.keeps);
    this.stats.operations = backlog.count;
    this.stats.threads = part.columns.threadIds.length;
    this.stats.addresses = part.columns.addressNames.length;
  }

  /** Checks what has been added. `isLast` says that the trace ends here. */
  async round(isLast: boolean): Promise<void> {
    if (this.violation || this.doubt?.reason === "timeout")
      return void (this.checkedCount = this.backlog.count);
    if (this.settings.coverage && !this.counter) await this.startCounting();
    const run = this.newRun();
    run.verdictOnly = true;
    try {
      if (!this.doubt && !(await this.order.advance(run, isLast))) this.doubt = this.lostTrack();
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      this.doubt = { verdict: "unknown", reason: error.limit, message: error.message };
    }
    this.charge(run);
    if (this.doubt) await this.lookForViolation(isLast);
    this.checkedCount = this.backlog.count;
  }

  /** The recent operations and the stores that they may see. Its violations are the trace's. */
  recent(isLast: boolean): Slice {
    const { backlog } = this;
    const slice = new Slice(
      backlog,
      rowsWhere(backlog.length, () => true),
      this.first,
    );
    const { requestTimes, responseTimes } = slice.columns;
    const firstRecentId = firstAtLeast(slice.positions, 0, slice.length, this.firstRecent);
    for (let id = 0; id < firstRecentId; id++) hideLoadedValue(slice.columns, id);
    requestTimes?.fill(NONE, 0, firstRecentId);
    responseTimes?.fill(NONE, 0, firstRecentId);
    this.memory.restartInto(slice, isLast);
    return slice;
  }

  /** Adds what a reader of a violation in `recent` should know. */
  qualified({ history, result }: Checked): Checked {
    const warnings = [...(result.warnings ?? [])];
    if (
      this.firstRecent > 0 &&
      result.verdict === "inconsistent" &&
      result.violation.kind === "unwritten-value"
    ) {
      warnings.push(
        "a store of that value may have left the window, which no load could then return",
      );
    }
    return {
      history,
      ids: this.backlog.ids,
      result: { ...result, ...(warnings.length > 0 && { warnings }), stats: this.stats },
    };
  }

  async verdict(): Promise<Checked> {
    if (this.violation) return this.violation;
    const history = this.recent(true);
    const outcome = this.doubt ?? { verdict: "consistent" as const };
    const result = { ...outcome, ...describeCheck(history, this.settings), stats: this.stats };
    if (this.counter && !this.doubt) {
      const { covered } = await import("../coverage/coverage.js");
      Object.assign(result, covered(this.counter.finish(), result.warnings ?? []));
    }
    return { history, ids: history.ids, result };
  }

  private async startCounting(): Promise<void> {
    const { CoverageCounter } = await import("../coverage/counter.js");
    const counter = (this.counter = new CoverageCounter(this.settings.model));
    this.order.onSettled = (slice, order) => counter.add(slice, order);
  }

  private newRun(): Run {
    const run = new Run(this.first, { ...this.settings, coverage: false });
    run.discount(this.stats.timeMs.total);
    return run;
  }

  private charge(run: Run): void {
    run.stats.timeMs.total = run.elapsedMs - this.stats.timeMs.total;
    addEffort(this.stats, run.stats);
  }

  private lostTrack(): Unknown {
    const line = this.backlog.columns.lines.at(-1);
    const place = line ? `line ${line}` : `operation ${this.backlog.count}`;
    const message = `the operations up to ${place} fit no order that was kept of those behind the window; a larger window keeps more`;
    return { verdict: "unknown", reason: "memory", message };
  }

  private async lookForViolation(isLast: boolean): Promise<void> {
    const history = isLast
      ? this.recent(true)
      : beginningOf(this.recent(false), this.window, true).history;
    checkReferences(history);
    const run = this.newRun();
    const result = await checkInRun(history, run);
    this.charge(run);
    if (result.verdict === "inconsistent") this.violation = this.qualified({ history, result });
    else if (result.verdict === "unknown" && result.reason === "timeout")
      this.doubt = { verdict: "unknown", reason: result.reason, message: result.message };
  }

  /** All that is recent or not settled, and of the rest, the stores that a recent load may see. */
  private rowsToRemember(): Int32Array {
    const { backlog, window } = this;
    const { positions, length } = backlog;
    const { kinds, addresses, widths, masks } = backlog.columns;
    const firstOpen = backlog.settled.indexOf(0);
    const isStuck =
      firstOpen >= 0 && this.checkedCount - positions[firstOpen] > LIVE.mostUnsettled + 8 * window;
    if (isStuck) this.doubt ??= this.lostTrack();
    const start = this.doubt || firstOpen < 0 ? this.checkedCount - window : positions[firstOpen];
    const firstOld = firstAtLeast(positions, 0, length, this.firstRecent);
    this.firstRecent = Math.max(this.firstRecent, start - 2 * window - LIVE.lookBack);
    const firstRecentRow = firstAtLeast(positions, 0, length, this.firstRecent);
    this.order.forget(firstOld, firstRecentRow);

    // By address, width and mask: the last store that every recent operation follows.
    const hiding = new Map<number | string, number>();
    const isVisible = new Uint8Array(length).fill(1, firstRecentRow);
    for (let row = firstRecentRow - 1; row >= 0; row--) {
      if (!(kinds[row] & WRITE)) continue;
      const shape = widths ? SHAPES_OF_ADDRESS * addresses[row] + widths[row] : addresses[row];
      const key = masks?.[row] ? `${shape} ${masks[row]}` : shape;
      const hider = hiding.get(key);
      if (hider === undefined && this.firstRecent - positions[row] > window)
        hiding.set(key, positions[row]);
      if (hider === undefined || hider - positions[row] <= window) isVisible[row] = 1;
    }
    return rowsWhere(length, (row) => isVisible[row] === 1);
  }
}

const SHAPES_OF_ADDRESS = 128;
