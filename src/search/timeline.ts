import { NONE } from "../history/history.js";
import type { OrderingProblem } from "../problem/problem.js";
import { inSlices, type Task } from "../runtime/task.js";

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
  /**
   * The time of the node of each thread that was timed last. Dropped program order can close a
   * cycle, and these carry time on across the gap that this leaves.
   */
  private readonly threadTimes: Int32Array;
  /** The nodes in the order they were timed. */
  private readonly order: Int32Array;
  private nextRoot = 0;
  /** The path of a depth-first walk: each node, and then its next edge. */
  private readonly path: Int32Array;
  private pathLength = 0;

  constructor(private readonly problem: OrderingProblem) {
    this.earliest = new Int32Array(problem.size);
    this.latest = new Int32Array(problem.size);
    this.previousInThread = linkThreads(problem);
    this.threadTimes = new Int32Array(problem.threadCount);
    this.order = new Int32Array(problem.size);
    this.path = new Int32Array(2 * problem.size);
  }

  *measure(): Task<void> {
    const { size } = this.problem;
    yield* inSlices(size, (first, end) => this.walkForwards(first, end));
    this.threadTimes.fill(0);
    yield* inSlices(size, (first, end) => this.walkBackwards(size - end, size - first));
  }

  /** Fills a range of `order`, ignoring any edge that would close a cycle. */
  private walkForwards(first: number, end: number): void {
    const { earliest, previousInThread, threadTimes, order, path } = this;
    const { threads } = this.problem;
    const { start, from } = this.problem.order;
    let { pathLength } = this;
    for (let place = first; place < end; place++) {
      if (pathLength === 0) {
        while (earliest[this.nextRoot] !== 0) this.nextRoot++;
        path[pathLength++] = this.nextRoot;
        path[pathLength++] = start[this.nextRoot];
      }
      let edge = path[--pathLength];
      let node = path[--pathLength];
      for (;;) {
        earliest[node] = ON_PATH;
        let next: number = previousInThread[node];
        if (next === NONE || earliest[next] !== 0) {
          while (edge < start[node + 1] && earliest[from[edge]] !== 0) edge++;
          if (edge === start[node + 1]) break;
          next = from[edge];
        }
        path[pathLength++] = node;
        path[pathLength++] = edge;
        node = next;
        edge = start[node];
      }
      let time = node < threads.length ? threadTimes[threads[node]] : 0;
      for (edge = start[node]; edge < start[node + 1]; edge++) {
        time = Math.max(time, earliest[from[edge]]);
      }
      earliest[node] = time + 1;
      if (node < threads.length) threadTimes[threads[node]] = time + 1;
      order[place] = node;
    }
    this.pathLength = pathLength;
  }

  private walkBackwards(first: number, end: number): void {
    const { latest, threadTimes, order } = this;
    const { threads } = this.problem;
    const { start, from } = this.problem.order;
    for (let place = end - 1; place >= first; place--) {
      const node = order[place];
      if (node < threads.length) {
        latest[node] = Math.min(latest[node], threadTimes[threads[node]]);
        threadTimes[threads[node]] = latest[node] - 1;
      }
      for (let edge = start[node]; edge < start[node + 1]; edge++) {
        latest[from[edge]] = Math.min(latest[from[edge]], latest[node] - 1);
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
