import { IntList } from "../../base/arrays.js";
import { PROGRAM_ORDER } from "../../engine/graph.js";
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

/** A frontier for each cell. They are linked lists in shared arrays, so that clearing them is free. */
export class CellFrontiers {
  /** By entry: its node, and the entry before it in its list. */
  private readonly nodes = new IntList();
  private readonly previous = new IntList();
  private readonly lastEntries: Int32Array;
  /** Entries below this have been cleared. */
  private firstEntry = 0;

  constructor(
    private readonly builder: ProblemBuilder,
    cellCount: number,
  ) {
    this.lastEntries = new Int32Array(cellCount).fill(NONE);
  }

  add(cell: number, node: number): void {
    this.previous.push(this.lastEntries[cell]);
    this.lastEntries[cell] = this.nodes.length;
    this.nodes.push(node);
  }

  clear(): void {
    this.firstEntry = this.nodes.length;
  }

  /** One node that is, or follows, each of a cell's; NONE if it has none. */
  join(cell: number): number {
    const { builder, firstEntry } = this;
    const last = this.lastEntries[cell];
    if (last < firstEntry) return NONE;
    const [nodes, previous] = [this.nodes.items, this.previous.items];
    if (previous[last] < firstEntry) return nodes[last];
    const junction = builder.addJunction();
    for (let entry = last; entry >= firstEntry; entry = previous[entry])
      builder.edges.add(nodes[entry], junction, PROGRAM_ORDER);
    previous[last] = NONE;
    return (nodes[last] = junction);
  }
}
