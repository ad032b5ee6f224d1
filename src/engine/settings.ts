import { oneOf } from "../history/choices.js";
import { InputError } from "../history/input-error.js";
import { INITIAL_NAMES, type InitialName } from "../history/history.js";
import { ANY, checkOptions, STEERING, SWITCH, wholeFrom } from "../history/options.js";
import { isRecord } from "../history/words.js";
import { chooseModel } from "../models/choice.js";
import type { ModelTable } from "../models/language.js";
import {
  hasMemoryOrder,
  MEMORY_ORDER_NAMES,
  MODEL_NAMES,
  type BuiltInName,
  type ModelName,
} from "../models/table.js";
import type { Stage } from "./result.js";

export const STRATEGY_NAMES = ["auto", "wsc+enum", "ccm+enum", "dbcop", "wsc+dbcop"] as const;
export const SOLVER_NAMES = ["z3", "sat"] as const;
export type StrategyName = (typeof STRATEGY_NAMES)[number];
export type SolverName = (typeof SOLVER_NAMES)[number];

export interface Progress {
  stage: Stage;
  /** How much of the stage is done, from 0 to 1, where that is known. */
  fraction?: number;
}

export interface CheckOptions {
  /** A name, or a table of your own. `sc` by default. */
  model?: ModelName | Uppercase<BuiltInName> | ModelTable;
  /** `auto` by default. */
  strategy?: StrategyName;
  /** What the `+enum` strategies hand the open store orders to: `z3` by default. */
  solver?: SolverName;
  /** Times on different threads come from one clock. Only `pow` makes use of that. */
  globalClock?: boolean;
  /**
   * `unknown`: each byte with no stated initial value starts with some one value. By default what
   * the history was read with, which is `zero` for all but whole instruction logs.
   */
  initial?: InitialName;
  /** Also require that an operation precedes those that come more than this many after it. */
  window?: number;
  /** Also require that an operation precedes those, on any thread, requested after its response. */
  realTime?: boolean;
  /** For a consistent history, also count what the run exercised. */
  coverage?: boolean;
  /** After this long the verdict is `unknown`. */
  timeoutMs?: number;
  /** Aborting rejects the promise with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** Options that have been checked, with the defaults filled in. */
export interface Settings extends CheckOptions {
  model: ModelName;
  /** Of a user's model. It stays behind when settings are used again with another `model`. */
  table?: ModelTable;
  strategy: StrategyName;
  solver: SolverName;
  globalClock: boolean;
  coverage: boolean;
  timeoutMs: number;
}

export const CHECK_OPTIONS = {
  model: ANY,
  strategy: ANY,
  solver: ANY,
  globalClock: SWITCH,
  initial: ANY,
  window: wholeFrom(0),
  realTime: SWITCH,
  coverage: SWITCH,
  ...STEERING,
};

/** Settings can be given as options again. */
export function toSettings(options: CheckOptions = {}): Settings {
  const { table, ...given } = Object(options) as Partial<Settings>;
  checkOptions(isRecord(options) ? given : options, CHECK_OPTIONS);
  const { model = "sc", strategy = "auto", solver = "z3", initial, window, realTime } = options;
  const settings: Settings = {
    ...chooseModel(model, MODEL_NAMES, table),
    strategy: oneOf("strategy", strategy, STRATEGY_NAMES),
    solver: oneOf("solver", solver, SOLVER_NAMES),
    globalClock: options.globalClock ?? false,
    initial: initial === undefined ? undefined : oneOf("initial memory", initial, INITIAL_NAMES),
    window,
    realTime,
    coverage: options.coverage ?? false,
    timeoutMs: options.timeoutMs ?? Infinity,
    signal: options.signal,
    onProgress: options.onProgress,
  };
  if ((window === undefined && !realTime) || hasMemoryOrder(settings.model)) return settings;
  const option = realTime ? "real time" : "a window";
  throw new InputError(
    `${option} needs a model with one memory order, not ${settings.model}; choose from ${MEMORY_ORDER_NAMES.join(", ")}`,
  );
}
