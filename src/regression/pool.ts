import type { Tinypool } from "tinypool";
import { InputError } from "../history/input-error.js";
import type { Batch, Setup, Step, TestResult, Unit, WorkerEvent } from "./work.js";

/** Long enough that messages cost little, and short enough that all workers end together. */
const BATCH_MS = 100;
const MOST_BATCH_GROWTH = 4;
/** What any unit costs, as a number of bytes to parse and check. */
const UNIT_WEIGHT = 512;
const MOST_FALSE_STARTS = 3;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const FIRST_STEPS: Record<Unit["kind"], string> = {
  piece: "reading it",
  pass: "reading it, so the rest of the file is not tested either",
  seed: "simulating it",
};

export interface Listener {
  onResult(result: TestResult): void;
  onWarning(message: string): void;
  onCounted(file: string, traces: number): void;
}

/** How far a worker has got with a batch. */
interface Attempt {
  units: Unit[];
  careful: boolean;
  /** How many careful workers in a row died before they began it. */
  falseStarts: number;
  finished: number;
  /** What a careful worker last announced, until its result comes. */
  underWay?: Step;
}

/**
 * Runs units on worker processes. They are not threads, because running out of memory in a thread
 * can take the whole process along.
 */
export class Pool {
  private tinypool!: Tinypool;
  /** Units that have left the plan and wait for a worker, the next one last. */
  private readonly waiting: Unit[] = [];
  private readonly running = new Set<Attempt>();
  /** The weight of the next batch, which always has at least one unit. */
  private budget = 0;
  private stopped = false;
  private settle!: { resolve(): void; reject(error: unknown): void };

  constructor(
    private readonly setup: Setup,
    private readonly planned: Iterator<Unit, undefined>,
    private readonly jobs: number,
    private readonly listener: Listener,
  ) {}

  /** Resolves when every unit has been reported on, or after `stop`. */
  async run(): Promise<void> {
    const { Tinypool } = await import("tinypool");
    this.tinypool = new Tinypool({
      filename: new URL("./worker.cjs", import.meta.url).href,
      runtime: "child_process",
      serialization: "advanced",
      env: process.env as Record<string, string>,
      minThreads: 0,
      maxThreads: this.jobs,
      idleTimeout: LONGEST_TIMER_MS,
    });
    // A worker died with no batch. If it was starting for one, that would wait for ever.
    this.tinypool.on("error", () => this.tinypool.cancelPendingTasks());
    try {
      await new Promise<void>((resolve, reject) => {
        this.settle = { resolve, reject };
        this.fill();
      });
    } finally {
      this.stopped = true;
      // All results are in, so a worker that dies now does not matter.
      // An idle worker does not keep Node running, which would exit with 0 while one is slow to end.
      const keepAlive = setTimeout(() => {}, LONGEST_TIMER_MS);
      await this.tinypool.destroy().catch(() => {});
      clearTimeout(keepAlive);
    }
  }

  /** Abandons the work under way. The listener hears nothing more. */
  stop(): void {
    this.stopped = true;
    this.settle.resolve();
  }

  private fill(): void {
    while (!this.stopped && this.running.size < this.jobs) {
      const units = this.takeBatch();
      if (units.length === 0) break;
      this.start(units, false);
      // The next files are cut once this batch is on its way, and not while a worker waits.
      setTimeout(() => this.guarded(() => this.putBack(this.takeBatch())), 1);
    }
    if (this.running.size === 0) this.settle.resolve();
  }

  private takeBatch(): Unit[] {
    const units: Unit[] = [];
    for (let weight = 0; ;) {
      const unit = this.waiting.pop() ?? this.planned.next().value;
      if (!unit) return units;
      weight += weightOf(unit);
      if (units.length === 0 || weight <= this.budget) units.push(unit);
      else {
        this.waiting.push(unit);
        return units;
      }
    }
  }

  private putBack(units: Unit[]): void {
    for (const unit of units.toReversed()) this.waiting.push(unit);
  }

  private start(units: Unit[], careful: boolean, falseStarts = 0): void {
    const attempt: Attempt = { units, careful, falseStarts, finished: 0 };
    const batch: Batch = { setup: this.setup, units, careful };
    const postMessage = (events: WorkerEvent[]): void => {
      if (!this.running.has(attempt)) return;
      this.guarded(() => {
        for (const event of events) if (!this.stopped) this.receive(attempt, event);
        this.fill();
      });
    };
    const end = (conclude: () => void): void =>
      this.guarded(() => {
        this.running.delete(attempt);
        conclude();
        this.fill();
      });
    this.running.add(attempt);
    this.tinypool.run(batch, { channel: { postMessage } }).then(
      (elapsedMs: number) => end(() => this.complete(attempt, elapsedMs)),
      (error: Error) => end(() => this.recover(attempt, error)),
    );
  }

  private guarded(action: () => void): void {
    try {
      if (!this.stopped) action();
    } catch (error) {
      this.stopped = true;
      this.settle.reject(error);
    }
  }

  private receive(attempt: Attempt, event: WorkerEvent): void {
    if (event.type === "starting") attempt.underWay = event;
    else if (event.type === "warning") this.listener.onWarning(event.message);
    else if (event.type === "counted") this.listener.onCounted(event.file, event.traces);
    else if (event.type === "result") this.report(attempt, event.result);
    else {
      attempt.finished++;
      attempt.underWay = undefined;
      if (event.rest) this.putBack(event.rest);
    }
  }

  private report(attempt: Attempt, result: TestResult): void {
    const unit = attempt.units[attempt.finished];
    unit.reported = (unit.reported ?? 0) + 1;
    attempt.underWay = undefined;
    this.listener.onResult(result);
  }

  private complete({ units, finished }: Attempt, elapsedMs: number): void {
    const weight = units.slice(0, finished).reduce((sum, unit) => sum + weightOf(unit), 0);
    if (weight < Infinity) this.budget = weight * Math.min(MOST_BATCH_GROWTH, BATCH_MS / elapsedMs);
    this.putBack(units.slice(finished));
  }

  /** The rest of the batch is run again carefully. What kills that worker too gets no verdict. */
  private recover(attempt: Attempt, error: Error): void {
    const { units, careful, underWay } = attempt;
    let falseStarts = 0;
    if (!careful) this.listener.onWarning("a worker died; its unfinished work is run again");
    else if (underWay) this.blame(attempt, underWay);
    else if ((falseStarts = attempt.falseStarts + 1) >= MOST_FALSE_STARTS) {
      throw new InputError(`workers die before they begin (${error.message})`);
    }
    const rest = units.slice(attempt.finished);
    if (rest.length > 0 && !this.stopped) this.start(rest, true, falseStarts);
  }

  private blame(attempt: Attempt, { subject, failure }: Step): void {
    const { kind } = attempt.units[attempt.finished];
    const activity = subject.model ? "checking it" : FIRST_STEPS[kind];
    const message = `a worker died, perhaps for lack of memory, while ${activity}`;
    const explanation = "  There is no core, because a worker died while looking for it.\n";
    this.report(
      attempt,
      failure
        ? { ...failure, explanation }
        : { status: "unknown", ...subject, verdict: "unknown", reason: "crash", message },
    );
    // A check can be passed over, but nothing in a unit follows what cannot be read.
    if (!subject.model) attempt.finished++;
  }
}

function weightOf(unit: Unit): number {
  if (unit.kind === "seed") return UNIT_WEIGHT;
  return UNIT_WEIGHT + (unit.kind === "pass" ? unit.bytes : unit.end - unit.start);
}
