import { NONE } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import { EdgeList } from "../graph.js";
import { describePath, PathFinder } from "../paths.js";
import type { OrderingProblem, Refutation, Solution } from "../problem.js";
import { depthsOf, topologicalOrder } from "../topological-order.js";
import type { Stats } from "../result.js";
import { groupByKey } from "../../base/arrays.js";
import type { Run } from "../run.js";
import type { Task } from "../../base/task.js";
import { VisitedFrontiers } from "./dbcop-visited.js";
import { FrontierWalk } from "./dbcop-walk.js";
import { LIMITS, SLICES } from "../tuning.js";

/**
 * The search of DBCOP (Biswas and Enea): every interleaving that the problem's edges allow, with a
 * table that keeps it from visiting a frontier twice.
 */
export function searchFrontiers(problem: OrderingProblem, run: Run): Promise<Solution> {
  if (problem.joinsNext) {
    throw new InputError(
      "DBCOP needs accesses that overlap to be of one width; choose auto or wsc+enum",
    );
  }
  return run.perform("search", walkFrontiers(problem, run.stats));
}

export function* walkFrontiers(
  problem: OrderingProblem,
  stats: Pick<Stats, "states" | "conflicts">,
  mostTableBytes = LIMITS.visitedBytes,
): Task<Solution> {
  const sorted = yield* topologicalOrder(problem.order);
  if (!sorted.order) {
    return { solved: false, stage: "search", refutation: cycleThrough(problem, sorted.cycle[0]) };
  }
  const visited = new VisitedFrontiers(problem, mostTableBytes);
  const walk = new FrontierWalk(problem, rankChoices(problem, sorted.order), visited);
  while (!walk.outcome) {
    yield walk.furthest / (problem.size || 1);
    try {
      walk.advance(SLICES.walkedEdges);
    } finally {
      stats.states = walk.states;
      stats.conflicts = walk.deadEnds;
    }
  }
  if (walk.outcome === "solved") return { solved: true, order: walk.trail.view() };
  return { solved: false, stage: "search", refutation: { nodes: [] } };
}

function cycleThrough({ order, size }: OrderingProblem, node: number): Refutation {
  const edges = EdgeList.of(order);
  const path = new PathFinder(edges, size).find((from) => from === node, node);
  return { nodes: path.map((edge) => edges.from[edge]), cycle: describePath(edges, path) };
}

/**
 * Ranks each write by the longest path to its last read, so that the write that is likely to free
 * its address soonest is tried first. The order of the file only breaks ties.
 */
function rankChoices(
  { order: graph, sources, size }: OrderingProblem,
  order: Int32Array,
): Int32Array {
  const depths = depthsOf(graph, order);
  const spanEnds = new Int32Array(size);
  for (let node = 0; node < size; node++) {
    const source = sources[node];
    if (source > NONE) spanEnds[source] = Math.max(spanEnds[source], depths[node]);
  }
  const ranks = new Int32Array(size);
  groupByKey(spanEnds, size).members.forEach((node, rank) => (ranks[node] = rank));
  return ranks;
}
