import { IntList, ranksOf } from "../../base/arrays.js";
import type { OrderingProblem } from "../../engine/problem.js";
import { NONE } from "../../history/history.js";
import { READ } from "../../history/kinds.js";
import type { Clause } from "./learned-clauses.js";
import type { OpenProblem } from "./open-problem.js";

/** The level of an edge that rests on no choice. Each choice opens a new level above it. */
export const CERTAIN = 0;

/** An edge that the search has added to those of the problem. */
export interface AddedEdge {
  from: number;
  to: number;
  level: number;
  /** The clause that forced it, and the edges that barred the clause's other ways. */
  clause: Clause | undefined;
  reasons: AddedEdge[] | undefined;
  /** The place in the trail of the edge before it that leads to the same node, or NONE. */
  previous: number;
}

const UNREACHED = -1;
/** In place of an added edge's index. */
const FIXED = -1;
const PIN = -2;

/**
 * An order of all nodes that keeps the problem's edges and a trail of added ones. To take a new
 * edge it puts off the edge's end, with all that follows from that. Removing one moves nothing.
 *
 * A pinned read precedes all that the log has after it. A log mostly shows when each load
 * ran, and leaves open only how long stores were buffered, so pins keep the search that small.
 */
export class DraftOrder {
  readonly ranks: Int32Array;
  readonly trail: AddedEdge[] = [];
  /** The nodes that the last `add` put off. */
  readonly moved = new IntList();
  /** How many nodes it has looked at. */
  steps = 0;
  private readonly problem: OrderingProblem;
  private readonly lastEdgesInto: Int32Array;
  private pins: { isPinned: Uint8Array; startRanks: Int32Array } | undefined;

  // What the last sweep found, by distance from its start: the fewest added edges on a path to the
  // node there, and the last step of that path.
  private costs = new Int32Array(0);
  private parents = new Int32Array(0);
  private parentEdges = new Int32Array(0);
  private sweptFrom = NONE;
  private sweptTo = NONE;

  constructor(
    { problem, history }: OpenProblem,
    readonly nodes: Int32Array,
    log: Int32Array | undefined,
  ) {
    this.problem = problem;
    this.ranks = ranksOf(nodes);
    this.lastEdgesInto = new Int32Array(nodes.length).fill(NONE);
    if (!log) return;
    const { kinds } = history.columns;
    const isPinned = new Uint8Array(nodes.length);
    for (let id = 0; id < kinds.length; id++) {
      if (kinds[id] & READ && problem.joinsNext?.[id] !== 1) isPinned[id] = 1;
    }
    this.pins = { isPinned, startRanks: ranksOf(log) };
  }

  get hasPins(): boolean {
    return this.pins !== undefined;
  }

  /** With no reads given, it unpins all. */
  unpin(reads: number[]): void {
    if (reads.length === 0) this.pins = undefined;
    for (const read of reads) if (this.pins) this.pins.isPinned[read] = 0;
    this.sweptTo = NONE;
  }

  /** False if no path leads between two nodes. Else it lists the added edges and pins on one. */
  findPath(from: number, to: number, edges: AddedEdge[], pinnedReads: number[]): boolean {
    if (!this.sweep(from, to)) return false;
    for (let node = to; node !== from;) {
      const place = this.ranks[node] - this.ranks[from];
      const edge = this.parentEdges[place];
      node = this.parents[place];
      if (edge === PIN) pinnedReads.push(node);
      else if (edge !== FIXED) edges.push(this.trail[edge]);
    }
    return true;
  }

  /** There must be no path against the edge. */
  add(edge: AddedEdge): void {
    const { nodes, ranks, moved } = this;
    if (this.sweptFrom !== edge.to || this.sweptTo !== edge.from) this.sweep(edge.to, edge.from);
    const [first, last] = [ranks[edge.to], ranks[edge.from]];
    let free = first;
    moved.length = 0;
    for (let rank = first; rank <= last; rank++) {
      if (this.costs[rank - first] !== UNREACHED) moved.push(nodes[rank]);
      else ranks[(nodes[free] = nodes[rank])] = free++;
    }
    for (let index = 0; index < moved.length; index++)
      ranks[(nodes[free] = moved.items[index])] = free++;
    this.append(edge);
  }

  /** Removes the edges from a place in the trail on, but for those below a level. */
  cutTrail(length: number, level: number): void {
    const cut = this.trail.splice(length);
    for (let index = cut.length - 1; index >= 0; index--)
      this.lastEdgesInto[cut[index].to] = cut[index].previous;
    for (const edge of cut) if (edge.level < level) this.append(edge);
    this.steps += cut.length;
    this.sweptTo = NONE;
  }

  private append(edge: AddedEdge): void {
    edge.previous = this.lastEdgesInto[edge.to];
    this.lastEdgesInto[edge.to] = this.trail.push(edge) - 1;
    this.sweptTo = NONE;
  }

  /** Marks what follows from one node, up to a later one. True if that is among it. */
  private sweep(source: number, goal: number): boolean {
    const { nodes, ranks, trail, lastEdgesInto, pins } = this;
    const { start, from } = this.problem.order;
    const first = ranks[source];
    const last = ranks[goal] - first;
    if (last >= this.costs.length) this.makeRoom(2 * last + 1);
    const { costs, parents, parentEdges } = this;
    this.sweptFrom = source;
    this.sweptTo = goal;
    let pinned = NONE;
    let place = 0;
    for (; place <= last; place++) {
      const node = nodes[first + place];
      let cost = place === 0 ? 0 : UNREACHED;
      for (let edge = start[node]; edge < start[node + 1]; edge++) {
        const before = ranks[from[edge]] - first;
        if (before < 0 || costs[before] === UNREACHED) continue;
        if (cost !== UNREACHED && cost <= costs[before]) continue;
        cost = costs[before];
        parents[place] = from[edge];
        parentEdges[place] = FIXED;
      }
      for (let edge = lastEdgesInto[node]; edge !== NONE; edge = trail[edge].previous) {
        const before = ranks[trail[edge].from] - first;
        if (before < 0 || costs[before] === UNREACHED) continue;
        const through = costs[before] + (trail[edge].level === CERTAIN ? 0 : 1);
        if (cost !== UNREACHED && cost <= through) continue;
        cost = through;
        parents[place] = trail[edge].from;
        parentEdges[place] = edge;
      }
      if (pins && pinned !== NONE && cost === UNREACHED) {
        if (pins.startRanks[pinned] < pins.startRanks[node]) cost = this.reachByPin(pinned, place);
      }
      costs[place] = cost;
      if (pins && pinned === NONE && cost !== UNREACHED && pins.isPinned[node] === 1) {
        pinned = node;
        if (pins.startRanks[pinned] >= pins.startRanks[goal]) continue;
        costs[last] = this.reachByPin(pinned, last);
        break;
      }
    }
    this.steps += place;
    return costs[last] !== UNREACHED;
  }

  private reachByPin(pinned: number, place: number): number {
    this.parents[place] = pinned;
    this.parentEdges[place] = PIN;
    return this.costs[this.ranks[pinned] - this.ranks[this.sweptFrom]];
  }

  private makeRoom(length: number): void {
    this.costs = new Int32Array(length);
    this.parents = new Int32Array(length);
    this.parentEdges = new Int32Array(length);
  }
}

export function addedEdge(
  from: number,
  to: number,
  level: number,
  clause?: Clause,
  reasons?: AddedEdge[],
): AddedEdge {
  return { from, to, level, clause, reasons, previous: NONE };
}
