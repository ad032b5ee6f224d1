import { NONE } from "../../history/history.js";
import type { Graph } from "../../problem/graph.js";
import { PathFinder } from "../../problem/paths.js";
import { topologicalOrder } from "../../problem/topological-order.js";
import type { Stats } from "../../result.js";
import { groupByKey, IntList } from "../../runtime/arrays.js";
import { LimitReached, type Task } from "../../runtime/task.js";
import { finishOf, lastUseOf, type PropagationGraph } from "./propagation-graph.js";
import { planSearch, type Plan } from "./propagation-plan.js";

const STEPS_IN_A_SLICE = 1 << 14;
const MOST_CELLS_LEARNED = 2 ** 25;

// Why a node waits, where that is not the index of a fixed edge.
const FOR_EARLIER_BLOCK = -1;
const FOR_LESSON = -2;
const FOR_GUESS = -3;

/** Orders of blocks that cannot all hold. One with no orders refutes the history. */
export interface Lesson {
  /** Pairs of blocks: an earlier one, then a later one. */
  orders: number[];
  /**
   * The deadlock that taught it, as triples: a node, a node that waits for it, and the index of
   * their edge, which is negative for a store order.
   */
  waits: Int32Array;
  /** The earlier lessons that took part in the deadlock. */
  premises: Lesson[];
}

/**
 * Looks for store orders that leave a PropagationGraph without a cycle, and returns a refutation
 * if there are none. The `auto` strategy cannot: it takes a store to be one moment, not two.
 */
export function* findStoreOrder(graph: PropagationGraph, stats: Stats): Task<Lesson | undefined> {
  const { edges, size } = graph;
  const { start, members: indexes } = groupByKey(edges.to.subarray(0, edges.length), size);
  const fixed = { start, from: indexes.map((edge) => edges.from[edge]), reasons: new Uint8Array() };
  const sorted = yield* topologicalOrder(fixed);
  if (!sorted.order) {
    const [first] = sorted.cycle;
    const cycle = new PathFinder(edges, size).find((node) => node === first, first).reverse();
    const waits = cycle.flatMap((edge) => [edges.from[edge], edges.to[edge], edge]);
    return { orders: [], waits: Int32Array.from(waits), premises: [] };
  }
  const search = new Search(graph, fixed, indexes, planSearch(graph, fixed, sorted.order));
  while (!search.refutation && search.trail.length < size) {
    yield search.trail.length / size;
    search.advance();
    stats.conflicts = search.conflicts;
  }
  return search.refutation;
}

/**
 * Runs each goal after what it waits for. The only choice is the order in which blocks start. A
 * deadlock teaches a lesson, and the search goes back to just before the last start behind it.
 */
class Search {
  readonly trail: IntList;
  conflicts = 0;
  refutation: Lesson | undefined;
  /** By node: its place on the trail from 1, or minus its place on the stack from 1, or 0. */
  private readonly states: Int32Array;
  /** Each node on the stack waits for the one above it. */
  private readonly stack = new IntList();
  private readonly nextEdges: Int32Array;
  /** By node on the stack: why it waits. */
  private readonly reasons: Int32Array;
  private readonly goalPlaces: Int32Array;
  private nextGoal = 0;
  /** By address: the block that started last. By block: the one that started before it. */
  private readonly latest: Int32Array;
  private readonly previous: Int32Array;
  /** Indexes into the rivals. By block: its own, and the next to try. By address: the first idle. */
  private readonly rivalPlaces: Int32Array;
  private readonly nextRivals: Int32Array;
  private readonly firstRivals: Int32Array;
  /** By block: the lessons in which it is an earlier block. */
  private readonly lessons = new Map<number, Lesson[]>();
  private cellsLearned = 0;
  private steps = 0;

