import { EdgeList, STORE_ORDER, type Graph } from "../graph.js";
import type { OrderingProblem, Strategy } from "../problem.js";
import type { Run } from "../run.js";
import { KernelBounds, type Candidate } from "./kernel-bounds.js";
import type { Saturation } from "./saturation.js";
import { saturateWsc } from "./wsc.js";

type Saturated = Extract<Saturation, { consistent: true }>;

/**
 * A graph that orders exactly the kernel's pairs, given a problem's wSC saturation; undefined if
 * the problem has no solution. A pair is in the kernel when forcing its reverse leaves none.
 */
export async function searchKernel(
  problem: OrderingProblem,
  wsc: Saturated,
  solve: Strategy,
  run: Run,
  onFraction: (fraction: number) => void,
): Promise<Graph | undefined> {
  const first = await solve(wsc.problem, run);
  if (!first.solved) return undefined;
  const bounds = new KernelBounds(problem);
  await run.perform("saturation", bounds.prove(wsc.storeOrder));
  bounds.clearBy(first.order);

  const proven: Candidate[] = [];
  for (let known = wsc; ;) {
    const provenBefore = proven.length;
    const batches = [bounds.nextCandidates()];
    if (batches[0].length === 0) return known.storeOrder;
    for (let batch; (batch = batches.pop());) {
      onFraction(bounds.progress);
      const candidates = batch.filter((pair) => bounds.isInDoubt(pair));
      if (candidates.length === 0) continue;
      const reversed = candidates.map(([earlier, later]): Candidate => [later, earlier]);
      const solution = await solve(withPairs(known.problem, reversed), run);
      if (solution.solved) bounds.clearBy(solution.order);
      else if (candidates.length === 1) proven.push(candidates[0]);
      else batches.push(...split(candidates, solution.refutation.nodes));
    }
    if (proven.length === provenBefore) continue;
    // The solutions stay the same, so whatever saturation derives from these pairs is kernel too.
    const saturation = await run.perform("saturation", saturateWsc(withPairs(problem, proven)));
    if (!saturation.consistent) throw new Error("a pair of the kernel contradicts a witness");
    known = saturation;
    await run.perform("saturation", bounds.prove(known.storeOrder));
  }
}

function withPairs(problem: OrderingProblem, pairs: Candidate[]): OrderingProblem {
  const edges = EdgeList.of(problem.order);
  for (const [earlier, later] of pairs) edges.add(earlier, later, STORE_ORDER);
  return { ...problem, order: edges.toGraph(problem.size) };
}

/** Sets the pairs that a refutation rests on apart from the others, or else halves the batch. */
function split(batch: Candidate[], refutedNodes: number[]): [Candidate[], Candidate[]] {
  const nodes = new Set(refutedNodes);
  const isSuspect = (pair: Candidate): boolean => pair.every((write) => nodes.has(write));
  const suspects = batch.filter(isSuspect);
  if (suspects.length > 0 && suspects.length < batch.length) {
    return [batch.filter((pair) => !isSuspect(pair)), suspects];
  }
  return [batch.slice(0, batch.length >> 1), batch.slice(batch.length >> 1)];
}
