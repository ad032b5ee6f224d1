import { Run } from "../../engine/run.js";
import { toSettings } from "../../engine/settings.js";
import { HistoryBuilder } from "../../history/builder.js";
import {
  AMOUNT,
  ANY,
  knownOptions,
  SIGNAL,
  SWITCH,
  TEXT,
  wholeFrom,
} from "../../history/options.js";
import { chooseModel } from "../../models/choice.js";
import type { ModelTable } from "../../models/language.js";
import { MEMORY_ORDER_NAMES, type MemoryOrderName } from "../../models/table.js";

/** herd's default. */
const DEFAULT_UNROLL = 2;

export interface LitmusOptions {
  /** A name, or a table of your own. By default, the model of the test's architecture. */
  model?: MemoryOrderName | ModelTable;
  /** How often a thread may jump back to one label. The default is 2. */
  unroll?: number;
  /** Also explain why an outcome is forbidden. */
  why?: boolean;
  /** For each test. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** The name of the text in results and errors. */
  file?: string;
}

export type LitmusSettings = Omit<LitmusOptions, "model"> & {
  model?: MemoryOrderName;
  table?: ModelTable;
  unroll: number;
};

const OPTIONS = {
  model: ANY,
  unroll: wholeFrom(0),
  why: SWITCH,
  timeoutMs: AMOUNT,
  signal: SIGNAL,
  file: TEXT,
};

export function toLitmusSettings(options: LitmusOptions): LitmusSettings {
  const { model, unroll = DEFAULT_UNROLL, ...others } = knownOptions(options, OPTIONS);
  return { ...others, unroll, ...(model && chooseModel(model, MEMORY_ORDER_NAMES)) };
}

const NO_OPERATIONS = new HistoryBuilder().build();

/** The clock of one test. */
export function startRun({ timeoutMs, signal }: LitmusSettings): Run {
  return new Run(NO_OPERATIONS, toSettings({ timeoutMs, signal }));
}
