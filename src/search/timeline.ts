import { NONE } from "../history/history.js";
import type { OrderingProblem } from "../problem/problem.js";
import { IntList } from "../runtime/arrays.js";
import type { Task } from "../runtime/task.js";

const NODES_IN_A_SLICE = 1 << 16;
const ON_PATH = -1;

/**
 * Estimates of when each node ran, from the longest paths before and after it. Program order
 * counts here even where the model drops it, since real machines mostly keep to it.
 */
export class Timeline {
  /** The soonest that each node can run, from 1. */
  readonly earliest: Int32Array;
  /** The latest that each node can run, up to 0. */
  readonly latest: Int32Array;
  readonly previousInThread: Int32Array;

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
