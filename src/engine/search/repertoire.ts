import type { Task } from "../../base/task.js";
import type { Blocks } from "../blocks.js";
import { SWITCHED_OFF } from "../methods.js";
import type { OrderingProblem } from "../problem.js";
import { SEARCH } from "../tuning.js";
import { PointsInPlannedOrder, type Contraction } from "./contraction.js";
import { planByLog } from "./log-plan.js";
import { planByTime, type Plan } from "./plan.js";
import { timesBySprings } from "./springs.js";
import { InPlannedOrder, WholeBlocks, type Tactic } from "./tactics.js";
import { Timeline } from "./timeline.js";

export type TacticMaker = () => Task<Tactic>;

/**
 * In the order in which they are tried, which is also the order in which they must be made. With
 * `points`, the problem and the blocks are those of the contraction.
 */
export function tacticsFor(
  problem: OrderingProblem,
  blocks: Blocks,
  points?: Contraction,
): TacticMaker[] {
  const [pieces, blocksOfPieces] = points
    ? [points.pieces, points.blocksOfPieces]
    : [problem, blocks];
  let timeline: Timeline | undefined;
  let plan: Plan;
  function inOrder(planOfPieces: Plan): Tactic {
    const tactic = points
      ? new PointsInPlannedOrder(points, planOfPieces)
      : new InPlannedOrder(problem, blocks, planOfPieces);
    plan = tactic.plan;
    return tactic;
  }
  function* byTimes(...times: [starts: Int32Array, ends: Int32Array]): Task<Tactic> {
    const [starts, ends] = points ? times.map((ofPoints) => points.spread(ofPoints)) : times;
    const planOfPieces = planByTime(pieces, blocksOfPieces, starts, ends);
    yield;
    return inOrder(planOfPieces);
  }
  function* byPaths(withProgramOrder: boolean): Task<Tactic> {
    timeline = yield* Timeline.measure(problem, withProgramOrder);
    return yield* byTimes(timeline.latest, timeline.earliest);
  }
  function* byTightening(rounds: number): Task<Tactic> {
    timeline ??= yield* Timeline.measure(problem, false);
    for (let round = 0; round < rounds; round++) yield* timeline.tighten(blocks);
    return yield* byTimes(timeline.latest, timeline.earliest);
  }
  function* byWholeBlocks(): Task<Tactic> {
    yield;
    return new WholeBlocks(problem, blocks, plan);
  }
  function* byLog(): Task<Tactic> {
    return inOrder(yield* planByLog(pieces, blocksOfPieces));
  }
  function* bySprings(): Task<Tactic> {
    const times = yield* timesBySprings(problem);
    return yield* byTimes(times, times);
  }
  // With many addresses, a weak model's own edges say little about time.
  const hasFewEdges = problem.chainCount > SEARCH.manyChainsPerThread * problem.threadCount;
  const makers: [name: string, TacticMaker | false][] = [
    ["plan by log", looksLikeLog(problem) && byLog],
    ["program order", hasFewEdges && (() => byPaths(true))],
    ["longest paths", () => byPaths(false)],
    ["tightened paths", () => byTightening(1)],
    ["whole blocks", byWholeBlocks],
    ["tightened again", () => byTightening(2)],
    ["program order", !hasFewEdges && (() => byPaths(true))],
    // Springs cost more than a whole easy check.
    ["springs", bySprings],
  ];
  return makers.flatMap(([name, make]) => (make && !SWITCHED_OFF.has(name) ? [make] : []));
}

/** Whether the input is close to the order of time: nearly all reads follow their writes. */
function looksLikeLog({ sources, threads }: OrderingProblem): boolean {
  let forwards = 0;
  let backwards = 0;
  for (let node = 0; node < threads.length; node++) {
    const source = sources[node];
    if (source < 0 || threads[source] === threads[node]) continue;
    if (source < node) forwards++;
    else if (++backwards > SEARCH.logBackwardLead + forwards) return false;
  }
  return forwards > SEARCH.logForwardRatio * backwards;
}
