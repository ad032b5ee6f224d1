import { INITIAL, NONE } from "../../history/history.js";
import type { Blocks } from "../blocks.js";
import type { OrderingProblem } from "../problem.js";
import { larger, smaller } from "../../base/branchless.js";
import { inSlices, type Task } from "../../base/task.js";
import { SEARCH } from "../tuning.js";

const ON_PATH = -1;

/** Estimates of when each node ran, from the longest paths before and after it. */
export class Timeline {
  /** The soonest that each node can run, from 1. */
  readonly earliest: Int32Array;
  /** The latest that each node can run, up to 0. */
  readonly latest: Int32Array;
  /** The length of the longest path: what takes `latest` to the scale of `earliest`. */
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

  /** `withProgramOrder` counts all of it, even what a weak model drops, at each thread's pace. */
  constructor(
    private readonly problem: OrderingProblem,
    withProgramOrder: boolean,
  ) {
    this.threads = withProgramOrder ? problem.threads : new Int32Array(0);
    this.paces = pacesOf(this.threads, problem.threadCount);
    this.earliest = new Int32Array(problem.size);
    this.latest = new Int32Array(problem.size);
    this.previousInThread = linkThreads(this.threads, problem.threadCount);
    this.threadTimes = new Int32Array(problem.threadCount);
    this.order = new Int32Array(problem.size);
    this.path = new Int32Array(2 * problem.size);
  }

  *measure(): Task<void> {
    yield* inSlices(this.problem.size, (first, end) => this.walkForwards(first, end));
    yield* this.passBackwards();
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
    this.threadTimes.fill(0);
    return inSlices(size, (first, end) => this.walkBackwards(size - end, size - first));
  }

  private delayHeads({ heads, followers }: Blocks, first: number, end: number): void {
    const { earliest, latest, duration } = this;
    for (let block = first; block < end; block++) {
      const head = heads[block];
      let wanted = 0;
      for (let index = followers.start[block]; index < followers.start[block + 1]; index++) {
        wanted = larger(wanted, earliest[followers.members[index]] - 1);
      }
      earliest[head] = larger(earliest[head], smaller(wanted, latest[head] + duration));
    }
  }

  private hastenReads(first: number, end: number): void {
    const { earliest, latest, duration } = this;
    const { sources } = this.problem;
    for (let node = first; node < end; node++) {
      const source = sources[node];
      if (source === NONE) continue;
      const wanted = source === INITIAL ? -duration : latest[source] + 1;
      latest[node] = smaller(latest[node], larger(wanted, earliest[node] - duration));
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

  /** Fills a range of `order`, ignoring any edge that would close a cycle. */
  private walkForwards(first: number, end: number): void {
    const { earliest, previousInThread, order, path } = this;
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
        let next: number = node < previousInThread.length ? previousInThread[node] : NONE;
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
      this.putAfterPredecessors(node);
      this.duration = larger(this.duration, earliest[node]);
      order[place] = node;
    }
    this.pathLength = pathLength;
  }

  private walkBackwards(first: number, end: number): void {
    const { latest, threads, threadTimes, order } = this;
    const { start, from } = this.problem.order;
    for (let place = end - 1; place >= first; place--) {
      const node = order[place];
      if (node < threads.length) {
        latest[node] = smaller(latest[node], threadTimes[threads[node]]);
        threadTimes[threads[node]] = latest[node] - this.paces[threads[node]];
      }
      for (let edge = start[node]; edge < start[node + 1]; edge++) {
        latest[from[edge]] = smaller(latest[from[edge]], latest[node] - 1);
      }
    }
  }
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
