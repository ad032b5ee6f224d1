import { toHistory, type HistoryInput } from "../history/from-input.js";
import type { Result } from "../result.js";
import { isVerifiable } from "./verifier/axioms.js";
import { isWitness } from "./verifier/witness.js";

/**
 * Checks a result against the axioms of sc, tso, pso or wmo, with none of the engine's logic. True
 * means that the verdict is right. A bad history throws InputError; a bad result gives false.
 */
export function verify(input: HistoryInput, result: Result): boolean {
  const history = toHistory(input);
  if (typeof result !== "object" || result === null || !isVerifiable(result.model)) return false;
  return result.verdict === "consistent" && isWitness(history, result.model, result.witness);
}
