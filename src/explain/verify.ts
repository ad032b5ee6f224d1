import { toHistory, type HistoryInput } from "../history/from-input.js";
import type { History } from "../history/history.js";
import type { Result, Violation } from "../engine/result.js";
import { finish } from "../base/task.js";
import { Parts } from "./parts.js";
import { MOST_PARTS, prove } from "./prover/prove.js";
import { isVerifiable, type VerifiableModel } from "./verifier/axioms.js";
import { isAscending } from "./verifier/core.js";
import { isProved } from "./verifier/proof.js";
import { isWitness } from "./verifier/witness.js";

/** About a second's search, since `verify` cannot be interrupted. */
const PROOF_EFFORT = 3e8;

/**
 * Checks a result against the axioms of sc, tso, pso or wmo, with none of the engine's logic. True
 * means that the verdict is right. A bad history throws InputError; a bad result gives false.
 */
export function verify(input: HistoryInput, result: Result): boolean {
  const history = toHistory(input);
  if (typeof result !== "object" || result === null || !isVerifiable(result.model)) return false;
  if (result.verdict === "consistent") return isWitness(history, result.model, result.witness);
  if (result.verdict !== "inconsistent") return false;
  if ("core" in result || "proof" in result) return isProved(history, result.model, result);
  return canBeProved(history, result.model, result.violation);
}

/** The result of `check` has no proof, so one is looked for, and then checked like any other. */
function canBeProved(history: History, model: VerifiableModel, violation?: Violation): boolean {
  const { operations, cycle } = violation ?? {};
  if (!isAscending(operations, history.length)) return false;
  if (cycle !== undefined && !isClosed(cycle, history.length)) return false;
  const parts = new Parts(history);
  const finals = parts.finals();
  const attempts =
    operations.length > 0
      ? [operations, operations.concat(parts.finalsOf(operations))]
      : [finals, history.length <= MOST_PARTS ? parts.all() : finals];
  return attempts.some((chosen, attempt) => {
    if (attempt > 0 && chosen.length === attempts[0].length) return false;
    const core = parts.withNeeds(chosen);
    const proof = finish(prove(parts, core, model, PROOF_EFFORT));
    return isProved(history, model, { ...parts.asCore(core), proof });
  });
}

function isClosed(cycle: Violation["cycle"], length: number): boolean {
  if (!Array.isArray(cycle) || cycle.length === 0) return false;
  return Array.from(cycle).every(
    (edge, index) => isAscending([edge?.from], length) && edge.from === cycle.at(index - 1)?.to,
  );
}
