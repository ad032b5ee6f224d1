import type { Outcome } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import { countWritePairs } from "../../engine/saturation/write-pairs.js";
import type { Lowered } from "../lowering/lowered.js";
import { auto } from "../strategies/auto.js";
import { outcomeOf } from "../violation.js";
import { drainBuffers } from "./buffered-log.js";
import { fitted, loggedOrder } from "./guesses.js";
import type { OpenProblem } from "./open-problem.js";
import { firstPatience, Repair } from "./repair.js";
import { findStaleLoad } from "./stale-load.js";
import { staleLoad } from "./violations.js";

/** When more of a log's pieces than this miss the last store, its buffers are worked out first. */
const DEEP_BUFFER_MISSES = 1 / 16;

/** The strategy `auto` for an open problem. Each step is dearer than the one before it. */
export async function settle(open: OpenProblem, lowered: Lowered, run: Run): Promise<Outcome> {
  const { history, sources, problem } = open;
  run.stats.openPairs = countWritePairs(problem);
  const repairs: Repair[] = [];
  const mend = async (guess: Int32Array, log?: Int32Array): Promise<Outcome | undefined> => {
    const repair = new Repair(open, guess, log, run.stats);
    repairs.push(repair);
    const solution = await run.perform("search", repair.work(firstPatience(problem)));
    return solution?.solved ? outcomeOf(history, sources, solution) : undefined;
  };
  const refute = async (order: Int32Array): Promise<Outcome | undefined> => {
    const stale = await run.perform("saturation", findStaleLoad(open, lowered.events, order));
    return stale && staleLoad(history, stale);
  };
  const drain = (log: Int32Array): Promise<Int32Array> =>
    run.perform("search", drainBuffers(open, log));

  const logged = loggedOrder(history);
  const log = logged && (await run.perform("search", fitted(problem, logged.pieces)));
  const drainsFirst = logged !== undefined && logged.misses > DEEP_BUFFER_MISSES;
  const witness = log && (await mend(drainsFirst ? await drain(log) : log.slice(), log));
  if (witness) return witness;

  // Without the open reads and the holds, the problem is one for the engine of unique values.
  const relaxed = await auto(problem, run);
  if (!relaxed.solved) return outcomeOf(history, sources, relaxed);
  const order = relaxed.order.filter((node) => node < problem.size);
  const outcome = log
    ? ((await refute(log)) ??
      (await mend(drainsFirst ? log.slice() : await drain(log), log)) ??
      (await mend(order)))
    : ((await mend(order.slice())) ?? (await refute(repairs[0].nodes)));
  if (outcome) return outcome;

  const { settleHardCase } = await import("./hard-cases.js");
  return settleHardCase(repairs, open, lowered, run);
}