  constructor(
    private readonly graph: PropagationGraph,
    private readonly fixed: Graph,
    private readonly edgeIndexes: Int32Array,
    private readonly plan: Plan,
  ) {
    const byNode = (): Int32Array => new Int32Array(graph.size);
    const byBlock = (): Int32Array => new Int32Array(graph.stores.length);
    this.trail = new IntList(graph.size);
    [this.states, this.nextEdges, this.reasons] = [byNode(), byNode(), byNode()];
    [this.previous, this.rivalPlaces, this.nextRivals] = [byBlock(), byBlock(), byBlock()];
    this.goalPlaces = byNode();
    plan.goals.forEach((node, place) => (this.goalPlaces[node] = place));
    plan.rivals.members.forEach((block, place) => (this.rivalPlaces[block] = place));
    this.firstRivals = plan.rivals.start.slice(0, -1);
    this.latest = this.firstRivals.map((_, address) => address);
  }

  advance(): void {
    const { states, stack, trail } = this;
    const { goals } = this.plan;
    for (this.steps = 0; this.steps < STEPS_IN_A_SLICE; this.steps++) {
      if (this.refutation || trail.length === goals.length) return;
      if (stack.length === 0) {
        while (states[goals[this.nextGoal]] > 0) this.nextGoal++;
        this.push(goals[this.nextGoal]);
      }
      const node = stack.items[stack.length - 1];
      let awaited = this.awaitedBy(node);
      if (awaited === NONE) awaited = this.guessedBefore(node);
      if (awaited === NONE) this.run(stack.pop());
      else if (states[awaited] === 0) this.push(awaited);
      else if (!this.dropGuess(-1 - states[awaited])) this.learnFrom(awaited);
    }
  }

  /** The block that a node starts, or NONE. Initial values involve no choice, and give NONE. */
  private blockStartedBy(node: number): number {
    const block = this.graph.numberAt(node);
    if (block === NONE || this.plan.addresses[block] === NONE) return NONE;
    return node === this.graph.startOf(block) ? block : NONE;
  }

  private push(node: number): void {
    this.stack.push(node);
    this.states[node] = -this.stack.length;
    this.nextEdges[node] = this.fixed.start[node];
    const block = this.blockStartedBy(node);
    if (block !== NONE) this.nextRivals[block] = 0;
  }

  private unwind(length: number): void {
    while (this.stack.length > length) this.states[this.stack.pop()] = 0;
  }

  private run(node: number): void {
    this.trail.push(node);
    this.states[node] = this.trail.length;
    const block = this.blockStartedBy(node);
    if (block === NONE) return;
    const address = this.plan.addresses[block];
    this.previous[block] = this.latest[address];
    this.latest[address] = block;
  }

  private undoLast(): void {
    const node = this.trail.pop();
    this.states[node] = 0;
    this.nextGoal = Math.min(this.nextGoal, this.goalPlaces[node]);
    this.steps++;
    const block = this.blockStartedBy(node);
    if (block === NONE) return;
    const address = this.plan.addresses[block];
    this.latest[address] = this.previous[block];
    this.firstRivals[address] = Math.min(this.firstRivals[address], this.rivalPlaces[block]);
  }

  /** A node that must run before this one can, or NONE. It notes the reason. */
  private awaitedBy(node: number): number {
    const { states, nextEdges, reasons, graph } = this;
    const { start, from } = this.fixed;
    for (; nextEdges[node] < start[node + 1]; nextEdges[node]++) {
      if (states[from[nextEdges[node]]] > 0) continue;
      reasons[node] = this.edgeIndexes[nextEdges[node]];
      return from[nextEdges[node]];
    }
    const block = graph.numberAt(node);
    if (block === NONE || this.plan.addresses[block] === NONE) return NONE;
    const starts = node === graph.startOf(block);
    if (!starts && node !== finishOf(graph.startOf(block))) return NONE;
    const lastStart = this.plan.lastStarts[this.blockBefore(block)];
    const awaited = starts ? lastStart : lastUseOf(lastStart);
    reasons[node] = FOR_EARLIER_BLOCK;
    if (states[awaited] <= 0) return awaited;
    const lesson = starts ? this.lessonAgainst(block) : undefined;
    if (!lesson) return NONE;
    reasons[node] = FOR_LESSON;
    const pair = lesson.orders.findIndex((other, index) => other === block && index % 2 === 0);
    return graph.startOf(lesson.orders[pair + 1]);
  }

  private startTime(block: number): number {
    const state = this.states[this.graph.startOf(block)];
    return state > 0 ? state : Infinity;
  }

