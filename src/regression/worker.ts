import { streamTraces } from "../formats/read.js";
import { checkReadOptions, type ReadOptions } from "../formats/reader.js";
import type { History } from "../history/history.js";
import type { ModelName } from "../models/table.js";
import { now } from "../engine/run.js";
import { runName, toSettings, type SimulateOptions } from "../simulator/options.js";
import { simulate, type Simulation } from "../simulator/simulate.js";
import { Baseline } from "./baseline.js";
import { takenCells } from "./causes.js";
import { checksOf, judge, resultOfError } from "./judge.js";
import { readPiece } from "./pieces.js";
import { loadProtocol } from "./protocol-file.js";
import {
  inStride,
  type Batch,
  type Pass,
  type Seed,
  type Subject,
  type TestResult,
  type Unit,
  type WorkerEvent,
} from "./work.js";

/** A batch that is still running after this long was too large, and its other units go back. */
const MOST_BATCH_MS = 400;

let baseline: Baseline | undefined;
let cells: string[] | undefined;

// The command was killed, and nobody will read the result of a check that may take hours.
process.on("disconnect", () => process.exit());

/** Sends the results as events, and returns the milliseconds taken. */
export default async function runBatch(batch: Batch): Promise<number> {
  const { setup, units } = batch;
  if (setup.baseline !== undefined) {
    baseline ??= new Baseline(setup.baseline, setup.update, setup.simulating?.protocol);
  }
  const outbox = new Outbox();
  const startedAt = now();
  for (const unit of units) {
    const rest = await new UnitRun(unit, batch, outbox).run();
    outbox.add({ type: "finished", rest });
    if (now() - startedAt > MOST_BATCH_MS) break;
  }
  await outbox.flush();
  return now() - startedAt;
}

class UnitRun {
  private readonly reading: ReadOptions;
  /** Results that an earlier worker reported before it died. */
  private toSkip: number;
  /** What an error would be about. */
  private trace: Subject = {};
  /** The cells that a seed took. */
  private taken: string | undefined;

  constructor(
    private readonly unit: Unit,
    private readonly batch: Batch,
    private readonly outbox: Outbox,
  ) {
    this.toSkip = unit.reported ?? 0;
    this.reading = {
      ...batch.setup.reading,
      onWarning: (message) => outbox.add({ type: "warning", message }),
    };
  }

  /** Returns the work that it leaves to others, if any. */
  async run(): Promise<Unit[] | undefined> {
    const { unit } = this;
    try {
      if (unit.kind === "pass") return await this.runPass(unit);
      if (unit.kind === "piece") {
        await this.turnTo({ file: unit.file, index: unit.index });
        await this.test(readPiece(unit, checkReadOptions(this.reading)), "sc");
      } else await this.runSeed(unit);
    } catch (error) {
      this.reportError(error);
    }
    return undefined;
  }

  private async runSeed({ seed }: Seed): Promise<void> {
    const { setup } = this.batch;
    const protocol = await loadProtocol(setup.simulating?.protocol as string);
    const run = toSettings({ ...setup.simulating, protocol, seed });
    await this.turnTo({ seed, name: runName(run) });
    const reached = new Set<string>();
    const noteCells = (): string =>
      (this.taken = takenCells((cells ??= run.protocol.cells?.(run.fault) ?? []), reached));
    let simulation: Simulation;
    try {
      simulation = simulate(run, { reached });
    } catch (error) {
      const { unfinishedRun } = await import("./failure.js");
      const result = unfinishedRun(error, this.trace, setup, run);
      noteCells();
      return this.toSkip-- > 0 ? undefined : this.report(result);
    }
    noteCells();
    await this.test(simulation.history, simulation.model, run);
  }

  private async runPass(pass: Pass): Promise<Unit[] | undefined> {
    const { file, stride, sharers } = pass;
    const takesOne = stride.step === Infinity;
    let index = 0;
    try {
      await this.turnTo({ file, index });
      for await (const history of streamTraces(file, this.reading, {})) {
        if (inStride(stride, index)) {
          if (sharers > 1 && index > stride.first) return shares(pass, index);
          await this.test(history, "sc");
          if (takesOne) return undefined;
        }
        await this.turnTo({ file, index: ++index });
      }
      this.outbox.add({ type: "counted", file, traces: index });
    } catch (error) {
      // Every pass over the file meets this error, and one reports it.
      if (takesOne || inStride(stride, index)) throw error;
    }
    return undefined;
  }

  private async test(
    history: History,
    usualModel: ModelName,
    run?: SimulateOptions,
  ): Promise<void> {
    let { setup } = this.batch;
    this.trace = { ...this.trace, name: history.name };
    let checks: Subject[] = [];
    try {
      checks = checksOf(history, this.trace, usualModel, setup, baseline);
    } catch (error) {
      this.reportError(error);
    }
    for (const subject of checks) {
      if (this.toSkip-- > 0) continue;
      await this.announce(subject);
      const onFailure = (failure: TestResult): unknown => this.announce(subject, failure);
      const result = await judge(history, subject, setup, onFailure, run).catch((error) =>
        resultOfError(error, subject),
      );
      if (result.coverage) setup = { ...setup, checking: { ...setup.checking, coverage: false } };
      this.report(result);
    }
  }

  private turnTo(trace: Subject): Promise<void> | undefined {
    this.trace = trace;
    return this.announce(trace);
  }

  private announce(subject: Subject, failure?: TestResult): Promise<void> | undefined {
    const { careful } = this.batch;
    if (careful) this.outbox.add({ type: "starting", subject, failure });
    return careful || this.outbox.isDue ? this.outbox.flush() : undefined;
  }

  private reportError(error: unknown): void {
    if (this.toSkip-- <= 0) this.report(resultOfError(error, this.trace));
  }

  private report(result: TestResult): void {
    this.outbox.add({ type: "result", result: { ...result, taken: this.taken } });
  }
}

/** Deals the traces of a pass, from an index on, to its sharers in turn. */
function shares({ file, stride: { step }, sharers }: Pass, index: number): Pass[] {
  return Array.from({ length: sharers }, (_, sharer) => {
    const stride = { first: index + sharer * step, step: step * sharers };
    return { kind: "pass", file, bytes: Infinity, stride, sharers: 1 };
  });
}

/** The longest that an event waits for company, since a message costs more than a small check. */
const DELAY_MS = 50;

/** A worker's messages to the command. */
class Outbox {
  private events: WorkerEvent[] = [];
  private timer: NodeJS.Timeout | undefined;
  private dueAt = Infinity;

  add(event: WorkerEvent): void {
    this.events.push(event);
    if (this.timer) return;
    // The timer fires in the pauses of a long check. Short checks have none, and use `isDue`.
    this.timer = setTimeout(() => void this.flush(), DELAY_MS);
    this.dueAt = now() + DELAY_MS;
  }

  get isDue(): boolean {
    return now() >= this.dueAt;
  }

  /** Resolves once the events would outlive this process. */
  flush(): Promise<void> {
    const { events } = this;
    clearTimeout(this.timer);
    [this.events, this.timer, this.dueAt] = [[], undefined, Infinity];
    return new Promise((resolve) => process.send?.(events, () => resolve()));
  }
}
