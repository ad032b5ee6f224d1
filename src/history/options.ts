// Checks the options of a library function, which may come from plain JavaScript.
import { unknownName } from "./choices.js";
import { InputError } from "./input-error.js";
import { described, isRecord } from "./words.js";

export interface OptionRule {
  /** Completes "NAME must be". */
  wanted: string;
  fits(value: unknown): boolean;
}

/** For an option that its reader checks, such as a name from a list. */
export const ANY: OptionRule = { wanted: "anything", fits: () => true };
export const SWITCH = ofType("boolean", "true or false");
export const CALLBACK = ofType("function", "a function");
export const TEXT = ofType("string", "a string");
export const AMOUNT: OptionRule = {
  wanted: "a number from 0 up",
  fits: (value) => typeof value === "number" && value >= 0,
};
export const SIGNAL: OptionRule = {
  wanted: "an AbortSignal",
  fits: (value) => typeof (value as AbortSignal | null)?.throwIfAborted === "function",
};
/** What all long work takes. */
export const STEERING = { timeoutMs: AMOUNT, signal: SIGNAL, onProgress: CALLBACK };

function ofType(type: string, wanted: string): OptionRule {
  return { wanted, fits: (value) => typeof value === type };
}

export function wholeFrom(least: number, most = Infinity): OptionRule {
  return {
    wanted: `a whole number from ${least} ${most === Infinity ? "up" : `to ${most}`}`,
    fits: (value) => Number.isSafeInteger(value) && Number(value) >= least && Number(value) <= most,
  };
}

/** Throws InputError for an option that has no rule, or that is given and does not fit its rule. */
export function checkOptions(options: unknown, rules: Record<string, OptionRule>): void {
  if (!isRecord(options))
    throw new InputError(`options must be an object, not ${described(options)}`);
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) throw unknownName("option", name, Object.keys(rules));
    if (value !== undefined && !rules[name].fits(value))
      throw new InputError(`${name} must be ${rules[name].wanted}, not ${described(value)}`);
  }
}

/**
 * The same for a function whose callers may count on it to pass over other options, or the index
 * that `map` gives it. It warns of those options, and returns the rest.
 */
export function knownOptions<Options extends object>(
  options: Options,
  rules: Record<string, OptionRule>,
): Options {
  if (!isRecord(options as unknown) && typeof options !== "number") checkOptions(options, rules);
  const known = Object.entries(options).filter(([name]) => {
    if (Object.hasOwn(rules, name)) return true;
    console.warn(`seqcheck: warning: ${unknownName("option", name, Object.keys(rules)).message}`);
    return false;
  });
  const checked = Object.fromEntries(known);
  checkOptions(checked, rules);
  return checked as Options;
}
