import { NONE } from "../history/history.js";
import type { Blocks } from "../problem/blocks.js";
import type { OrderingProblem } from "../problem/problem.js";
import { inSlices, type Task } from "../runtime/task.js";
import type { Timeline } from "./timeline.js";

const ROUNDS = 10;
const GREATEST_STIFFNESS = 4;

/**
 * A finer estimate of when each node ran. Each drifts towards the middle of its neighbours, and a
 * spring draws each read to its write: the shorter that blocks are likely to be, next to the gaps
 * within a thread, the stiffer the spring.
 */
export function* relaxTimes(
  problem: OrderingProblem,
  blocks: Blocks,
  timeline: Timeline,
): Task<Float64Array> {
  const { size, threadCount, addressCount } = problem;
  const blockLength = (addressCount * size) / blocks.count;
  const stiffness = Math.min(GREATEST_STIFFNESS, threadCount / blockLength);
  const relaxation = new Relaxation(problem, timeline, stiffness);
  yield* inSlices(size, (first, end) => relaxation.place(first, end));
  for (let round = 0; round < ROUNDS; round++) {
    yield* inSlices(size, (first, end) => relaxation.gatherForces(first, end));
    yield* inSlices(size, (first, end) => relaxation.move(first, end));
  }
  return relaxation.times;
}

class Relaxation {
  readonly times: Float64Array;
  /** The time of each node's earliest successor. */
  private readonly ceilings: Float64Array;
  /** The weighted sum of the other times that draw each node, and the sum of all the weights. */
  private readonly pulls: Float64Array;
  private readonly weights: Float64Array;

  constructor(
    private readonly problem: OrderingProblem,
    private readonly timeline: Timeline,
    private readonly stiffness: number,
  ) {
    this.times = new Float64Array(problem.size);
    this.ceilings = new Float64Array(problem.size).fill(Infinity);
    this.pulls = new Float64Array(problem.size);
    // A node's own time, its latest predecessor and its earliest successor count once each.
    this.weights = new Float64Array(problem.size).fill(3);
  }

  place(first: number, end: number): void {
    const { earliest, latest } = this.timeline;
    for (let node = first; node < end; node++) {
      this.times[node] = earliest[node] + latest[node];
      const source = this.problem.sources[node];
      if (source < 0) continue;
      this.weights[node] += this.stiffness;
      this.weights[source] += this.stiffness;
    }
  }

  gatherForces(first: number, end: number): void {
    const { times, ceilings, pulls, stiffness } = this;
    const { previousInThread } = this.timeline;
    const { start, from } = this.problem.order;
    for (let node = first; node < end; node++) {
      const time = times[node];
      let floor = -Infinity;
      // The edge past the last stands for program order.
      for (let edge = start[node]; edge <= start[node + 1]; edge++) {
        const before = edge < start[node + 1] ? from[edge] : previousInThread[node];
        if (before === NONE) continue;
        if (times[before] > floor) floor = times[before];
        if (time < ceilings[before]) ceilings[before] = time;
      }
      pulls[node] += floor === -Infinity ? time : floor;
      const source = this.problem.sources[node];
      if (source < 0) continue;
      pulls[node] += stiffness * times[source];
      pulls[source] += stiffness * time;
    }
  }

  move(first: number, end: number): void {
    const { times, ceilings, pulls, weights } = this;
    for (let node = first; node < end; node++) {
      const ceiling = ceilings[node] === Infinity ? times[node] : ceilings[node];
      times[node] = (times[node] + ceiling + pulls[node]) / weights[node];
      ceilings[node] = Infinity;
      pulls[node] = 0;
    }
  }
}
