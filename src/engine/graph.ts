import type { EdgeReason } from "./result.js";
import { groupByKey, grown, type Groups } from "../base/arrays.js";
import { larger } from "../base/branchless.js";

export const PROGRAM_ORDER = 0;
export const FENCE_ORDER = 1;
export const DEPENDENCY = 2;
export const READS_FROM = 3;
export const STORE_ORDER = 4;
export const OVERWRITTEN_BY = 5;
export const FINAL_VALUE = 6;
export const SYNCHRONISATION = 7;
export const WINDOW = 8;
export const REAL_TIME = 9;

export const REASON_NAMES: readonly EdgeReason[] = [
  "program-order",
  "fence",
  "dependency",
  "reads-from",
  "store-order",
  "overwritten-by",
  "final-value",
  "synchronisation",
  "window",
  "real-time",
];

/** The edges into node `n` are those from `start[n]` up to, but without, `start[n + 1]`. */
export interface Graph {
  start: Int32Array;
  /** The node that each edge leaves. */
  from: Int32Array;
  reasons: Uint8Array;
}

/** Edges in the order they were added. */
export class EdgeList {
  length = 0;
  from: Int32Array;
  to: Int32Array;
  reasons: Uint8Array;

  constructor(capacity = 16) {
    this.from = new Int32Array(capacity);
    this.to = new Int32Array(capacity);
    this.reasons = new Uint8Array(capacity);
  }

  /** The edges of a graph, so that more can be added. */
  static of({ start, from, reasons }: Graph): EdgeList {
    const edges = new EdgeList(2 * from.length);
    for (let node = 0; node + 1 < start.length; node++) {
      for (let edge = start[node]; edge < start[node + 1]; edge++) {
        edges.add(from[edge], node, reasons[edge]);
      }
    }
    return edges;
  }

  /** A negative `from` adds nothing, which spares callers the test for "no such operation". */
  add(from: number, to: number, reason: number): void {
    if (from < 0) return;
    if (this.length === this.from.length) this.grow();
    this.from[this.length] = from;
    this.to[this.length] = to;
    this.reasons[this.length++] = reason;
  }

  toGraph(size: number): Graph {
    const inOrder = startsIfAscending(this.to, this.length, size);
    if (inOrder) {
      const { from, reasons, length } = this;
      return {
        start: inOrder,
        from: from.subarray(0, length),
        reasons: reasons.subarray(0, length),
      };
    }
    const { start, members } = groupByKey(this.to.subarray(0, this.length), size);
    const reasons = new Uint8Array(this.length);
    for (let edge = 0; edge < members.length; edge++) {
      reasons[edge] = this.reasons[members[edge]];
      members[edge] = this.from[members[edge]];
    }
    return { start, from: members, reasons };
  }

  private grow(): void {
    const capacity = 2 * this.length + 16;
    this.from = grown(this.from, capacity);
    this.to = grown(this.to, capacity);
    this.reasons = grown(this.reasons, capacity);
  }
}

/** Where the edges into each node start, if they are in that order already, as SC's mostly are. */
function startsIfAscending(to: Int32Array, length: number, size: number): Int32Array | undefined {
  for (let edge = 1; edge < length; edge++) if (to[edge] < to[edge - 1]) return undefined;
  const start = new Int32Array(size + 1);
  for (let edge = 0; edge < length; edge++) start[to[edge] + 1] = edge + 1;
  for (let node = 1; node <= size; node++) start[node] = larger(start[node], start[node - 1]);
  return start;
}

/** For each node, the nodes that its edges lead to. */
export function successorsOf({ start, from }: Graph): Groups {
  const size = start.length - 1;
  const to = new Int32Array(from.length);
  for (let node = 0; node < size; node++) to.fill(node, start[node], start[node + 1]);
  const successors = groupByKey(from, size);
  const { members } = successors;
  for (let index = 0; index < members.length; index++) members[index] = to[members[index]];
  return successors;
}
