import { NONE } from "../../history/history.js";
import { EdgeList, PROGRAM_ORDER } from "../../engine/graph.js";
import type { OrderingProblem, Solution } from "../../engine/problem.js";
import { strongComponents } from "../../engine/components.js";
import type { Stats } from "../../engine/result.js";
import { IntList } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { Machine } from "./machine.js";
import type { OpenProblem } from "./open-problem.js";

const STEPS_IN_A_SLICE = 1 << 10;
const NO_RANK_LEFT = 0x7fffffff;

/**
 * A depth-first search over which nodes have run and what memory holds. It never asks which write
 * a read returns, so the many choices that come to the same thing are one state. States that led
 * nowhere are remembered from one attempt to the next.
 */
export class ValueSearch {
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

  constructor(
    open: OpenProblem,
    private readonly stats: Stats,
  ) {
    this.machine = new Machine(open);
    this.parts = independentParts(open.problem);
    this.machine.runHarmless();
    this.enter();
  }

  get full(): boolean {
    return this.machine.states.room < STEPS_IN_A_SLICE;
  }

  /**
   * Searches from the start, trying writes of low rank first. Gives up after `patience` steps that
   * get no further, when the memory of states is full, or when `needless` says so.
   */
  *attempt(
    ranks: Int32Array,
    patience: number,
    needless: () => boolean,
  ): Task<Solution | undefined> {
    const { machine, trailLengths, ranksTried } = this;
    trailLengths.length = ranksTried.length = 1;
    ranksTried.items[0] = NONE;
    machine.undoTo(trailLengths.items[0]);
    for (
      let idle = 0, best = 0;
      idle < patience && !this.full && !needless();
      idle += STEPS_IN_A_SLICE
    ) {
      const solution = this.advance(ranks);
      if (solution) return solution;
      if (machine.trail.length > best) [best, idle] = [machine.trail.length, 0];
      yield best / machine.size;
    }
    return undefined;
  }

  private advance(ranks: Int32Array): Solution | undefined {
    const { machine, trailLengths, ranksTried } = this;
    for (let step = 0; step < STEPS_IN_A_SLICE; step++) {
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
