// Times strategies fairly. V8 compiles code as it runs, so a first run can take a hundred times as
// long as a later one, and a machine's speed drifts.
import type { Formula } from "../../encodings/formula.js";
import type { Limit } from "../base/task.js";
import type { Stats, Verdict } from "../engine/result.js";
import { now } from "../engine/run.js";
import type { Settings, SolverName, StrategyName } from "../engine/settings.js";
import type { History } from "../history/history.js";
import { check } from "./check.js";

export interface Contender {
  strategy: StrategyName;
  /** Only the `+enum` strategies have one. */
  solver?: SolverName;
}

export interface StrategyRun extends Contender {
  verdict: Verdict;
  /** Both are present when the verdict is `unknown`. */
  reason?: Limit;
  message?: string;
  /** Of the middle run, or of the one that gave up. `solverStart` is that of all runs. */
  stats: Stats;
  /** Over the timed runs, without a solver's start-up. Absent when the verdict is `unknown`. */
  netMs?: Pick<Spread, "median" | "min" | "max"> & { samples: number[] };
}

/** Times have levelled off after so many runs, or after so long. */
const WARM_RUNS = 32;
const WARM_MS = 500;
/** Compiling is a small part of a run this long, so it needs no warm-up. */
const LONG_MS = 1000;

/** For each sort of run, how much of its warm-up it has had, where 1 is all. */
type Warmth = Map<string, number>;
const warmthOfProcess: Warmth = new Map();
/** A solver's thread ends at a timeout or when it is idle, and the next one is cold. */
const warmthOfWorkers = new WeakMap<object, Warmth>();

export function netMsOf({ timeMs }: Stats): number {
  return timeMs.total - timeMs.solverStart;
}

export type Spread = Record<"min" | "lowerQuartile" | "median" | "upperQuartile" | "max", number>;

/** Of at least one value. A quantile between two values lies on the line between them. */
export function spreadOf(values: readonly number[]): Spread {
  const sorted = Float64Array.from(values).sort();
  const quantile = (share: number): number => {
    const place = share * (sorted.length - 1);
    const below = sorted[Math.floor(place)];
    return below + (place % 1) * (sorted[Math.ceil(place)] - below);
  };
  const [min, lowerQuartile, median, upperQuartile, max] = [0, 0.25, 0.5, 0.75, 1].map(quantile);
  return { min, lowerQuartile, median, upperQuartile, max };
}

/** A round of warm-ups, and then `repeat` rounds, each of which starts with the next contender. */
export async function timeContenders(
  history: History,
  settings: Settings,
  contenders: Contender[],
  repeat: number,
): Promise<StrategyRun[]> {
  const timers = contenders.map((contender) => new Timer(history, settings, contender));
  for (const timer of timers) await timer.warmUp();
  for (let round = 0; round < repeat; round++) {
    for (let turn = 0; turn < timers.length; turn++) {
      const timer = timers[(round + turn) % timers.length];
      if (!timer.hasGivenUp && timer.runs.length < repeat) timer.runs.push(await timer.warmRun());
    }
  }
  return timers.map((timer) => timer.summary());
}

/** The runs of one contender on one history. */
class Timer {
  readonly runs: StrategyRun[] = [];
  private startUpMs = 0;

  constructor(
    private readonly history: History,
    private readonly settings: Settings,
    private readonly contender: Contender,
  ) {}

  get hasGivenUp(): boolean {
    return this.runs.at(-1)?.verdict === "unknown";
  }

  /** Each history may reach code that no other has. */
  async warmUp(): Promise<void> {
    const run = await this.warmRun();
    if (netMsOf(run.stats) >= LONG_MS) this.runs.push(run);
  }

  /** Runs until the code is warm for histories of this size and verdict, and gives the last run. */
  async warmRun(): Promise<StrategyRun> {
    const { history, settings, contender } = this;
    for (let spent = 0; ;) {
      const startedAt = now();
      const warmth = contender.solver
        ? await startSolver(contender.solver, settings)
        : warmthOfProcess;
      const startUpMs = contender.solver ? now() - startedAt : 0;
      const result = await check(history, { ...settings, ...contender });
      const { verdict, stats } = result;
      const netMs = netMsOf(stats);
      this.startUpMs += startUpMs + stats.timeMs.solverStart;

      const size = Math.round(Math.log2(history.length) / 2);
      const sort = `${contender.strategy} ${settings.model} ${verdict} ${size}`;
      const before = warmth.get(sort) ?? 0;
      if (before >= 1 || spent >= 1 || netMs >= LONG_MS) {
        const limit = verdict === "unknown" && { reason: result.reason, message: result.message };
        return { ...contender, verdict, ...limit, stats };
      }
      const share = Math.max(1 / WARM_RUNS, netMs / WARM_MS);
      warmth.set(sort, before + share);
      // A solver that keeps giving up keeps starting anew, and never gets warm.
      spent += verdict === "unknown" ? share + startUpMs / WARM_MS : share;
    }
  }

  summary(): StrategyRun {
    const { runs, hasGivenUp, startUpMs } = this;
    const samples = runs.map(({ stats }) => netMsOf(stats));
    const byTime = runs.toSorted((left, right) => netMsOf(left.stats) - netMsOf(right.stats));
    const run = hasGivenUp ? runs[runs.length - 1] : byTime[(runs.length - 1) >> 1];
    run.stats.timeMs.total = netMsOf(run.stats) + startUpMs;
    run.stats.timeMs.solverStart = startUpMs;
    const { median, min, max } = spreadOf(samples);
    return hasGivenUp ? run : { ...run, netMs: { median, min, max, samples } };
  }
}

/** Each value of its two variables closes a cycle, so a solver must propose, learn and refute. */
const FIRST_FORMULA: Formula = {
  nodeCount: 2,
  fixed: { from: [], to: [] },
  variableCount: 2,
  guarded: [1, -1].flatMap((sign) => [
    { literal: sign, from: 0, to: 1 },
    { literal: 2 * sign, from: 1, to: 0 },
  ]),
  clauses: [],
};

/** Leaves a solver waiting for the next check, whose time and timeout are then all spent on its history. */
async function startSolver(name: SolverName, settings: Settings): Promise<Warmth> {
  const { signal = new AbortController().signal, onProgress } = settings;
  onProgress?.({ stage: "solverStart" });
  const threads = (await import("../../encodings/threads.js")).THREADS[name];
  // If the solver cannot start or is stopped, the check meets the same failure and reports it.
  const thread = await threads.acquire(signal).catch(() => undefined);
  if (!thread) return new Map();
  const known = warmthOfWorkers.get(thread.worker);
  const warmth = known ?? new Map();
  try {
    // A solver's code is compiled as it first runs, which is start-up too.
    if (!known) await thread.solve(FIRST_FORMULA);
    warmthOfWorkers.set(thread.worker, warmth);
    threads.release(thread);
  } catch {
    threads.discard(thread);
  }
  return warmth;
}
