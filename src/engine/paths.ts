import { NONE } from "../history/history.js";
import type { Edge } from "./result.js";
import { groupByKey, IntList, type Groups } from "../base/arrays.js";
import { PROGRAM_ORDER, REASON_NAMES, type EdgeList } from "./graph.js";

/** Finds paths with few steps, where a stretch of program order is one step. */
export class PathFinder {
  /** Edge indexes, grouped by the node they enter. */
  private readonly incoming: Groups;
  /** For each node reached, the edge that leads on towards the target. */
  private readonly onward: Int32Array;
  private readonly reached = new IntList();

  constructor(
    private readonly edges: EdgeList,
    size: number,
  ) {
    this.incoming = groupByKey(edges.to.subarray(0, edges.length), size);
    this.onward = new Int32Array(size).fill(NONE);
  }

  /**
   * The edges of a path that is not empty, from a node that `isSource` accepts to `target`, using
   * only edges with an index below `edgeLimit`. There must be one.
   */
  find(isSource: (node: number) => boolean, target: number, edgeLimit = Infinity): number[] {
    const { edges, onward, reached } = this;
    const { start, members } = this.incoming;
    while (reached.length > 0) onward[reached.pop()] = NONE;
    for (let near = [target], far: number[] = []; near.length > 0; [near, far] = [far, []]) {
      for (const node of near) {
        for (let index = start[node]; index < start[node + 1]; index++) {
          const edge = members[index];
          const from = edges.from[edge];
          if (edge >= edgeLimit || onward[from] !== NONE) continue;
          onward[from] = edge;
          reached.push(from);
          if (isSource(from)) return this.follow(from, target);
          (edges.reasons[edge] === PROGRAM_ORDER ? near : far).push(from);
        }
      }
    }
    throw new Error(`no path leads to node ${target}`);
  }

  private follow(source: number, target: number): number[] {
    const path = [this.onward[source]];
    for (let node; (node = this.edges.to[path[path.length - 1]]) !== target;) {
      path.push(this.onward[node]);
    }
    return path;
  }
}

export function describePath(edges: EdgeList, path: number[]): Edge[] {
  return path.map((edge) => ({
    from: edges.from[edge],
    to: edges.to[edge],
    reason: REASON_NAMES[edges.reasons[edge]],
  }));
}
