import { grown } from "../../base/arrays.js";
import { EdgeList, PROGRAM_ORDER } from "../../engine/graph.js";
import { joinPoints } from "../../engine/points.js";
import type { OrderingProblem } from "../../engine/problem.js";
import { NONE } from "../../history/history.js";
import { putAtomicsAfterOtherReads } from "../lowering/atomics-and-finals.js";
import type { LoweredProblem } from "../lowering/lowered.js";

/**
 * A stricter problem, for a guess: the source of each held load is read once more after the guard.
 * That keeps the hold, but also keeps the thread's own later stores behind the guard.
 */
export function withHoldsAsReads(problem: LoweredProblem): OrderingProblem {
  const { holds, joinsNext } = problem;
  if (!holds) return problem;
  const size = problem.size + holds.pieces.length;
  const [addresses, sources, chains] = [problem.addresses, problem.sources, problem.chains].map(
    (column) => grown(column, size, NONE),
  );
  const edges = EdgeList.of(problem.order);
  holds.pieces.forEach((piece, hold) => {
    if (sources[piece] === NONE || chains[piece] !== NONE) return;
    const read = problem.size + hold;
    addresses[read] = addresses[piece];
    sources[read] = sources[piece];
    edges.add(holds.guards[hold], read, PROGRAM_ORDER);
  });
  const accesses = { ...problem, size, addresses, sources, chains };
  putAtomicsAfterOtherReads(accesses, edges);
  if (joinsNext) joinPoints(edges, joinsNext);
  return { ...accesses, order: edges.toGraph(size) };
}
