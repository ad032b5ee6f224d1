import { EdgeList, STORE_ORDER, type Graph } from "../graph.js";
import type { OrderingProblem, Solution, Strategy } from "../problem.js";
import { restrict } from "../restrict.js";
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

  const trials = new Trials(wsc.problem, bounds, (changed) => {
    onFraction(bounds.progress);
    return solve(changed, run);
  });
  for (let batch; (batch = bounds.nextCandidates()).length > 0;) await trials.settleSome(batch);
  if (trials.proven.length === 0) return wsc.storeOrder;
  const whole = await run.perform("saturation", saturateWsc(withPairs(problem, trials.proven)));
  if (!whole.consistent) throw new Error("a pair of the kernel contradicts a witness");
  return whole.storeOrder;
}

/** Tries to reverse pairs in doubt, and tells the bounds what comes of that. */
class Trials {
  /** The pairs that no solution reverses. */
  readonly proven: Candidate[] = [];

  constructor(
    private readonly problem: OrderingProblem,
    private readonly bounds: KernelBounds,
    private readonly solve: (problem: OrderingProblem) => Promise<Solution>,
  ) {}

  /** Settles at least one pair. Those that it sets aside stay in doubt for a later batch. */
  async settleSome(batch: Candidate[]): Promise<void> {
    const solution = await this.solve(this.reversing(batch));
    if (solution.solved) return this.bounds.clearBy(solution.order);
    if (batch.length === 1) return this.keep(batch[0]);
    const { nodes } = solution.refutation;
    const blamed = new Set(nodes);
    const suspects = batch.filter((pair) => pair.every((write) => blamed.has(write)));
    if (suspects.length === 0) return this.settleSome(batch.slice(0, batch.length >> 1));
    if (suspects.length === 1) await this.settleSuspect(suspects[0], nodes);
    const setAside = suspects.length === 1 ? suspects : suspects.slice(1);
    return this.settleSome(batch.filter((pair) => !setAside.includes(pair)));
  }

  /** The few nodes of a refutation are mostly enough to show that this pair alone caused it. */
  private async settleSuspect(pair: Candidate, nodes: number[]): Promise<void> {
    const nearby = await this.solve(restrict(this.reversing([pair]), nodes).problem);
    if (nearby.solved) await this.settleSome([pair]);
    else this.keep(pair);
  }

  private keep(pair: Candidate): void {
    this.proven.push(pair);
    this.bounds.keep(pair);
  }

  private reversing(pairs: Candidate[]): OrderingProblem {
    return withPairs(
      this.problem,
      pairs.map(([earlier, later]) => [later, earlier]),
    );
  }
}

function withPairs(problem: OrderingProblem, pairs: Candidate[]): OrderingProblem {
  const edges = EdgeList.of(problem.order);
  for (const [earlier, later] of pairs) edges.add(earlier, later, STORE_ORDER);
  return { ...problem, order: edges.toGraph(problem.size) };
}
