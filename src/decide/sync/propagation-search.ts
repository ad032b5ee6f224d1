// The learning search on a PropagationGraph. A block is a plain store or an initial value, with the
// atomics that replace it one after another, and has the number of that store. Its head is the
// store's start, and its one follower is the start of its last store.
import { groupByKey, IntList } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import type { Blocks } from "../../engine/blocks.js";
import type { Graph } from "../../engine/graph.js";
import { PathFinder } from "../../engine/paths.js";
import type { OrderingProblem } from "../../engine/problem.js";
import type { Stats } from "../../engine/result.js";
import type { Clauses } from "../../engine/search/clauses.js";
import { LearningSearch } from "../../engine/search/learning.js";
import type { Plan } from "../../engine/search/plan.js";
import { OPEN_BLOCK, Schedule } from "../../engine/search/schedule.js";
import { InPlannedOrder } from "../../engine/search/tactics.js";
import { depthsOf, topologicalOrder } from "../../engine/topological-order.js";
import { SLICES } from "../../engine/tuning.js";
import { INITIAL, NONE } from "../../history/history.js";
import { RMW } from "../../history/kinds.js";
import { finishOf, lastUseOf, type PropagationGraph } from "./propagation-graph.js";

/** The indexes of fixed edges that form a cycle, or else the nodes that the search's proof rests on. */
export type PropagationRefutation = { cycle: number[] } | { cycle?: undefined; nodes: number[] };

/** Looks for store orders that leave the graph without a cycle. Undefined if there are some. */
export function* searchStoreOrders(
  graph: PropagationGraph,
  stats: Stats,
): Task<PropagationRefutation | undefined> {
  const edges = graph.edges.toGraph(graph.size);
  const sorted = yield* topologicalOrder(edges);
  if (!sorted.order) {
    const [start] = sorted.cycle;
    return { cycle: new PathFinder(graph.edges, graph.size).find((node) => node === start, start) };
  }
  const { problem, blocks } = blocksOf(graph, edges);
  yield;
  const tactic = new StartsInPlannedOrder(
    problem,
    blocks,
    planByLastUse(graph, edges, sorted.order, blocks),
  );
  const makeSchedule = (clauses: Clauses): Schedule =>
    new TwoMomentSchedule(problem, blocks, clauses);
  const search = new LearningSearch(problem, blocks, tactic, makeSchedule);
  while (!search.solved && !search.refuted) {
    yield search.furthest / graph.size;
    search.advance(SLICES.searchSteps);
    stats.conflicts = search.conflicts;
  }
  return search.solved ? undefined : { nodes: search.culprits() };
}

function blocksOf(
  graph: PropagationGraph,
  order: Graph,
): { problem: OrderingProblem; blocks: Blocks } {
  const { size, stores, replacedBy } = graph;
  const { kinds, threads, threadIds, addresses: addressOf, addressNames } = graph.history.columns;
  const byNode = (): Int32Array => new Int32Array(size).fill(NONE);
  const [addresses, sources, chains, ofNode, followed] = Array.from({ length: 5 }, byNode);
  const heads = new Int32Array(stores.length).fill(NONE);
  stores.view().forEach((store, block) => {
    if (store !== INITIAL && kinds[store] === RMW) return;
    const start = graph.startOf(block);
    let last = start;
    for (let next; (next = replacedBy.get(last)) !== undefined;) last = next;
    followed[last] = ofNode[last] = block;
    addresses[last] = store === INITIAL ? block : addressOf[store];
    if (store === INITIAL) return;
    heads[block] = start;
    ofNode[start] = ofNode[finishOf(start)] = block;
    addresses[start] = addresses[finishOf(start)] = addressOf[store];
    chains[start] = chains[finishOf(start)] = threads[store];
  });
  const counts = {
    addressCount: addressNames.length,
    chainCount: threadIds.length,
    threadCount: threadIds.length,
  };
  return {
    problem: { size, addresses, sources, chains, order, threads, ...counts },
    blocks: { count: stores.length, heads, ofNode, followers: groupByKey(followed, stores.length) },
  };
}

