import { INITIAL, NONE } from "../../history/history.js";
import { EdgeList, FINAL_VALUE, OVERWRITTEN_BY, STORE_ORDER, type Graph } from "../graph.js";
import type { OrderingProblem } from "../problem.js";
import { groupByKey, IntList, membersOf } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import type { WriteLanes } from "./write-lanes.js";
import { SLICES } from "../tuning.js";

const UNSEEN = 2 ** 31 - 1;

/** The edges of an SC problem without those that atomics and final values add. */
export function causalEdges({ start, from, reasons }: Graph): EdgeList {
  const edges = new EdgeList(from.length);
  for (let node = 0; node + 1 < start.length; node++) {
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      const reason = reasons[edge];
      if (reason !== OVERWRITTEN_BY && reason !== FINAL_VALUE) edges.add(from[edge], node, reason);
    }
  }
  return edges;
}

/**
 * Appends to the causal edges those between writes that make their closure CCM's lhb, each after
 * the edges it follows from. Edges into an initial write are left out: where there is one, a write
 * precedes a read of the initial value, which is a cycle with rw[pww] anyway.
 *
 * lhb only grows along a thread, so one relation for each thread is enough.
 */
export function* addLocalOrders(
  problem: OrderingProblem,
  lanes: WriteLanes,
  edges: EdgeList,
): Task<void> {
  const view = new ThreadView(problem, lanes, edges);
  const threads = groupByKey(problem.threads, problem.threadCount);
  for (let thread = 0; thread < problem.threadCount; thread++) {
    const operations = membersOf(threads, thread);
    if (operations.every((operation) => problem.sources[operation] === NONE)) continue;
    view.enter(operations);
    // The edges of a read change what earlier reads see, never later ones, so one pass is enough.
    for (let position = operations.length - 1; position >= 0; position--) {
      view.applyRuleAt(operations[position]);
      if (view.work < SLICES.walkedEdges) continue;
      view.work = 0;
      yield thread / problem.threadCount;
    }
  }
}

/**
 * One thread's lhb. The rule only asks what precedes the thread's own reads, so no closure is
 * needed: one number for each node, the first operation of the thread that it precedes.
 */
class ThreadView {
  work = 0;
  private readonly causality: Graph;
  private readonly firstSeenBy: Int32Array;
  private readonly seen = new IntList();
  private readonly toVisit = new IntList();
  /** For each access, the one before it by its thread to its address. */
  private readonly previousAccess: Int32Array;
  private readonly lastAccess: Int32Array;
  // This thread's derived edges, as a linked list of incoming edges for each write.
  private firstEdge = 0;
  private readonly newestEdgeInto: Int32Array;
  private readonly olderEdges = new IntList();

  constructor(
    private readonly problem: OrderingProblem,
    private readonly lanes: WriteLanes,
    private readonly edges: EdgeList,
  ) {
    this.causality = edges.toGraph(problem.size);
    this.firstSeenBy = new Int32Array(problem.size).fill(UNSEEN);
    this.previousAccess = new Int32Array(problem.size);
    this.lastAccess = new Int32Array(problem.addressCount).fill(NONE);
    this.newestEdgeInto = new Int32Array(problem.size).fill(NONE);
  }

  /** Forgets the last thread, and starts from the causal past of this one. */
  enter(operations: Int32Array): void {
    const { addresses, sources, chains, threads } = this.problem;
    while (this.seen.length > 0) {
      const node = this.seen.pop();
      this.firstSeenBy[node] = UNSEEN;
      this.newestEdgeInto[node] = NONE;
    }
    this.firstEdge = this.edges.length;
    this.olderEdges.length = 0;
    for (let position = 0; position < operations.length; position++) {
      const operation = operations[position];
      this.showTo(operation, operation);
      if (sources[operation] === NONE && chains[operation] === NONE) continue;
      const last = this.lastAccess[addresses[operation]];
      const isOwn = last !== NONE && threads[last] === threads[operation];
      this.previousAccess[operation] = isOwn ? last : NONE;
      this.lastAccess[addresses[operation]] = operation;
    }
  }

  /** Puts the writes to a read's address that precede it before the write it reads from. */
  applyRuleAt(read: number): void {
    const { lanes, firstSeenBy } = this;
    const { addresses, sources, chains } = this.problem;
    const source = sources[read];
    if (source === NONE || source === INITIAL) return;
    // What the previous access saw already is ordered by way of the value it left.
    const previous = this.previousAccess[read];
    if (previous !== NONE) {
      this.putBefore(chains[previous] === NONE ? sources[previous] : previous, source);
    }
    const endLane = lanes.firstOfAddress[addresses[read] + 1];
    for (let lane = lanes.firstOfAddress[addresses[read]]; lane < endLane; lane++) {
      const write = this.lastWriteBefore(read, lane);
      if (write !== NONE && firstSeenBy[write] > previous) this.putBefore(write, source);
      this.work++;
    }
  }

  private lastWriteBefore(read: number, lane: number): number {
    const { writes, start } = this.lanes;
    let low = start[lane];
    for (let high = start[lane + 1]; low < high;) {
      const middle = (low + high) >>> 1;
      if (writes[middle] !== read && this.firstSeenBy[writes[middle]] <= read) low = middle + 1;
      else high = middle;
    }
    return low > start[lane] ? writes[low - 1] : NONE;
  }

  private putBefore(earlier: number, later: number): void {
    const { chains } = this.problem;
    if (earlier === INITIAL || (chains[earlier] === chains[later] && earlier <= later)) return;
    this.olderEdges.push(this.newestEdgeInto[later]);
    this.newestEdgeInto[later] = this.edges.length;
    this.edges.add(earlier, later, STORE_ORDER);
    this.showTo(this.firstSeenBy[later], earlier);
  }

  /** Notes that a node, and so all that precedes it, precedes an operation of the thread. */
  private showTo(operation: number, latest: number): void {
    const { toVisit, firstSeenBy, olderEdges, firstEdge } = this;
    const { start, from } = this.causality;
    for (toVisit.push(latest); toVisit.length > 0; this.work++) {
      const node = toVisit.pop();
      if (firstSeenBy[node] <= operation) continue;
      if (firstSeenBy[node] === UNSEEN) this.seen.push(node);
      firstSeenBy[node] = operation;
      for (let edge = start[node]; edge < start[node + 1]; edge++) toVisit.push(from[edge]);
      let derived = this.newestEdgeInto[node];
      for (; derived !== NONE; derived = olderEdges.items[derived - firstEdge]) {
        toVisit.push(this.edges.from[derived]);
      }
    }
  }
}
