import type { Blocks } from "../problem/blocks.js";
import type { OrderingProblem } from "../problem/problem.js";
import { topologicalOrder } from "../problem/topological-order.js";
import { finish } from "../runtime/task.js";

export function guessBlockOrder(problem: OrderingProblem, blocks: Blocks): Int32Array {
  const { start, from } = problem.order;
  const depth = new Int32Array(problem.size);
  const key = new Int32Array(blocks.count);
  for (const node of finish(topologicalOrder(problem.order)).order ?? []) {
    for (let edge = start[node]; edge < start[node + 1]; edge++)
      depth[node] = Math.max(depth[node], depth[from[edge]] + 1);
    const block = blocks.ofNode[node];
    if (block >= 0)
      key[block] = Math.max(key[block], depth[node] + (depth[blocks.heads[block]] ?? 0));
  }
  return Int32Array.from(
    { length: blocks.count - problem.addressCount },
    (_, index) => index + problem.addressCount,
  ).sort((a, b) => key[a] - key[b]);
}