/**
 * A block opens in two steps. It starts once the block before it has started all its stores, which
 * is what any schedule asks of a head. It finishes after the last use of all earlier blocks.
 */
class TwoMomentSchedule extends Schedule {
  /** By address: the blocks in the order in which they started. */
  private readonly started: IntList[];
  /** By address: about where in that list the oldest block that is still in use stands. */
  private readonly oldest: Int32Array;

  constructor(problem: OrderingProblem, blocks: Blocks, clauses: Clauses) {
    super(problem, blocks, clauses);
    this.oldest = new Int32Array(problem.addressCount);
    this.started = Array.from(this.oldest, () => new IntList(4));
    this.started.forEach((list, initialBlock) => list.push(initialBlock));
  }

  override blockOpenedBy(node: number): number {
    const block = this.blocks.ofNode[node];
    const head = block === NONE ? NONE : this.blocks.heads[block];
    return head !== NONE && (node === head || node === finishOf(head)) ? block : NONE;
  }

  override blockerOfHead(block: number, address: number): number {
    if (!hasStarted(block, this)) return super.blockerOfHead(block, address);
    const oldest = this.oldestInUse(address);
    this.reason = OPEN_BLOCK;
    return oldest === block ? NONE : this.lastUse(oldest);
  }

  /** Blaming the oldest block keeps the order of those in between out of what is learned. */
  override blockWaitedFor(node: number): number {
    if (!hasStarted(this.blocks.ofNode[node], this)) return super.blockWaitedFor(node);
    return this.oldestInUse(this.problem.addresses[node]);
  }

  override open(block: number, address: number): void {
    if (hasStarted(block, this)) return;
    super.open(block, address);
    this.started[address].push(block);
  }

  override undo(): number {
    const block = super.undo();
    if (block !== NONE) this.started[this.problem.addresses[this.blocks.heads[block]]].pop();
    return block;
  }

  /** There is one while some block has yet to finish. Last uses come in the order of the blocks. */
  private oldestInUse(address: number): number {
    const { items, length } = this.started[address];
    let place = Math.min(this.oldest[address], length - 1);
    while (place > 0 && this.ranks[this.lastUse(items[place - 1])] <= 0) place--;
    while (this.ranks[this.lastUse(items[place])] > 0) place++;
    this.oldest[address] = place;
    return items[place];
  }

  private lastUse(block: number): number {
    const { start, members } = this.blocks.followers;
    return lastUseOf(members[start[block]]);
  }
}

/** Only a start is a choice. A finish has nothing to prefer. */
class StartsInPlannedOrder extends InPlannedOrder {
  override preferredBefore(block: number, schedule: Schedule): number {
    return hasStarted(block, schedule) ? NONE : super.preferredBefore(block, schedule);
  }
}

function hasStarted(block: number, { ranks, blocks }: Schedule): boolean {
  return ranks[blocks.heads[block]] > 0;
}

/** Plans the blocks by how soon their last use can come. `order` is a topological one of `edges`. */
function planByLastUse(
  graph: PropagationGraph,
  edges: Graph,
  order: Int32Array,
  { heads, followers }: Blocks,
): Plan {
  const times = depthsOf(edges, order);
  heads.forEach((head, block) => {
    if (head !== NONE) times[head] = times[lastUseOf(followers.members[followers.start[block]])];
  });
  // A store that is known to follow another is planned no earlier, even if its own use is over.
  const { start, from } = edges;
  for (const node of order) {
    if (!graph.isStart(node)) continue;
    for (let edge = start[node]; edge < start[node + 1]; edge++) {
      if (graph.isStart(from[edge])) times[node] = Math.max(times[node], times[from[edge]]);
    }
  }
  const keys = heads.map((head) => (head === NONE ? NONE : times[head]));
  const planned = groupByKey(keys, graph.size).members;
  const places = new Int32Array(heads.length);
  planned.forEach((block, place) => (places[block] = place));
  return { heads: planned.map((block) => heads[block]), places };
}
