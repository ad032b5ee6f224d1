import type { Outcome } from "../engine/result.js";
import type { Run } from "../engine/run.js";
import type { Lowered } from "./lowering/lowered.js";
import { hasOpenSources, type Sources } from "./sources.js";
import { loadStrategy } from "./strategies/table.js";
import { outcomeOf } from "./violation.js";

/** Decides a model with one memory order. The outcome is in the ids of the pieces. */
export async function decideMemoryOrder(
  lowered: Lowered,
  sources: Sources,
  run: Run,
): Promise<Outcome> {
  const problem = await run.timed("prepare", () => lowered.problem(sources));
  if (hasOpenSources(sources) || problem.holds) {
    const { decideOpen } = await import("./repeated/decide.js");
    return decideOpen(lowered, sources, problem, run);
  }
  const strategy = await loadStrategy(run.settings.strategy, run.settings.model);
  const solution = await strategy(problem, run);
  if (solution.solved && !run.needsWitness) return { verdict: "consistent" };
  return outcomeOf(lowered.pieces, sources, solution);
}
