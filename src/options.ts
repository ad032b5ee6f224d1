import { InputError } from "./history/input-error.js";
import { MODEL_NAMES, type ModelName } from "./models/table.js";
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
  /** `sc` by default. */
  model?: ModelName | Uppercase<ModelName>;
  /** `auto` by default. */
  strategy?: StrategyName;
  /** What the `+enum` strategies hand the open store orders to: `z3` by default. */
  solver?: SolverName;
  /** Times on different threads come from one clock. Only `pow` makes use of that. */
  globalClock?: boolean;
  /** After this long the verdict is `unknown`. */
  timeoutMs?: number;
  /** Aborting rejects the promise with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** Options that have been checked, with the defaults filled in. */
export interface Settings extends CheckOptions {
  model: ModelName;
  strategy: StrategyName;
  solver: SolverName;
  globalClock: boolean;
  timeoutMs: number;
}

/** One of `names`, whatever its case. */
export function oneOf<Name extends string>(
  what: string,
  given: unknown,
  names: readonly Name[],
): Name {
  const name = typeof given === "string" && names.find((name) => name === given.toLowerCase());
  if (name) return name;
  throw unknownName(what, given, names);
}

function unknownName(what: string, given: unknown, names: readonly string[]): InputError {
  return new InputError(`unknown ${what} "${String(given)}"; choose from ${names.join(", ")}`);
}

export function toSettings(options: CheckOptions = {}): Settings {
  if (typeof options !== "object" || options === null) {
    throw new InputError('options must be an object, such as { model: "tso" }');
  }
  const { model = "sc", strategy = "auto", solver = "z3", ...others } = options;
  const { globalClock = false, timeoutMs = Infinity, signal, onProgress, ...unknown } = others;
  const settings: Settings = {
    model: oneOf("model", model, MODEL_NAMES),
    strategy: oneOf("strategy", strategy, STRATEGY_NAMES),
    solver: oneOf("solver", solver, SOLVER_NAMES),
    globalClock,
    timeoutMs,
    signal,
    onProgress,
  };
  const [stranger] = Object.keys(unknown);
  if (stranger !== undefined) throw unknownName("option", stranger, Object.keys(settings));
  if (typeof timeoutMs !== "number" || !(timeoutMs >= 0)) {
    throw new InputError(`timeoutMs must be a number from 0 up, not ${String(timeoutMs)}`);
  }
  if (typeof globalClock !== "boolean") throw new InputError("globalClock must be true or false");
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function") {
    throw new InputError("signal must be an AbortSignal");
  }
  if (onProgress !== undefined && typeof onProgress !== "function") {
    throw new InputError("onProgress must be a function");
  }
  return settings;
}
