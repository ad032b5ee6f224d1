import { LimitReached } from "../../base/task.js";
import { wmo } from "../../models/wmo.js";
import { Lowered } from "../lowering/lowered.js";
import { decideMemoryOrder } from "../memory-order.js";
import type { History } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import { hasOpenSources, type Sources } from "../sources.js";
import { refuted } from "../violation.js";
import type { Outcome } from "../../engine/result.js";
import { Run } from "../../engine/run.js";
import { loadStrategy } from "../strategies/table.js";
import { fitsFenceOrder } from "./fence-order.js";
import { powProblem, type PowProblem } from "./problem.js";
import type { Advisor } from "./repeated.js";
import { inOperations } from "./violation.js";

/** Below this size, searching outright costs less than guessing first. */
const LEAST_OPERATIONS_FOR_GUESSES = 64;
/** WMO can be far harder than POW, so its advice gets limited time. */
const WMO_MS_FOR_EACH_OPERATION = 0.1;
const WMO_LEAST_MS = 500;
/** Where values repeat, there is little hope without it. */
const WMO_LEAST_MS_FOR_SOURCES = 60_000;

export async function decidePow(history: History, sources: Sources, run: Run): Promise<Outcome> {
  const leastMs = hasOpenSources(sources) ? WMO_LEAST_MS_FOR_SOURCES : WMO_LEAST_MS;
  const advise: Advisor = () => wmoWitness(history, sources, run, leastMs);
  if (!hasOpenSources(sources)) return solve(history, sources, run, advise);
  const { chooseSources } = await import("./repeated.js");
  return chooseSources(history, sources, run, advise, (chosen, witness) =>
    solve(history, chosen, run, () => Promise.resolve(witness)),
  );
}

async function solve(
  history: History,
  sources: Sources,
  run: Run,
  advise: Advisor,
): Promise<Outcome> {
  const { globalClock } = run.settings;
  const problem = await run.perform("prepare", powProblem(history, sources, globalClock));
  if (
    history.length >= LEAST_OPERATIONS_FOR_GUESSES &&
    (await guessFits(history, problem, run, advise))
  ) {
    return { verdict: "consistent" };
  }
  const search = await loadStrategy("auto", "pow");
  const solution = await search(problem, run);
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
  const { kinds, responseTimes } = history.columns;
  const fits = (fences: number[]): Promise<boolean> =>
    run.perform("search", fitsFenceOrder(problem, fences));
  if (await fits(byTime(history, problem.fences))) return true;
  // WMO knows nothing of the order that a global clock gives.
  if (problem.fences.length < 2 || (run.settings.globalClock && responseTimes)) return false;
  const witness = await advise();
  return witness !== undefined && fits(witness.filter((id) => kinds[id] === FENCE));
}

function byTime(history: History, fences: number[]): number[] {
  const { requestTimes, responseTimes } = history.columns;
  if (!requestTimes || !responseTimes) return fences;
  const timeOf = (id: number): number => Math.max(requestTimes[id], responseTimes[id]);
  return fences.toSorted((left, right) => timeOf(left) - timeOf(right));
}

async function wmoWitness(
  history: History,
  sources: Sources,
  run: Run,
  leastMs: number,
): Promise<number[] | undefined> {
  if (history.length < LEAST_OPERATIONS_FOR_GUESSES) return undefined;
  const allowance = leastMs + WMO_MS_FOR_EACH_OPERATION * history.length;
  const timeoutMs = Math.max(0, Math.min(allowance, run.remainingMs / 2));
  const limited = new Run(history, {
    ...run.settings,
    model: "wmo",
    timeoutMs,
    onProgress: undefined,
  });
  try {
    const outcome = await run.timed("search", () =>
      decideMemoryOrder(new Lowered(history, wmo), sources, limited),
    );
    return outcome.verdict === "consistent" ? outcome.witness : undefined;
  } catch (error) {
    if (error instanceof LimitReached) return undefined;
    throw error;
  }
}
