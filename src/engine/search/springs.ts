import { inSlices, type Task } from "../../base/task.js";
import { NONE } from "../../history/history.js";
import type { OrderingProblem } from "../problem.js";
import { topologicalOrder } from "../topological-order.js";
import { SEARCH } from "../tuning.js";

/**
 * Estimates when each node ran, by least squares: as if springs held each strand of operations at an
 * even pace, and each read a little after its write. Unlike longest paths, this gains from every
 * read, which counts when threads are many. A strand is a thread, or its loads or its stores where
 * stores may lag.
 */
export function* timesBySprings(problem: OrderingProblem): Task<Int32Array> {
  const springs = new Springs(problem);
  const { length } = problem.threads;
  const { nodes, least, most } = SEARCH.springRounds;
  const rounds = Math.min(Math.max(nodes / length, least), most);
  for (let round = 0; round < rounds; round++) {
    springs.pulls.fill(0);
    yield* inSlices(length, (first, end) => springs.pullByReads(first, end));
    yield* inSlices(length, (first, end) => springs.eliminate(first, end));
    yield* inSlices(length, (first, end) => springs.substitute(length - end, length - first));
  }
  const { order } = yield* topologicalOrder(problem.order);
  return keepingEdges(problem, springs.times, order);
}

/** Each round solves every strand exactly, as a tridiagonal system, with the others held still. */
class Springs {
  readonly times: Float64Array;
  /** By operation: the force of its reads' springs, and then the right side of its equation. */
  readonly pulls: Float64Array;
  /** By operation: the stiffness of those springs, and how far it follows the next in its strand. */
  private readonly stiffness: Float32Array;
  private readonly following: Float32Array;
  private readonly strands: Int32Array;
  private readonly previous: Int32Array;
  private readonly next: Int32Array;
  /** By strand: the time from one operation to the next. */
  private readonly paces: Float64Array;
  /** By address: how long a value lasts, and the stiffness of a read's spring. */
  private readonly lifetimes: Float64Array;
  private readonly readStiffness: Float64Array;

  constructor(private readonly problem: OrderingProblem) {
    const { threads, threadCount, chains, addresses, addressCount } = problem;
    const { length } = threads;
    const storesLag = letsLoadsPass(problem);
    this.strands = threads.map(
      (thread, node) => 2 * thread + (storesLag && chains[node] !== NONE ? 1 : 0),
    );
    this.times = new Float64Array(length);
    this.pulls = new Float64Array(length);
    this.stiffness = new Float32Array(length).fill(SEARCH.springInertia);
    this.following = new Float32Array(length);
    this.previous = new Int32Array(length);
    this.next = new Int32Array(length).fill(NONE);
    const strandLengths = this.linkStrands(2 * threadCount);
    this.paces = strandLengths.map((count) => length / count);
    const storeCounts = new Float64Array(addressCount);
    for (let node = 0; node < length; node++) {
      this.times[node] *= this.paces[this.strands[node]];
      if (chains[node] !== NONE) storeCounts[addresses[node]]++;
    }
    const usualPace = strandLengths.filter((count) => count > 0).length;
    this.lifetimes = storeCounts.map((count) => length / (count + 1));
    this.readStiffness = this.lifetimes.map(
      (lifetime) => SEARCH.burstiness * (usualPace / lifetime) ** 2,
    );
    for (let read = 0; read < length; read++) {
      const write = this.foreignSource(read);
      if (write === NONE) continue;
      this.stiffness[read] += this.readStiffness[addresses[read]];
      this.stiffness[write] += this.readStiffness[addresses[read]];
    }
  }

  pullByReads(first: number, end: number): void {
    const { times, pulls, lifetimes, readStiffness } = this;
    for (let read = first; read < end; read++) {
      const write = this.foreignSource(read);
      if (write === NONE) continue;
      const address = this.problem.addresses[read];
      pulls[read] += readStiffness[address] * (times[write] + lifetimes[address]);
      pulls[write] += readStiffness[address] * (times[read] - lifetimes[address]);
    }
  }

  eliminate(first: number, end: number): void {
    const { times, pulls, following, previous, next } = this;
    for (let node = first; node < end; node++) {
      const pace = this.paces[this.strands[node]];
      let stiffness = this.stiffness[node];
      let pull = pulls[node] + SEARCH.springInertia * times[node];
      if (previous[node] !== NONE) {
        stiffness += 1 - following[previous[node]];
        pull += pulls[previous[node]] + pace;
      }
      if (next[node] !== NONE) {
        stiffness += 1;
        pull -= pace;
      }
      following[node] = 1 / stiffness;
      pulls[node] = pull / stiffness;
    }
  }

  substitute(first: number, end: number): void {
    const { times, pulls, following, next } = this;
    for (let node = end - 1; node >= first; node--) {
      if (next[node] !== NONE) pulls[node] += following[node] * pulls[next[node]];
      times[node] += SEARCH.springDamping * (pulls[node] - times[node]);
    }
  }

  private foreignSource(read: number): number {
    const { sources, threads } = this.problem;
    const source = sources[read];
    return source >= 0 && source < threads.length && threads[source] !== threads[read]
      ? source
      : NONE;
  }

  /** Leaves each operation's place in its strand as its time, and returns the lengths of the strands. */
  private linkStrands(strandCount: number): Float64Array {
    const { strands, previous, next, times } = this;
    const lengths = new Float64Array(strandCount);
    const lasts = new Int32Array(strandCount).fill(NONE);
    for (let node = 0; node < strands.length; node++) {
      times[node] = lengths[strands[node]]++ + 0.5;
      previous[node] = lasts[strands[node]];
      if (previous[node] !== NONE) next[previous[node]] = node;
      lasts[strands[node]] = node;
    }
    return lengths;
  }
}

/** Whether some operation has no edge from the one before it in its thread. */
function letsLoadsPass({ threads, threadCount, order: { start, from } }: OrderingProblem): boolean {
  const lasts = new Int32Array(threadCount).fill(NONE);
  for (let node = 0; node < threads.length; node++) {
    const last = lasts[threads[node]];
    let edge = start[node];
    while (edge < start[node + 1] && from[edge] !== last) edge++;
    if (last !== NONE && edge === start[node + 1]) return true;
    lasts[threads[node]] = node;
  }
  return false;
}

/** Halfway between the estimates pushed later, and pulled earlier, until they keep every edge. */
function keepingEdges(
  { size, order: { start, from } }: OrderingProblem,
  estimates: Float64Array,
  order: Int32Array = new Int32Array(0),
): Int32Array {
  const { length } = estimates;
  const later = new Int32Array(size).fill(-length);
  const earlier = new Int32Array(size).fill(2 * length);
  for (let node = 0; node < length; node++) {
    later[node] = earlier[node] = Math.min(Math.max(estimates[node], -length), 2 * length);
  }
  for (let place = 0; place < order.length; place++) {
    const [forwards, backwards] = [order[place], order[order.length - 1 - place]];
    for (let edge = start[forwards]; edge < start[forwards + 1]; edge++) {
      later[forwards] = Math.max(later[forwards], later[from[edge]] + 1);
    }
    for (let edge = start[backwards]; edge < start[backwards + 1]; edge++) {
      earlier[from[edge]] = Math.min(earlier[from[edge]], earlier[backwards] - 1);
    }
  }
  return later.map((time, node) => length + ((time + earlier[node]) >> 1));
}
