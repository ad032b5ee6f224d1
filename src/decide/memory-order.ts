import type { Outcome } from "../engine/result.js";
import type { Run } from "../engine/run.js";
import { lifted, piecesInOrder } from "./lowering/lift.js";
import type { Lowered } from "./lowering/lowered.js";
import { LOG } from "./log/tuning.js";
import { findSources, hasOpenSources, unwrittenOutcome, type Sources } from "./sources.js";
import { loadStrategy } from "./strategies/table.js";
import { outcomeOf } from "./violation.js";

/** Decides a model with one memory order. */
export async function decideMemoryOrder(
  lowered: Lowered,
  run: Run,
  ids: "operations" | "pieces" = "operations",
): Promise<Outcome> {
  const { history } = lowered;
  const whole = lowered.cutsAccesses
    ? undefined
    : await run.perform("prepare", findSources(history));
  const isPlain = whole !== undefined && (whole.unwritten || !hasOpenSources(whole));
  if (!isPlain && run.settings.strategy === "auto" && history.length >= LOG.leastOperations) {
    const { startFollower, follow } = await import("./log/follow.js");
    const follower = await run.perform("prepare", startFollower(lowered, run.stats));
    if (follower && (await follow(follower, run))) {
      if (!run.needsWitness) return { verdict: "consistent" };
      const { witness } = follower;
      return {
        verdict: "consistent",
        witness: ids === "pieces" ? piecesInOrder(lowered, witness) : witness,
      };
    }
  }
  const { pieces } = lowered;
  const sources =
    whole && pieces === history ? whole : await run.perform("prepare", findSources(pieces));
  const outcome = unwrittenOutcome(sources) ?? (await decidePieces(lowered, sources, run));
  if (ids === "pieces") return outcome;
  return lifted(outcome, pieces, pieces === history ? undefined : lowered.events.joinsNext);
}

/** The outcome is in the ids of the pieces. */
async function decidePieces(lowered: Lowered, sources: Sources, run: Run): Promise<Outcome> {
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
