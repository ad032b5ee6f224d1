import { LimitReached } from "../../base/task.js";
import type { MemoryOrderName } from "../../models/table.js";
import { startRun, toLitmusSettings, type LitmusOptions } from "./options.js";
import { parseLitmus, showCondition, type Quantifier } from "./parse.js";
import { holds, negation } from "./propositions.js";
import { allowedStates, showState, valuesOf } from "./states.js";
import { refute, type Refutation } from "./why.js";

export interface LitmusResult {
  file: string | undefined;
  name: string;
  model: MemoryOrderName;
  /** Such as `exists (0:x7=0 /\ 1:x7=0)`. */
  condition: string;
  quantifier: Quantifier;
  /** How often the proposition in the condition is true. `Unknown` comes with a `message`. */
  observation: "Never" | "Sometimes" | "Always" | "Unknown";
  /** The final states that the model allows, as herd prints them. */
  states: string[];
  /** The executions in which the proposition is true. They differ in a source or a final value. */
  positive: number;
  negative: number;
  /** A branch whose loop was cut off, so that states may be missing. */
  cutOff?: { line: number; instruction: string };
  /**
   * With the option `why`, if what the test looks for is forbidden: an outcome of `exists`, or an
   * exception to `forall`. It is null if no execution would give that under any model.
   */
  why?: Refutation | null;
  /** The limit that was reached. */
  message?: string;
}

/** Finds the final states of a test in herd's format. Throws InputError for one that it cannot run. */
export async function litmus(text: string, options: LitmusOptions = {}): Promise<LitmusResult> {
  const settings = toLitmusSettings(options);
  const run = startRun(settings);
  const test = parseLitmus(text, settings.file);
  const { file, name, quantifier, proposition } = test;
  const choice = { ...settings, model: settings.model ?? test.architecture.model };
  const result: LitmusResult = {
    file,
    name,
    model: choice.model,
    condition: showCondition(test, test.places),
    quantifier,
    observation: "Unknown",
    states: [],
    positive: 0,
    negative: 0,
  };
  try {
    const { states, cutOff } = await run.perform("search", allowedStates(test, choice));
    for (const state of states) {
      result.states.push(showState(test, state.values));
      result[holds(proposition, valuesOf(test, state)) ? "positive" : "negative"] += state.count;
    }
    const { positive, negative } = result;
    result.observation = positive === 0 ? "Never" : negative === 0 ? "Always" : "Sometimes";
    if (cutOff) result.cutOff = { line: cutOff.line, instruction: cutOff.text };
    if (settings.why && (quantifier === "forall" ? negative : positive) === 0) {
      const outcome = quantifier === "forall" ? negation(proposition) : proposition;
      result.why = await refute(test, outcome, choice, run);
    }
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    result.message = error.message;
  }
  return result;
}
