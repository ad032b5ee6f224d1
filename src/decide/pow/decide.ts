import { ranksOf } from "../../base/arrays.js";
import type { History } from "../../history/history.js";
import { hasOpenSources, type Sources } from "../sources.js";
import { refuted } from "../violation.js";
import type { Outcome } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import { POW } from "./tuning.js";
import { solve } from "../schedule.js";
import { wmoWitness, type Advisor } from "./advice.js";
import { fitsFenceOrder } from "./fence-order.js";
import { powProblem, type PowProblem } from "./problem.js";
import { inOperations } from "./violation.js";

export async function decidePow(history: History, sources: Sources, run: Run): Promise<Outcome> {
  const advise: Advisor = () => wmoWitness(history, sources, run);
  if (!hasOpenSources(sources)) return decideSources(history, sources, run, advise);
  const { chooseSources } = await import("./open-sources.js");
  return chooseSources(history, sources, run, advise, (chosen, witness) =>
    decideSources(history, chosen, run, () => Promise.resolve(witness)),
  );
}

async function decideSources(
  history: History,
  sources: Sources,
  run: Run,
  advise: Advisor,
): Promise<Outcome> {
  const { globalClock } = run.settings;
  const problem = await run.perform("prepare", powProblem(history, sources, globalClock));
  if (
    history.length >= POW.leastOperationsForGuesses &&
    (await guessFits(history, problem, run, advise))
  ) {
    return { verdict: "consistent" };
  }
  const solution = await solve(problem, run);
  if (solution.solved) return { verdict: "consistent" };
  const refutation = inOperations(problem, solution.refutation);
  return refuted(history, sources, solution.stage, refutation);
}

/** Tries the fences in order of time, and then in the order of a witness. */
async function guessFits(
  history: History,
  problem: PowProblem,
  run: Run,
  advise: Advisor,
): Promise<boolean> {
  const { requestTimes, responseTimes } = history.columns;
  const { fences, owners } = problem;
  const fitsBy = (keyOf: (id: number) => number): Promise<boolean> => {
    const sorted = fences.toSorted((left, right) => keyOf(owners[left]) - keyOf(owners[right]));
    return run.perform("search", fitsFenceOrder(problem, sorted));
  };
  if (await fitsBy((id) => Math.max(requestTimes?.[id] ?? 0, responseTimes?.[id] ?? 0)))
    return true;
  // WMO knows nothing of the order that a global clock gives.
  if (fences.length < 2 || (run.settings.globalClock && responseTimes)) return false;
  const witness = await advise();
  if (!witness) return false;
  const places = ranksOf(witness);
  return fitsBy((id) => places[id]);
}
