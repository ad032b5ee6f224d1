import { INITIAL, NONE } from "../../history/history.js";
import type { Blocks } from "../blocks.js";
import type { OrderingProblem } from "../problem.js";
import { zeros } from "../../base/arrays.js";
import { larger, smaller } from "../../base/branchless.js";
import { inSlices, type Task } from "../../base/task.js";
import { SEARCH } from "../tuning.js";

/**
 * Estimates of when each node ran, from the longest paths before and after it. The two walks are
 * closures, for which V8 takes the arrays for constants.
 */
export class Timeline {
  /** The soonest that each node can run, from 1. */
  readonly earliest: Int32Array;
  /** The latest that each node can run, up to `duration`. */
  readonly latest: Int32Array;
  /** The length of the longest path. */
  private duration = 0;
  private readonly previousInThread: Int32Array;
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

  /** The thread of each operation, or nothing if only the problem's own edges count. */
  private readonly threads: Int32Array;
  /** How long an operation of each thread takes. */
  private readonly paces: Int32Array;

  private constructor(
    private readonly problem: OrderingProblem,
    withProgramOrder: boolean,
  ) {
    this.threads = withProgramOrder ? problem.threads : new Int32Array(0);
    this.paces = pacesOf(this.threads, problem.threadCount);
    this.earliest = zeros(problem.size);
    this.latest = new Int32Array(problem.size);
    this.previousInThread = linkThreads(this.threads, problem.threadCount);
    this.threadTimes = new Int32Array(problem.threadCount);
    this.order = new Int32Array(problem.size);
    this.path = new Int32Array(2 * problem.size);
  }

  /** `withProgramOrder` counts all of it, even what a weak model drops, at each thread's pace. */
  static *measure(problem: OrderingProblem, withProgramOrder: boolean): Task<Timeline> {
    const timeline = new Timeline(problem, withProgramOrder);
    yield* inSlices(problem.size, timeline.walkForwards);
    timeline.latest.fill(timeline.duration);
    yield* timeline.passBackwards();
    return timeline;
  }

  /**
   * Narrows the estimates by assuming that blocks are as short as they can be: each write is put
   * off until its last read, and each read is brought forward to its write, as far as paths allow.
   */
  *tighten(blocks: Blocks): Task<void> {
    const { size, addressCount } = this.problem;
    yield* inSlices(blocks.count, (first, end) =>
      this.delayHeads(blocks, Math.max(first, addressCount), end),
    );
    this.threadTimes.fill(0);
    yield* inSlices(size, (first, end) => this.retime(first, end));
    yield* inSlices(size, (first, end) => this.hastenReads(first, end));
    yield* this.passBackwards();
  }

  private passBackwards(): Task<void> {
    const { size } = this.problem;
    this.threadTimes.fill(this.duration);
    return inSlices(size, (first, end) => this.walkBackwards(size - end, size - first));
  }

  private delayHeads({ heads, followers }: Blocks, first: number, end: number): void {
    const { earliest, latest } = this;
    for (let block = first; block < end; block++) {
      const head = heads[block];
      let wanted = 0;
      for (let index = followers.start[block]; index < followers.start[block + 1]; index++) {
        wanted = larger(wanted, earliest[followers.members[index]] - 1);
      }
      earliest[head] = larger(earliest[head], smaller(wanted, latest[head]));
    }
  }

  private hastenReads(first: number, end: number): void {
    const { earliest, latest } = this;
    const { sources } = this.problem;
    for (let node = first; node < end; node++) {
      const source = sources[node];
      if (source === NONE) continue;
      const wanted = source === INITIAL ? 0 : latest[source] + 1;
      latest[node] = smaller(latest[node], larger(wanted, earliest[node]));
    }
  }

  private retime(first: number, end: number): void {
    for (let place = first; place < end; place++) this.putAfterPredecessors(this.order[place]);
  }

  private putAfterPredecessors(node: number): void {
    const { earliest, threads, threadTimes } = this;
    const { order } = this.problem;
    let time =
      node < threads.length ? threadTimes[threads[node]] + this.paces[threads[node]] - 1 : 0;
    for (let edge = order.start[node]; edge < order.start[node + 1]; edge++) {
      time = larger(time, earliest[order.from[edge]]);
    }
    time = earliest[node] = larger(earliest[node], time + 1);
    if (node < threads.length) threadTimes[threads[node]] = time;
  }

  /** Fills a range of `order`, ignoring any edge that would close a cycle. A node on the path has
   * the latest time of its predecessors so far in `earliest`, inverted. */
  private readonly walkForwards = (first: number, end: number): void => {
    const { earliest, previousInThread, order, path } = this;
    const { start, from } = this.problem.order;
    const { threads, threadTimes, paces } = this;
    const inThreads = threads.length;
    let { pathLength, nextRoot, duration } = this;
    for (let place = first; place < end; place++) {
      if (pathLength === 0) {
        while (earliest[nextRoot] !== 0) nextRoot++;
        path[pathLength++] = nextRoot;
        path[pathLength++] = start[nextRoot];
        earliest[nextRoot] = ~0;
      }
      let edge = path[--pathLength];
      let node = path[--pathLength];
      let time = ~earliest[node];
      for (;;) {
        let next: number = node < inThreads ? previousInThread[node] : NONE;
        if (next === NONE || earliest[next] !== 0) {
          const endEdge = start[node + 1];
          for (; edge < endEdge; edge++) {
            const before = earliest[(next = from[edge])];
            if (before === 0) break;
            time = larger(time, before);
          }
          if (edge === endEdge) break;
        }
        earliest[node] = ~time;
        path[pathLength++] = node;
        path[pathLength++] = edge;
        node = next;
        edge = start[node];
        earliest[node] = ~(time = 0);
      }
      if (node < inThreads) {
        const thread = threads[node];
        threadTimes[thread] = time = larger(time + 1, threadTimes[thread] + paces[thread]);
      } else time++;
      earliest[node] = time;
      duration = larger(duration, time);
      order[place] = node;
    }
    this.pathLength = pathLength;
    this.nextRoot = nextRoot;
    this.duration = duration;
  };

  private readonly walkBackwards = (first: number, end: number): void => {
    const { latest, threads, threadTimes, order } = this;
    const { start, from } = this.problem.order;
    for (let place = end - 1; place >= first; place--) {
      const node = order[place];
      if (node < threads.length) {
        latest[node] = smaller(latest[node], threadTimes[threads[node]]);
        threadTimes[threads[node]] = latest[node] - this.paces[threads[node]];
      }
      const bound = latest[node] - 1;
      for (let edge = start[node], endEdge = start[node + 1]; edge < endEdge; edge++) {
        const before = from[edge];
        latest[before] = smaller(latest[before], bound);
      }
    }
  };
}

/** Threads mostly run side by side, so one with fewer operations was probably slower. */
function pacesOf(threads: Int32Array, threadCount: number): Int32Array {
  const lengths = new Int32Array(threadCount);
  for (let node = 0; node < threads.length; node++) lengths[threads[node]]++;
  const longest = lengths.reduce(larger, 0);
  const slowest = Math.min(SEARCH.slowestPace, Math.ceil(SEARCH.longestTime / threads.length));
  return lengths.map((length) => Math.min(slowest, Math.round(longest / length)));
}

function linkThreads(threads: Int32Array, threadCount: number): Int32Array {
  const previous = new Int32Array(threads.length);
  const last = new Int32Array(threadCount).fill(NONE);
  for (let node = 0; node < threads.length; node++) {
    previous[node] = last[threads[node]];
    last[threads[node]] = node;
  }
  return previous;
}
