import { NONE } from "../history/history.js";
import type { Blocks } from "../problem/blocks.js";
import type { OrderingProblem } from "../problem/problem.js";
import { IntList } from "../runtime/arrays.js";
import type { Task } from "../runtime/task.js";

const NODES_IN_A_SLICE = 1 << 16;
const ON_PATH = -1;
const RELAXATION_ROUNDS = 10;

/**
 * Estimates of when each node ran, from the longest paths before and after it. Program order
 * counts here even where the model drops it, since real machines mostly keep to it.
 */
export class Timeline {
  /** The soonest that each node can run, from 1. */
  readonly earliest: Int32Array;
  /** The latest that each node can run, up to 0. */
  readonly latest: Int32Array;
  private readonly previousInThread: Int32Array;

  constructor(private readonly problem: OrderingProblem) {
    this.earliest = new Int32Array(problem.size);
    this.latest = new Int32Array(problem.size);
    this.previousInThread = linkThreads(problem);
  }

  *measure(): Task<void> {
    const { size } = this.problem;
    const order = new IntList(size);
    const walk = { path: new IntList(), nextEdges: new IntList(), nextRoot: 0 };
    while (order.length < size) {
      this.walkForwards(order, walk, Math.min(size, order.length + NODES_IN_A_SLICE));
      yield;
    }
    for (let end = size; end > 0; end -= NODES_IN_A_SLICE) {
      this.walkBackwards(order.items, Math.max(0, end - NODES_IN_A_SLICE), end);
      yield;
    }
  }

  /** A depth-first walk that ignores the edge that would close a cycle. */
  private walkForwards(
    order: IntList,
    walk: { path: IntList; nextEdges: IntList; nextRoot: number },
    goal: number,
  ): void {
    const { earliest, previousInThread } = this;
    const { path, nextEdges } = walk;
    const { start, from } = this.problem.order;
    while (order.length < goal) {
      let node: number;
      let edge: number;
      if (path.length > 0) {
        node = path.pop();
        edge = nextEdges.pop();
      } else {
        while (earliest[walk.nextRoot] !== 0) walk.nextRoot++;
        node = walk.nextRoot;
        edge = start[node];
      }
      for (;;) {
        earliest[node] = ON_PATH;
        let next: number = previousInThread[node];
        if (next === NONE || earliest[next] !== 0) {
          while (edge < start[node + 1] && earliest[from[edge]] !== 0) edge++;
          if (edge === start[node + 1]) break;
          next = from[edge];
        }
        path.push(node);
        nextEdges.push(edge);
        node = next;
        edge = start[node];
      }
      let time =
        previousInThread[node] === NONE ? 0 : Math.max(0, earliest[previousInThread[node]]);
      for (edge = start[node]; edge < start[node + 1]; edge++) {
        time = Math.max(time, earliest[from[edge]]);
      }
      earliest[node] = time + 1;
      order.push(node);
    }
  }

  private walkBackwards(order: Int32Array, first: number, end: number): void {
    const { latest, previousInThread } = this;
    const { start, from } = this.problem.order;
    for (let index = end - 1; index >= first; index--) {
      const node = order[index];
      const time = latest[node] - 1;
      const previous = previousInThread[node];
      if (previous !== NONE) latest[previous] = Math.min(latest[previous], time);
      for (let edge = start[node]; edge < start[node + 1]; edge++) {
        latest[from[edge]] = Math.min(latest[from[edge]], time);
      }
    }
  }

  /**
   * A finer estimate. Each node drifts towards the middle of its neighbours, and a spring draws
   * each read to its write, stiffer the shorter that blocks are next to the gaps within a thread.
   */
  *relax(blocks: Blocks): Task<Float64Array> {
    const { size, threadCount, addressCount } = this.problem;
    const stiffness = Math.min(4, ((blocks.count / size) * threadCount) / addressCount);
    const column = (): Float64Array => new Float64Array(size);
    const forces = { times: column(), below: column(), above: column(), pull: column(), stiffness };
    for (let node = 0; node < size; node++) {
      forces.times[node] = this.earliest[node] + this.latest[node];
    }
    const springs = countSprings(this.problem);
    for (let round = 0; round < RELAXATION_ROUNDS; round++) {
      forces.above.fill(Infinity);
      forces.pull.fill(0);
      for (let first = 0; first < size; first += NODES_IN_A_SLICE) {
        this.gatherForces(forces, first, Math.min(size, first + NODES_IN_A_SLICE));
        yield;
      }
      applyForces(forces, springs);
    }
    return forces.times;
  }

  private gatherForces({ times, below, above, pull }: Forces, first: number, end: number): void {
    const { sources, order } = this.problem;
    for (let node = first; node < end; node++) {
      const time = times[node];
      let floor = -Infinity;
      // The edge past the last stands for program order.
      for (let edge = order.start[node]; edge <= order.start[node + 1]; edge++) {
        const before =
          edge < order.start[node + 1] ? order.from[edge] : this.previousInThread[node];
        if (before === NONE) continue;
        if (times[before] > floor) floor = times[before];
        if (time < above[before]) above[before] = time;
      }
      below[node] = floor === -Infinity ? time : floor;
      if (sources[node] >= 0) {
        pull[node] += times[sources[node]];
        pull[sources[node]] += time;
      }
    }
  }
}

interface Forces {
  times: Float64Array;
  /** The time of each node's latest predecessor, and of its earliest successor. */
  below: Float64Array;
  above: Float64Array;
  /** The sum of the times at the far ends of each node's springs. */
  pull: Float64Array;
  stiffness: number;
}

function applyForces({ times, below, above, pull, stiffness }: Forces, springs: Int32Array): void {
  for (let node = 0; node < times.length; node++) {
    const ceiling = above[node] === Infinity ? times[node] : above[node];
    const sum = times[node] + below[node] + ceiling + stiffness * pull[node];
    times[node] = sum / (3 + stiffness * springs[node]);
  }
}

function countSprings({ sources }: OrderingProblem): Int32Array {
  const springs = new Int32Array(sources.length);
  for (let node = 0; node < sources.length; node++) {
    if (sources[node] < 0) continue;
    springs[node]++;
    springs[sources[node]]++;
  }
  return springs;
}

function linkThreads({ size, threads, threadCount }: OrderingProblem): Int32Array {
  const previous = new Int32Array(size).fill(NONE, threads.length);
  const last = new Int32Array(threadCount).fill(NONE);
  for (let node = 0; node < threads.length; node++) {
    previous[node] = last[threads[node]];
    last[threads[node]] = node;
  }
  return previous;
}
