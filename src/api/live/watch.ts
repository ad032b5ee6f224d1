import { lower } from "../../decide/admit.js";
import { synchronises } from "../../decide/sync/synchronisation.js";
import type { Result, Violation } from "../../engine/result.js";
import { Run } from "../../engine/run.js";
import type { Settings } from "../../engine/settings.js";
import { LIVE } from "./tuning.js";
import type { AccessFilter } from "../../formats/address-range.js";
import type { HistoryBuilder } from "../../history/builder.js";
import { History, startingFrom, type InitialName } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import { checkReferences } from "../../history/references.js";
import { modelOf } from "../../models/choice.js";
import { checkInRun } from "../check.js";
import { beginningOf } from "./early.js";
import { Pace } from "./pace.js";
import { SlidingCheck, type Checked } from "./sliding-check.js";

/** What a live check has found in one trace. */
export interface LiveReport extends Checked {
  /**
   * `provisional`: a violation so far, which a later store or initial value could still excuse.
   * `certain`: a violation that nothing can excuse. `final`: the verdict at the end of the trace.
   */
  standing: "provisional" | "certain" | "final";
}

/** Turns the items of an input into traces, and shows the one that is not complete. */
export interface Feed<Item> {
  /** What memory starts with, if the reader was told. */
  readonly initial?: InitialName;
  push(item: Item): Promise<Iterable<History>>;
  end(): Promise<Iterable<History>>;
  readonly builder: HistoryBuilder | undefined;
  /** Which accesses belong to a trace, where not all do. */
  readonly keeps?: AccessFilter;
  /** A history without the others. */
  restrict(history: History): History;
}

export interface WatchOptions {
  /** Whether to check a trace before it is complete. A window's rounds do so regardless. */
  looksEarly: boolean;
  /** Told how many operations the present trace has. */
  onCount?(count: number): void;
}

/**
 * Follows an input, asking for each item only when the last is dealt with. It yields reports, and
 * each trace that ends with nothing forgotten, which is the caller's to check in one piece.
 */
export async function* watch<Item>(
  items: AsyncIterator<Item>,
  feed: Feed<Item>,
  settings: Settings,
  options: WatchOptions,
): AsyncGenerator<LiveReport | History> {
  const pace = new Pace();
  let trace = new TraceWatch(feed, settings);
  for (let awaited = items.next(); ;) {
    settings.signal?.throwIfAborted();
    const step = await abortable(
      options.looksEarly && trace.hasNews ? pace.race(awaited) : awaited,
      settings.signal,
    );
    if (step === undefined) {
      yield* await pace.time(() => trace.lookEarly());
      continue;
    }
    for (const history of await (step.done ? feed.end() : feed.push(step.value))) {
      yield await trace.finish(history);
      trace = new TraceWatch(feed, settings);
      pace.restart();
    }
    if (step.done) return;
    yield* await trace.slide();
    options.onCount?.(feed.builder?.length ?? 0);
    awaited = items.next();
    // An input that fails during an early check is heard of when it is next awaited.
    awaited.catch(() => {});
  }
}

