import { LimitReached } from "../base/task.js";
import type { Outcome } from "../engine/result.js";
import type { Run } from "../engine/run.js";
import { waysToKeepHold } from "./broken-holds.js";
import type { Lowered } from "./lowering/lowered.js";
import { hasOpenSources, type Sources } from "./sources.js";
import { loadStrategy } from "./strategies/table.js";
import { outcomeOf } from "./violation.js";

const MOST_HOLD_CASES = 10_000;

/** Decides a model with one memory order. The outcome is in the ids of the pieces. */
export async function decideMemoryOrder(
  lowered: Lowered,
  sources: Sources,
  run: Run,
): Promise<Outcome> {
  if (!lowered.mayHold) return findOrder(lowered, sources, run);
  return findOrderKeepingHolds(lowered, sources, run, { casesLeft: MOST_HOLD_CASES });
}

/** The order that it finds may break a hold. */
async function findOrder(lowered: Lowered, sources: Sources, run: Run): Promise<Outcome> {
  if (hasOpenSources(sources)) {
    const { decideRepeated } = await import("./repeated/decide.js");
    return decideRepeated(lowered.pieces, sources, lowered, run);
  }
  const strategy = await loadStrategy(run.settings.strategy, run.settings.model);
  const problem = await run.timed("prepare", () => lowered.problem(sources));
  return outcomeOf(lowered.pieces, sources, await strategy(problem, run));
}

/** Few orders break a hold, so cases are told apart only when one has. */
async function findOrderKeepingHolds(
  lowered: Lowered,
  sources: Sources,
  run: Run,
  budget: { casesLeft: number },
): Promise<Outcome> {
  const outcome = await findOrder(lowered, sources, run);
  if (outcome.verdict !== "consistent") return outcome;
  const ways = waysToKeepHold(lowered.problem(sources), outcome.witness ?? []);
  if (!ways) return outcome;
  const involved = new Set(ways.flat());
  for (const [from, to] of ways) {
    if (budget.casesLeft-- === 0)
      throw new LimitReached(
        "size",
        "too many stores could come between two accesses that belong together",
      );
    const attempt = await findOrderKeepingHolds(lowered.assuming(from, to), sources, run, budget);
    if (attempt.verdict === "consistent") return attempt;
    run.stats.conflicts++;
    for (const piece of attempt.violation.operations) involved.add(piece);
  }
  const operations = [...involved].sort((left, right) => left - right);
  const message = "every order of the stores leads to a cycle";
  return {
    verdict: "inconsistent",
    stage: "search",
    violation: { kind: "no-order", message, operations },
  };
}
