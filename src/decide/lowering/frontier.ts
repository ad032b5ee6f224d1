import { IntList } from "../../base/arrays.js";
import { NONE } from "../../history/history.js";
import type { ProblemBuilder } from "./builder.js";

/** Nodes that later ones must follow. Joining them in a junction keeps the edges few. */
export class Frontier {
  readonly nodes = new IntList(4);

  constructor(
    private readonly builder: ProblemBuilder,
    private readonly reason: number,
  ) {}

  /** NONE adds nothing. */
  add(node: number): void {
    const { nodes } = this;
    if (node !== NONE && (nodes.length === 0 || nodes.items[nodes.length - 1] !== node))
      nodes.push(node);
  }

  clear(): void {
    this.nodes.length = 0;
  }

  /** One node that is, or follows, each of them; NONE if there are none. */
  join(): number {
    const { nodes, builder } = this;
    if (nodes.length > 1) {
      const junction = builder.addJunction();
      while (nodes.length > 0) builder.edges.add(nodes.pop(), junction, this.reason);
      nodes.push(junction);
    }
    return nodes.length > 0 ? nodes.items[0] : NONE;
  }

  precede(node: number): void {
    this.builder.edges.add(this.join(), node, this.reason);
  }
}
