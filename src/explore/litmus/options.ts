import { Run } from "../../engine/run.js";
import { toSettings } from "../../engine/settings.js";
import { HistoryBuilder } from "../../history/builder.js";
import { oneOf } from "../../history/choices.js";
import { InputError } from "../../history/input-error.js";
import { MEMORY_ORDER_NAMES, type MemoryOrderName } from "../../models/table.js";

/** herd's default. */
const DEFAULT_UNROLL = 2;

export interface LitmusOptions {
  /** By default, the model of the test's architecture. */
  model?: MemoryOrderName;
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

export type LitmusSettings = LitmusOptions & { unroll: number };

export function toLitmusSettings(options: LitmusOptions): LitmusSettings {
  const { model, unroll = DEFAULT_UNROLL } = options;
  if (!Number.isSafeInteger(unroll) || unroll < 0) {
    throw new InputError(`unroll needs a whole number from 0 up, not ${String(unroll)}`);
  }
  return { ...options, unroll, model: model && oneOf("model", model, MEMORY_ORDER_NAMES) };
}

const NO_OPERATIONS = new HistoryBuilder().build();

/** The clock of one test. */
export function startRun({ timeoutMs, signal }: LitmusSettings): Run {
  return new Run(NO_OPERATIONS, toSettings({ timeoutMs, signal }));
}
