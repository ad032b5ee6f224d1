import { NONE } from "../../history/history.js";
import { EdgeList, PROGRAM_ORDER } from "../../engine/graph.js";
import type { OrderingProblem, Solution } from "../../engine/problem.js";
import { strongComponents } from "../../engine/components.js";
import type { Stats } from "../../engine/result.js";
import { IntList, ranksOf } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { Machine } from "./machine.js";
import type { OpenProblem } from "./open-problem.js";
import { OPEN } from "./tuning.js";

const NO_RANK_LEFT = 0x7fffffff;

/**
 * A depth-first search over which nodes have run and what memory holds. It never asks which write
 * a read returns, so the many choices that come to the same thing are one state. States that led
 * nowhere are remembered. That suits few threads and few addresses, such as one busy lock.
 */
export class StateSearch {
  private readonly machine: Machine;
  /** Parts that share nothing are solved one after another, and a solved one is never undone. */
  private readonly parts: Int32Array;
  private part = NONE;
  /** For each state on the path: its trail length, and the rank of the last write tried there. */
  private readonly trailLengths = new IntList();
  private readonly ranksTried = new IntList();
  /** The longest trail so far, and the nodes that were stuck at its end. */
  private furthest = -1;
  private stuck: number[] = [];
  private readonly ranks: Int32Array;
  /** In the steps that patience is measured in. With more threads it gets less of the time. */
  private readonly costOfStep: number;

  /** Writes are tried in the order of `guess`. */
  constructor(
    open: OpenProblem,
    guess: Int32Array,
    private readonly stats: Stats,
  ) {
    this.costOfStep = open.problem.threadCount ** 2;
    this.ranks = ranksOf(guess);
    this.machine = new Machine(open);
    this.parts = independentParts(open.problem);
    this.machine.runHarmless();
    this.enter();
  }

  /** As Repair.work. It does no more once its memory of states is full. */
  *work(patience: number, isNeedless = () => false): Task<Solution | undefined> {
    const { machine } = this;
    for (
      let credit = patience;
      credit > 0 && !isNeedless() && machine.states.room >= OPEN.statesInSlice;
    ) {
      const solution = this.advance();
      if (solution) return solution;
      credit =
        machine.trail.length > this.furthest
          ? patience
          : credit - this.costOfStep * OPEN.statesInSlice;
      yield this.furthest / machine.size;
    }
    return undefined;
  }

  private advance(): Solution | undefined {
    const { machine, trailLengths, ranksTried, ranks } = this;
    for (let step = 0; step < OPEN.statesInSlice; step++) {
      if (machine.trail.length === machine.size)
        return { solved: true, order: machine.trail.view() };
      const level = ranksTried.length - 1;
      const write = this.nextWrite(ranks, ranksTried.items[level]);
      if (write === NONE) {
        this.leave();
        if (level === 0)
          return { solved: false, stage: "search", refutation: { nodes: this.stuck } };
        machine.undoTo(trailLengths.items[level - 1]);
        continue;
      }
      const destroys = machine.isNeeded(write, write);
      machine.run(write);
      machine.runHarmless();
      // If nothing else could read the old value or the new one, no other write can do better.
      ranksTried.items[level] = destroys || machine.isNeeded(write) ? ranks[write] : NO_RANK_LEFT;
      if (machine.states.isRemembered()) machine.undoTo(trailLengths.items[level]);
      else this.enter();
    }
    return undefined;
  }

  private nextWrite(ranks: Int32Array, above: number): number {
    const { items, length } = this.machine.ready;
    let [best, bestRank] = [NONE, NO_RANK_LEFT];
    for (let place = 0; place < length; place++) {
      const rank = ranks[items[place]];
      if (rank <= above || rank >= bestRank || this.parts[items[place]] !== this.part) continue;
      if (!this.machine.canRun(items[place])) continue;
      best = items[place];
      bestRank = rank;
    }
    return best;
  }

  private enter(): void {
    this.stats.states++;
    if (!this.hasReadyNodeInPart()) {
      this.part = this.parts[this.machine.ready.items[0]];
      this.trailLengths.length = this.ranksTried.length = 0;
    }
    this.trailLengths.push(this.machine.trail.length);
    this.ranksTried.push(NONE);
  }

  private hasReadyNodeInPart(): boolean {
    const { items, length } = this.machine.ready;
    for (let place = 0; place < length; place++) {
      if (this.parts[items[place]] === this.part) return true;
    }
    return false;
  }

  private leave(): void {
    const { trail, ready, states } = this.machine;
    if (trail.length > this.furthest) {
      this.furthest = trail.length;
      this.stuck = Array.from(ready.view()).filter((node) => this.parts[node] === this.part);
    }
    states.remember();
    this.trailLengths.pop();
    this.ranksTried.pop();
  }
}

/** For each node, a number that it shares with all that edges and common addresses join it to. */
function independentParts({ size, order, addresses, addressCount }: OrderingProblem): Int32Array {
  const edges = EdgeList.of(order);
  for (let node = 0; node < size; node++) {
    if (addresses[node] !== NONE) edges.add(node, size + addresses[node], PROGRAM_ORDER);
  }
  for (let edge = edges.length - 1; edge >= 0; edge--) {
    edges.add(edges.to[edge], edges.from[edge], PROGRAM_ORDER);
  }
  return strongComponents(edges.toGraph(size + addressCount));
}