export function abortable<T>(awaited: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return awaited;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener("abort", abort);
    awaited.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

class TraceWatch<Item> {
  private sliding: SlidingCheck | undefined;
  /** A trace with locks or barriers cannot be taken apart. */
  private staysWhole = false;
  private reported: LiveReport["standing"] | undefined;
  // Lengths of the trace.
  private lookedAt = 0;
  private drained = 0;

  constructor(
    private readonly feed: Feed<Item>,
    private readonly settings: Settings,
  ) {}

  /** Whether an early check could tell anything new. */
  get hasNews(): boolean {
    const { model, window } = this.settings;
    const isSettled =
      this.reported === "certain" || (this.reported !== undefined && window === undefined);
    // The start of a trace with regions or locks need not be a trace of their models.
    const judgesBeginnings =
      modelOf(this.settings).takesRepeatedValues || model === "wsc" || model === "ccm";
    return judgesBeginnings && !isSettled && this.length > this.lookedAt;
  }

  private get length(): number {
    return this.feed.builder?.length ?? 0;
  }

  async lookEarly(): Promise<LiveReport[]> {
    const { feed, settings, sliding } = this;
    this.lookedAt = this.length;
    if (sliding) this.drainInto(sliding);
    try {
      const soFar =
        sliding?.recent(false) ?? feed.restrict((feed.builder as HistoryBuilder).build());
      const wantsCertainty = this.reported !== undefined;
      const { history, isBeyondStores } = beginningOf(
        startingFrom(soFar, feed.initial),
        settings.window,
        wantsCertainty,
      );
      const result = await this.checkBriefly(history, settings.initial);
      if (result.verdict !== "inconsistent") return [];
      const isCertain =
        isBeyondStores && (await this.isBeyondInitialValues(history, result.violation));
      if (wantsCertainty && !isCertain) return [];
      const checked = sliding?.qualified({ history, result }) ?? { history, result };
      if (sliding && isCertain) sliding.violation = checked;
      const report = this.report(checked, isCertain ? "certain" : "provisional");
      return isBeyondStores || settings.window === undefined
        ? [report]
        : [report, ...(await this.lookEarly())];
    } catch (error) {
      // It may be only that the trace is cut short. If not, the final check says so.
      if (error instanceof InputError) return [];
      throw error;
    }
  }

  /** With a window, checks and forgets what has come, once that is enough. */
  async slide(): Promise<LiveReport[]> {
    const { feed, settings } = this;
    if (settings.window === undefined || this.staysWhole || !feed.builder) return [];
    const wanted = this.sliding?.appetite ?? Math.max(LIVE.wholeOperations, 8 * settings.window);
    if (this.length - this.drained < wanted) return [];
    if (!this.sliding) {
      const soFar = startingFrom(feed.builder.build(), settings.initial ?? feed.initial);
      if ((this.staysWhole = synchronises(soFar))) return [];
      this.sliding = new SlidingCheck(soFar, settings, feed.keeps);
    }
    this.drainInto(this.sliding);
    await this.sliding.round(false);
    const { violation } = this.sliding;
    return violation && this.reported !== "certain" ? [this.report(violation, "certain")] : [];
  }

  async finish(last: History): Promise<LiveReport | History> {
    const { sliding } = this;
    if (!sliding) return this.feed.restrict(last);
    sliding.add(last);
    await sliding.round(true);
    return this.report(await sliding.verdict(), "final");
  }

  /**
   * Whether no `init` line can still come and excuse a violation. One that would is refused once the
   * start is forgotten, and so is one that repeats the value of a whole store.
   */
  private async isBeyondInitialValues(history: History, { kind }: Violation): Promise<boolean> {
    if (this.sliding || (kind !== "unwritten-value" && !lower(history, "sc").cutsAccesses))
      return true;
    return (await this.checkBriefly(history, "unknown")).verdict === "inconsistent";
  }

  private checkBriefly(history: History, initial: InitialName | undefined): Promise<Result> {
    const timeoutMs = LIVE.earlyMs + LIVE.earlyMsPerOperation * history.length;
    const changes = { initial, timeoutMs, coverage: false, onProgress: undefined };
    const run = new Run(history, { ...this.settings, strategy: "auto", ...changes });
    run.needsWitness = false;
    return checkInRun(history, run);
  }

  private drainInto(sliding: SlidingCheck): void {
    const part = (this.feed.builder as HistoryBuilder).drain();
    // A named source may be yet to come, so those are checked in their slices.
    checkReferences(new History({ ...part.columns, namedSources: undefined }, part));
    sliding.add(part);
    this.drained = this.length;
  }

  private report(checked: Checked, standing: LiveReport["standing"]): LiveReport {
    this.reported = standing;
    return { ...checked, standing };
  }
}
