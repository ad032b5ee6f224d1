import { groupByKey, membersOf } from "../../base/arrays.js";
import type { OrderingProblem, Solution } from "../../engine/problem.js";
import { restrict } from "../../engine/restrict.js";
import type { Run } from "../../engine/run.js";
import { saturateWsc } from "../../engine/saturation/wsc.js";
import type { Portfolio } from "../../engine/search/portfolio.js";
import { AUTO } from "./tuning.js";

/** Saturates the operations within `reach` of where each thread is stuck, to find a violation there. */
export async function refuteNearStall(
  problem: OrderingProblem,
  portfolio: Portfolio,
  reach: number,
  run: Run,
): Promise<Solution | undefined> {
  const byThread = groupByKey(problem.threads, problem.threadCount);
  const near: number[] = [];
  portfolio.frontier().forEach((last, thread) => {
    const operations = membersOf(byThread, thread);
    const place = operations.indexOf(last);
    for (const node of operations.subarray(Math.max(0, place - reach), place + reach))
      near.push(node);
  });
  const part = restrict(problem, near);
  const saturation = await run.perform("saturation", saturateWsc(part.problem, AUTO.stallSweeps));
  return saturation.consistent
    ? undefined
    : { solved: false, stage: "saturation", refutation: part.lift(saturation.refutation) };
}
