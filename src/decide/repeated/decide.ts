import type { Outcome } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import type { Lowered, LoweredProblem } from "../lowering/lowered.js";
import { hasOpenSources, repeatedValueError, type Sources } from "../sources.js";
import { loadStrategy } from "../strategies/table.js";
import { outcomeOf } from "../violation.js";
import { openProblemOf } from "./open-problem.js";
import { mendOrder } from "./repair.js";
import { settle } from "./settle.js";

/** Decides a history whose problem has open sources or holds. */
export async function decideOpen(
  lowered: Lowered,
  sources: Sources,
  problem: LoweredProblem,
  run: Run,
): Promise<Outcome> {
  const { strategy, model } = run.settings;
  const history = lowered.pieces;
  if (strategy === "wsc+enum") {
    const { decideBySolver } = await import("./hard-cases.js");
    return decideBySolver(lowered, sources, run);
  }
  const open = await run.timed("prepare", () => openProblemOf(history, sources, problem));
  if (strategy === "auto") return settle(open, lowered, run);
  if (hasOpenSources(sources))
    throw repeatedValueError(history, sources, `the strategy ${strategy}`);
  // The other strategies know no holds, so the search mends those that their order breaks.
  const solution = await (await loadStrategy(strategy, model))(problem, run);
  if (!solution.solved) return outcomeOf(history, sources, solution);
  const mended = await run.perform("search", mendOrder(open, solution.order, run.stats));
  return outcomeOf(history, sources, mended);
}