  private blockBefore(block: number): number {
    const started = this.startTime(block) < Infinity;
    return started ? this.previous[block] : this.latest[this.plan.addresses[block]];
  }

  /** A lesson whose orders would all hold if the block started now. */
  private lessonAgainst(block: number): Lesson | undefined {
    return this.lessons.get(block)?.find(({ orders }) => {
      this.steps++;
      for (let pair = 0; pair < orders.length; pair += 2) {
        const earlier =
          orders[pair] === block ? this.trail.length + 1 : this.startTime(orders[pair]);
        if (earlier >= this.startTime(orders[pair + 1])) return false;
      }
      return true;
    });
  }

  /** The start of an idle block that the plan puts before the one that this node starts. */
  private guessedBefore(node: number): number {
    const block = this.blockStartedBy(node);
    if (block === NONE) return NONE;
    const { firstRivals, nextRivals, graph } = this;
    const rivals = this.plan.rivals.members;
    const address = this.plan.addresses[block];
    while (this.startTime(rivals[firstRivals[address]]) < Infinity) firstRivals[address]++;
    nextRivals[block] = Math.max(nextRivals[block], firstRivals[address]);
    while (nextRivals[block] < this.rivalPlaces[block]) {
      const start = graph.startOf(rivals[nextRivals[block]++]);
      this.reasons[node] = FOR_GUESS;
      if (this.states[start] === 0) return start;
    }
    return NONE;
  }

  /** Breaks a ring of waits, from `bottom` to the top of the stack, if one of them is a guess. */
  private dropGuess(bottom: number): boolean {
    for (let place = this.stack.length - 2; place >= bottom; place--) {
      if (this.reasons[this.stack.items[place]] !== FOR_GUESS) continue;
      this.unwind(place + 1);
      return true;
    }
    return false;
  }

  /** Gathers the nodes that wait for each other. If one of them can run after all, it runs. */
  private learnFrom(stuck: number): void {
    const { graph, reasons } = this;
    this.unwind(0);
    const deadlocked = new Set([stuck]);
    const waits: number[] = [];
    const premises: Lesson[] = [];
    const orders = new Map<number, [number, number]>();
    const note = (earlier: number, later: number): unknown =>
      orders.set(earlier * graph.stores.length + later, [earlier, later]);
    const wait = (awaited: number, node: number): void => {
      deadlocked.add(awaited);
      waits.push(awaited, node, reasons[node]);
    };
    for (const node of deadlocked) {
      this.steps++;
      this.nextEdges[node] = this.fixed.start[node];
      const awaited = this.awaitedBy(node);
      if (awaited === NONE) return this.run(node);
      const block = graph.numberAt(node);
      if (reasons[node] !== FOR_LESSON) {
        wait(awaited, node);
        const earlier = reasons[node] === FOR_EARLIER_BLOCK ? this.blockBefore(block) : NONE;
        if (earlier >= this.latest.length) note(earlier, block);
        continue;
      }
      const lesson = this.lessonAgainst(block) as Lesson;
      premises.push(lesson);
      for (let pair = 0; pair < lesson.orders.length; pair += 2) {
        const [earlier, later] = [lesson.orders[pair], lesson.orders[pair + 1]];
        if (earlier === block) wait(graph.startOf(later), node);
        else note(earlier, later);
      }
    }
    this.learn({ orders: [...orders.values()].flat(), waits: Int32Array.from(waits), premises });
  }

  private learn(lesson: Lesson): void {
    this.conflicts++;
    if (lesson.orders.length === 0) {
      this.refutation = lesson;
      return;
    }
    this.cellsLearned += 64 + lesson.waits.length + 2 * lesson.orders.length;
    if (this.cellsLearned > MOST_CELLS_LEARNED + 16 * this.graph.size) {
      throw new LimitReached("memory", "no room for more of what the search has learned");
    }
    let lastStart = 0;
    for (const block of new Set(lesson.orders.filter((_, index) => index % 2 === 0))) {
      const known = this.lessons.get(block);
      if (known) known.push(lesson);
      else this.lessons.set(block, [lesson]);
      lastStart = Math.max(lastStart, this.startTime(block));
    }
    while (this.trail.length >= lastStart) this.undoLast();
  }
}
