import { NONE } from "../../history/history.js";
import type { Graph } from "../graph.js";
import type { OrderingProblem } from "../problem.js";
import { topologicalOrder } from "../topological-order.js";
import { finish, type Task } from "../../base/task.js";
import { Clocks } from "./clocks.js";
import { WriteLanes } from "./write-lanes.js";
import { SLICES } from "../tuning.js";

/** The number of pairs of writes to one address, initial writes left out. */
export function countWritePairs({ addresses, addressCount, chains }: OrderingProblem): number {
  // The first cell is for the address NONE. A branch on the kind would mispredict half the time.
  const writes = new Int32Array(addressCount + 1);
  for (let node = 0; node < chains.length; node++)
    writes[addresses[node] + 1] += Number(chains[node] !== NONE);
  return writes.reduce((pairs, count) => pairs + (count * (count - 1)) / 2, 0);
}

/** How many of those pairs an acyclic graph leaves unordered. */
export function* countOpenPairs(problem: OrderingProblem, storeOrder: Graph): Task<number> {
  const { lanes, clocks, order } = yield* prepare(problem, storeOrder);
  let ordered = 0;
  const count = (_: number, first: number, end: number): void => void (ordered += end - first);
  for (const bands = clocks.bands(); !bands.next().done;) {
    yield* clocks.update(storeOrder, order);
    for (let first = 0; first < lanes.writes.length; first += SLICES.comparedNodes) {
      for (const write of lanes.writes.subarray(first, first + SLICES.comparedNodes)) {
        visitEarlierWrites(lanes, clocks, write, problem.addresses[write], count);
      }
      yield;
    }
  }
  return countWritePairs(problem) - ordered;
}

/** The pairs `[earlier, later]` of writes to one address that an acyclic graph orders. */
export function* orderedPairs(
  problem: OrderingProblem,
  storeOrder: Graph,
): Generator<[number, number]> {
  const { lanes, clocks, order } = finish(prepare(problem, storeOrder));
  for (const bands = clocks.bands(); !bands.next().done;) {
    finish(clocks.update(storeOrder, order));
    for (const later of lanes.writes) {
      const runs: Int32Array[] = [];
      visitEarlierWrites(lanes, clocks, later, problem.addresses[later], (_, first, end) => {
        if (first < end) runs.push(lanes.writes.subarray(first, end));
      });
      for (const run of runs) for (const earlier of run) yield [earlier, later];
    }
  }
}

function* prepare(
  problem: OrderingProblem,
  storeOrder: Graph,
): Task<{ lanes: WriteLanes; clocks: Clocks; order: Int32Array }> {
  const { order } = yield* topologicalOrder(storeOrder);
  if (!order) throw new Error("a store order has a cycle");
  return { lanes: new WriteLanes(problem), clocks: new Clocks(problem, order.length), order };
}

/** For each lane of the clocks' band, gives the range of `lanes.writes` that precedes a write. */
export function visitEarlierWrites(
  lanes: WriteLanes,
  clocks: Clocks,
  write: number,
  address: number,
  visit: (lane: number, first: number, end: number) => void,
): void {
  const row = write * clocks.width - clocks.firstChain;
  const endLane = lanes.laneFrom(address, clocks.firstChain + clocks.width);
  for (let lane = lanes.laneFrom(address, clocks.firstChain); lane < endLane; lane++) {
    const cell = clocks.cells[row + lanes.chains[lane]];
    visit(lane, lanes.start[lane], lanes.endBelow(lane, cell === write + 1 ? write : cell));
  }
}
