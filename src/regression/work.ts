// What the command and its workers send each other.

import type { Explanation } from "../explain/explanation.js";
import type { ReadOptions } from "../formats/reader.js";
import type { ModelName } from "../models/table.js";
import type { Coverage } from "../engine/coverage.js";
import type { Settings } from "../engine/settings.js";
import type { Stage, Stats, Verdict, Violation } from "../engine/result.js";
import type { Limit } from "../base/task.js";
import type { ProtocolEvent } from "../simulator/events/event.js";
import type { SimulateOptions } from "../simulator/options.js";
import type { Decided } from "./expectations.js";

/** How many failures the HTML report draws. */
export const MOST_DRAWN = 25;

/** What holds for the whole suite. */
export interface Setup {
  /** The model that was asked for, if any. */
  model?: ModelName;
  checking: Omit<Settings, "model" | "signal" | "onProgress">;
  reading: ReadOptions;
  /** The protocol is a name, or the path of a module. */
  simulating?: SimulateOptions & { protocol: string };
  /** The failures of files come with a `drawing`. */
  draws: boolean;
  /** How much is said of a seed that fails. The text and the page show only one for each cause. */
  seeds: "named" | "explained" | "drawn";
  baseline?: string;
  /** Verdicts go into the baseline, so only a comment can make one wrong. */
  update: boolean;
}

/** The indexes `first`, `first + step` and so on. A step of Infinity leaves only the first. */
export interface Stride {
  first: number;
  step: number;
}

export function inStride({ first, step }: Stride, index: number): boolean {
  return index >= first && (index - first) % step === 0;
}

/** One trace of a plain Axe file: the bytes from `start` up to `end`. */
export interface Piece {
  kind: "piece";
  file: string;
  index: number;
  linesBefore: number;
  start: number;
  end: number;
}

/** Some traces of a file that can only be read from its start. */
export interface Pass {
  kind: "pass";
  file: string;
  /** Infinity keeps it out of a batch with other units. */
  bytes: number;
  stride: Stride;
  /** If there is more than one trace, the rest go back to be shared among so many workers. */
  sharers: number;
}

export interface Seed {
  kind: "seed";
  seed: number;
}

export type Unit = (Piece | Pass | Seed) & {
  /** How many of its results were reported before a worker died. */
  reported?: number;
};

export interface Batch {
  setup: Setup;
  units: Unit[];
  /** Announce each step before taking it, so that a death can be traced to its cause. */
  careful: boolean;
}

/** A trace of a file, or a run of the simulator, and the model if it is known yet. */
export interface Subject {
  file?: string;
  index?: number;
  seed?: number;
  name?: string;
  model?: ModelName;
  expected?: Decided;
  expectedBy?: "comment" | "baseline" | "default";
}

export type Status = "pass" | "fail" | "unknown" | "error";

/** One line of `--json`. */
export interface TestResult extends Subject, Partial<Explanation> {
  status: Status;
  verdict?: Verdict;
  reason?: Limit | "crash" | "simulation" | "vanished";
  message?: string;
  /** Of an error in a file. */
  line?: number;
  stage?: Stage;
  violation?: Violation;
  /** The core and its proof as plain text, and for a seed what the protocol did. */
  explanation?: string;
  events?: ProtocolEvent[];
  /** The explanation as markup. It goes to the HTML report, and not into the JSON. */
  drawing?: string;
  /** For a seed that failed: the same for all that failed in the same way. */
  cause?: string;
  /** A 1 or a 0 for each cell of the protocol. It is for the summary, and not for the JSON. */
  taken?: string;
  warnings?: string[];
  replay?: string;
  stats?: Stats;
  /** With `--coverage`, on the first test of a trace that finds it consistent. */
  coverage?: Coverage;
}

/** What a careful worker does next: read or simulate a subject, or check it if it has a model. */
export interface Step {
  subject: Subject;
  /** The check is done, and this is about to be explained. */
  failure?: TestResult;
}

export type WorkerEvent =
  | { type: "result"; result: TestResult }
  | { type: "warning"; message: string }
  /** The whole of a file was read. */
  | { type: "counted"; file: string; traces: number }
  | ({ type: "starting" } & Step)
  /** The next unit of the batch is done, but for the parts that it hands back. */
  | { type: "finished"; rest?: Unit[] };
