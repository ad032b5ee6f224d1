import { NONE } from "../../history/history.js";
import { findBlocks, type Blocks } from "../blocks.js";
import { EdgeList, OVERWRITTEN_BY, STORE_ORDER, type Graph } from "../graph.js";
import { joinPoints } from "../points.js";
import type { OrderingProblem } from "../problem.js";
import { grown } from "../../base/arrays.js";

/**
 * A problem's graph with a junction at the end of each block. One edge, from that junction to the
 * head of another block, then says that the whole block comes first.
 */
export class BlockGraph {
  readonly blocks: Blocks;
  readonly edges: EdgeList;
  readonly size: number;
  /** Edges from this index on were derived, each from edges before it. */
  readonly firstDerived: number;

  constructor(readonly problem: OrderingProblem) {
    this.blocks = findBlocks(problem);
    this.edges = EdgeList.of(problem.order);
    this.size = problem.size + this.blocks.count;
    this.joinBlocks();
    this.firstDerived = this.edges.length;
  }

  endOf(block: number): number {
    return this.problem.size + block;
  }

  /** The block that a node ends, or a negative number. */
  blockEndingAt(node: number): number {
    return node - this.problem.size;
  }

  putBefore(earlierBlock: number, laterBlock: number): void {
    this.edges.add(this.endOf(earlierBlock), this.blocks.heads[laterBlock], STORE_ORDER);
  }

  toProblem(order: Graph): OrderingProblem {
    const { problem, size } = this;
    const [addresses, sources, chains] = [problem.addresses, problem.sources, problem.chains].map(
      (column) => grown(column, size, NONE),
    );
    if (problem.joinsNext) {
      const edges = EdgeList.of(order);
      joinPoints(edges, problem.joinsNext);
      order = edges.toGraph(size);
    }
    return { ...problem, size, addresses, sources, chains, order };
  }

  private joinBlocks(): void {
    const { size, chains, addresses } = this.problem;
    const { ofNode, heads } = this.blocks;
    for (let node = 0; node < size; node++) {
      const block = ofNode[node];
      if (block === NONE) continue;
      this.edges.add(node, this.endOf(block), chains[node] === NONE ? OVERWRITTEN_BY : STORE_ORDER);
      if (heads[block] === node) this.putBefore(addresses[node], block);
    }
  }
}
