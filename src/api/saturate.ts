import { toHistory, type HistoryInput } from "../history/from-input.js";
import { admitUnique, scProblem } from "../decide/admit.js";
import { oneOf } from "../history/choices.js";
import { finish } from "../base/task.js";
import { saturateCcm } from "../engine/saturation/ccm.js";
import { orderedPairs } from "../engine/saturation/write-pairs.js";
import { saturateWsc } from "../engine/saturation/wsc.js";
import { ANY, knownOptions } from "../history/options.js";

/** An order on the writes to each address that may leave some pairs open. */
export interface PartialStoreOrder {
  consistent: boolean;
  /** Each `[earlier, later]` once, as ids, initial writes left out. Empty if not consistent. */
  pairs(): Iterable<[number, number]>;
}

const RULES = { wsc: saturateWsc, ccm: saturateCcm };

/** The store orders that the wSC (default) or CCM rules derive, in polynomial time. */
export function saturate(
  input: HistoryInput,
  options: { rules?: "wsc" | "ccm" } = {},
): PartialStoreOrder {
  const known = knownOptions(options, { rules: ANY });
  const rules = oneOf("rules", known.rules ?? "wsc", ["wsc", "ccm"]);
  const history = toHistory(input);
  const sources = admitUnique(history, rules, `the model ${rules}`);
  if (sources.unwritten) return { consistent: false, pairs: () => [] };
  const problem = scProblem(history, sources);
  const saturation = finish(RULES[rules](problem));
  if (!saturation.consistent) return { consistent: false, pairs: () => [] };
  return { consistent: true, pairs: () => orderedPairs(problem, saturation.storeOrder) };
}
