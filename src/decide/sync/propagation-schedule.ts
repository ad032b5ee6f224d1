import { NONE } from "../../history/history.js";
import { IntList } from "../../base/arrays.js";
import { finishOf, lastUseOf, type PropagationGraph } from "./propagation-graph.js";
import type { Plan } from "./propagation-plan.js";

const NOT_RUN = 2 ** 31 - 1;

// Why a node waits, where that is not the index of a fixed edge.
export const FOR_EARLIER_BLOCK = -1;
export const FOR_LESSON = -2;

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

/** The nodes of a PropagationGraph that have run, and what each of the others waits for. */
export class Schedule {
  readonly trail: IntList;
  /** By node: its place on the trail, from 1, or NOT_RUN. */
  private readonly times: Int32Array;
  /** Why the node last given to `awaitedBy` waits, and for which block or lesson. */
  reason = NONE;
  earlierBlock = NONE;
  lesson: Lesson | undefined;
  /** A measure of the work done. */
  steps = 0;
  private readonly nextEdges: Int32Array;
  /** The blocks of each address in the order in which they started, its initial value first. */
  private readonly started: Int32Array;
  /** By address, indexes into `started`: the latest block, and about the oldest one still in use. */
  private readonly latest: Int32Array;
  private readonly oldest: Int32Array;
  /** By block: the lessons in which it is an earlier block. */
  private readonly lessons = new Map<number, Lesson[]>();

  constructor(
    private readonly graph: PropagationGraph,
    private readonly plan: Plan,
  ) {
    this.trail = new IntList(graph.size);
    this.times = new Int32Array(graph.size).fill(NOT_RUN);
    this.nextEdges = new Int32Array(graph.size);
    this.started = new Int32Array(graph.stores.length);
    this.latest = plan.rivals.start.slice(0, -1).map((first, address) => first + address);
    this.latest.forEach((slot, address) => (this.started[slot] = address));
    this.oldest = this.latest.slice();
  }

  hasRun(node: number): boolean {
    return this.times[node] !== NOT_RUN;
  }

  startTime(block: number): number {
    return this.times[this.graph.startOf(block)];
  }

  /** The block that a node starts, or NONE. Initial values involve no choice, and give NONE. */
  blockStartedBy(node: number): number {
    const block = this.graph.numberAt(node);
    if (block === NONE || this.plan.addresses[block] === NONE) return NONE;
    return node === this.graph.startOf(block) ? block : NONE;
  }

  run(node: number): void {
    this.trail.push(node);
    this.times[node] = this.trail.length;
    const block = this.blockStartedBy(node);
    if (block !== NONE) this.started[++this.latest[this.plan.addresses[block]]] = block;
  }

  /** Takes back the last node, and returns it. */
  undo(): number {
    const node = this.trail.pop();
    this.times[node] = NOT_RUN;
    this.steps++;
    const block = this.blockStartedBy(node);
    if (block !== NONE) this.latest[this.plan.addresses[block]]--;
    return node;
  }

  obey(lesson: Lesson): void {
    for (const block of new Set(lesson.orders.filter((_, index) => index % 2 === 0))) {
      const known = this.lessons.get(block);
      if (known) known.push(lesson);
      else this.lessons.set(block, [lesson]);
    }
  }

  /** `awaitedBy` goes on through a node's edges from where it stopped, until this is called. */
  reconsider(node: number): void {
    this.nextEdges[node] = this.plan.incoming.start[node];
  }

  /** A node that must run before this one can, or NONE. */
  awaitedBy(node: number): number {
    const { nextEdges, graph } = this;
    const { start, members } = this.plan.incoming;
    this.steps++;
    for (; nextEdges[node] < start[node + 1]; nextEdges[node]++) {
      const from = graph.edges.from[(this.reason = members[nextEdges[node]])];
      if (!this.hasRun(from)) return from;
    }
    const block = graph.numberAt(node);
    if (block === NONE || this.plan.addresses[block] === NONE) return NONE;
    const role = node - graph.startOf(block);
    return role === 0
      ? this.beforeStart(block)
      : role === finishOf(0)
        ? this.beforeFinish(block)
        : NONE;
  }

  private beforeStart(block: number): number {
    this.reason = FOR_EARLIER_BLOCK;
    this.earlierBlock = this.started[this.latest[this.plan.addresses[block]]];
    const lastStart = this.plan.lastStarts[this.earlierBlock];
    if (!this.hasRun(lastStart)) return lastStart;
    this.reason = FOR_LESSON;
    this.lesson = this.lessons.get(block)?.findLast(({ orders }) => this.wouldHold(orders, block));
    if (!this.lesson) return NONE;
    const { orders } = this.lesson;
    const pair = orders.findIndex((other, index) => other === block && index % 2 === 0);
    return this.graph.startOf(orders[pair + 1]);
  }

  /**
   * A block finishes after the last use of all earlier ones. Blaming the oldest keeps the order of
   * those between out of the lesson; otherwise each permutation of them would be a dead end anew.
   */
  private beforeFinish(block: number): number {
    const { started, plan } = this;
    const address = plan.addresses[block];
    const first = plan.rivals.start[address] + address;
    const lastUse = (slot: number): number => lastUseOf(plan.lastStarts[started[slot]]);
    let slot = Math.min(this.oldest[address], this.latest[address]);
    while (slot > first && !this.hasRun(lastUse(slot - 1))) slot--;
    while (this.hasRun(lastUse(slot))) slot++;
    this.oldest[address] = slot;
    this.reason = FOR_EARLIER_BLOCK;
    this.earlierBlock = started[slot];
    return started[slot] === block ? NONE : lastUse(slot);
  }

  /** Whether all the orders would hold if a block started now. */
  private wouldHold(orders: number[], block: number): boolean {
    this.steps++;
    for (let pair = 0; pair < orders.length; pair += 2) {
      const time = orders[pair] === block ? this.trail.length + 1 : this.startTime(orders[pair]);
      if (time >= this.startTime(orders[pair + 1])) return false;
    }
    return true;
  }
}
