import { NONE, type History } from "../../history/history.js";
import { ProblemBuilder } from "../lowering/builder.js";
import type { Sources } from "../sources.js";
import { grown } from "../../base/arrays.js";

/** A builder whose further nodes can stand for an operation, which has several moments in POW. */
export class PowBuilder extends ProblemBuilder {
  private ownerOfNode: Int32Array;
  private nodeCount: number;

  constructor(history: History, sources: Sources) {
    super(history, sources);
    this.nodeCount = history.length;
    this.ownerOfNode = new Int32Array(3 * history.length + 1);
    for (let id = 0; id < history.length; id++) this.ownerOfNode[id] = id;
  }

  override addJunction(): number {
    return this.addNodeFor(NONE);
  }

  addNodeFor(id: number): number {
    const node = this.nodeCount++;
    if (node === this.ownerOfNode.length) this.ownerOfNode = grown(this.ownerOfNode, 2 * node);
    this.ownerOfNode[node] = id;
    return node;
  }

  /** The operation that each node stands for, or NONE. */
  get owners(): Int32Array {
    return this.ownerOfNode.subarray(0, this.nodeCount);
  }
}
