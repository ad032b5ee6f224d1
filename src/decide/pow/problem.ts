import { INITIAL, NONE, type History } from "../../history/history.js";
import { FENCE, RMW } from "../../history/kinds.js";
import type { OrderingProblem } from "../../engine/problem.js";
import type { Sources } from "../sources.js";
import type { Task } from "../../base/task.js";
import { PowBuilder } from "./builder.js";
import { orderFencesByClock } from "./global-clock.js";
import { OperationOrder } from "./operation-order.js";
import { ValueOrder } from "./value-order.js";

/**
 * POW's constraints as an ordering problem of linear size, which has a solution exactly when they
 * do. Its writes and reads are the commits and bindings of ValueOrder; the operations themselves
 * are only ordered.
 */
export interface PowProblem extends OrderingProblem {
  fences: number[];
  /** The operation that each node stands for, or NONE. */
  owners: Int32Array;
  /** See ValueOrder. */
  sightings: Int32Array;
}

/** An open read keeps its place among the operations, and its value is ignored. */
export function* powProblem(
  history: History,
  sources: Sources,
  globalClock: boolean,
): Task<PowProblem> {
  const { kinds, addressNames, threadIds } = history.columns;
  const builder = new PowBuilder(history, sources);
  const operations = new OperationOrder(builder);
  const values = new ValueOrder(builder);
  for (const thread of builder.threads()) {
    operations.add(thread);
    yield;
    values.add(thread);
    yield;
  }
  values.finish();
  const fences: number[] = [];
  for (let id = kinds.indexOf(FENCE); id >= 0; id = kinds.indexOf(FENCE, id + 1)) fences.push(id);
  if (globalClock) orderFencesByClock(builder, fences);
  yield;

  const { owners, edges } = builder;
  const column = (): Int32Array => new Int32Array(owners.length).fill(NONE);
  const problem: PowProblem = {
    size: owners.length,
    addressCount: addressNames.length,
    addresses: column(),
    sources: column(),
    chains: column(),
    chainCount: 0,
    order: edges.toGraph(owners.length),
    threads: history.columns.threads,
    threadCount: threadIds.length,
    fences,
    owners,
    sightings: values.sightings.view(),
  };
  yield;
  describeAccesses(problem, builder, values);
  return problem;
}

/** Fills in the address, source and chain of each commit and binding. */
function describeAccesses(problem: PowProblem, builder: PowBuilder, values: ValueOrder): void {
  const { kinds, addresses } = builder.history.columns;
  const { commits, bindings } = values;
  const chainOfAddress = new Int32Array(problem.addressCount).fill(NONE);
  for (const thread of builder.threads()) {
    const firstChain = problem.chainCount;
    for (const id of thread) {
      const address = addresses[id];
      const store = kinds[id] === FENCE ? NONE : values.firstSeen(id);
      const source = store === INITIAL || store === NONE ? store : commits[store];
      if (bindings[id] !== NONE) {
        problem.addresses[bindings[id]] = address;
        problem.sources[bindings[id]] = source;
      }
      if (commits[id] === NONE) continue;
      if (chainOfAddress[address] < firstChain) chainOfAddress[address] = problem.chainCount++;
      problem.addresses[commits[id]] = address;
      problem.chains[commits[id]] = chainOfAddress[address];
      if (kinds[id] === RMW) problem.sources[commits[id]] = source;
    }
  }
}
