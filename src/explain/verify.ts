import { finish } from "../base/task.js";
import type { Result } from "../engine/result.js";
import { PROVER } from "./tuning.js";
import { toHistory, type HistoryInput } from "../history/from-input.js";
import { startingFrom, type History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { chooseModel } from "../models/choice.js";
import { MEMORY_ORDER_NAMES, type MemoryOrderName } from "../models/table.js";
import type { InconsistentResult } from "./explanation.js";
import { Parts } from "./parts.js";
import { MOST_PARTS, prove } from "./prover/prove.js";
import { termsOf, type Terms } from "./verifier/axioms.js";
import { isAscending } from "./verifier/core.js";
import { fields } from "./verifier/places.js";
import { isProved } from "./verifier/proof.js";
import { isWitness } from "./verifier/witness.js";

/**
 * Checks a result against the axioms of its model, with none of the engine's logic. True means that
 * the verdict is right, given the `table`, `initial`, `window` and `realTime` that the result records.
 * A bad history throws InputError; a bad result, or a model without one memory order, gives false.
 */
export function verify(input: HistoryInput, result: Result): boolean {
  const given = toHistory(input);
  const terms = termsIn(fields(result));
  if (!terms) return false;
  const history = startingFrom(given, result.initial ?? "zero");
  if (result.verdict === "consistent") return isWitness(history, terms, fields(result));
  if (result.verdict !== "inconsistent") return false;
  if ("core" in result || "proof" in result) return isProved(history, terms, result);
  return canBeProved(history, terms, result);
}

function termsIn(result: Record<string, unknown>): Terms | undefined {
  if (result.table === undefined) return termsOf(result);
  try {
    const { model, table } = chooseModel(result.table, MEMORY_ORDER_NAMES);
    return model === result.model ? termsOf(result, table) : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The result of `check` has no proof, so one is looked for, and then checked like any other. */
function canBeProved(history: History, terms: Terms, result: InconsistentResult): boolean {
  const { operations, cycle, suspect } = fields(result.violation);
  if (!isAscending(operations, history.length)) return false;
  if (cycle !== undefined && !isClosed(cycle, history.length)) return false;
  const parts = new Parts(history);
  const finals = parts.finals();
  const attempts =
    operations.length > 0 ? [operations, operations.concat(parts.finalsOf(operations))] : [finals];
  // A suspect's operations, and those that widths or links order, may lack some that they rest on.
  const { links, widths } = history.columns;
  const isOnlyAStart = operations.length === 0 || (suspect ?? links ?? widths) !== undefined;
  if (isOnlyAStart && history.length <= MOST_PARTS) attempts.push(parts.all());
  return attempts.some((chosen, attempt) => {
    if (attempt > 0 && chosen.length === attempts[0].length) return false;
    const core = parts.withNeeds(chosen);
    const proof = finish(
      prove(
        parts,
        core,
        { ...result, model: result.model as MemoryOrderName },
        PROVER.effortInVerify,
      ),
    );
    return isProved(history, terms, { ...parts.asCore(core), proof });
  });
}

function isClosed(cycle: unknown, length: number): boolean {
  if (!Array.isArray(cycle) || cycle.length === 0) return false;
  return Array.from(cycle).every(
    (edge, index) => isAscending([edge?.from], length) && edge.from === cycle.at(index - 1)?.to,
  );
}
