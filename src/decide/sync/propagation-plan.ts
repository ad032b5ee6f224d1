import { groupByKey } from "../../base/arrays.js";
import type { Blocks } from "../../engine/blocks.js";
import type { Graph } from "../../engine/graph.js";
import type { Plan } from "../../engine/search/plan.js";
import { depthsOf } from "../../engine/topological-order.js";
import { NONE } from "../../history/history.js";
import { lastUseOf, type PropagationGraph } from "./propagation-graph.js";

/** Plans the blocks by how soon their last use can come. `order` is a topological one of `edges`. */
export function planByLastUse(
  graph: PropagationGraph,
  edges: Graph,
  order: Int32Array,
  { heads, followers }: Blocks,
): Plan {
  const times = depthsOf(edges, order);
  heads.forEach((head, block) => {
    if (head !== NONE) times[head] = times[lastUseOf(followers.members[followers.start[block]])];
  });
  // A store that is known to follow another is planned no earlier, even if its own use is over.
  const { start, from } = edges;
  for (const node of order) {
    if (!graph.isStart(node)) continue;
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      if (graph.isStart(from[edge])) times[node] = Math.max(times[node], times[from[edge]]);
    }
  }
  const keys = heads.map((head) => (head === NONE ? NONE : times[head]));
  const planned = groupByKey(keys, graph.size).members;
  const places = new Int32Array(heads.length);
  planned.forEach((block, place) => (places[block] = place));
  return { heads: planned.map((block) => heads[block]), places };
}
