import type { Task } from "../../base/task.js";
import { READS_FROM } from "../../engine/graph.js";
import type { OrderingProblem } from "../../engine/problem.js";
import { NONE, type History } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import { pow } from "../../models/pow.js";
import { ATOMIC_STORE } from "../../models/rules.js";
import { putAtomicsAfterOtherReads, putFinalWritesLast } from "../lowering/atomics-and-finals.js";
import { EventNodes } from "../lowering/event-nodes.js";
import { ThreadOrder } from "../lowering/thread-order.js";
import type { Sources } from "../sources.js";
import { PowBuilder } from "./builder.js";
import { orderFencesByClock } from "./global-clock.js";
import { ValueOrder } from "./value-order.js";

/**
 * POW's constraints as an ordering problem of linear size, which has a solution exactly when they
 * do. Its writes and reads are the commits and bindings of ValueOrder; the events themselves, which
 * are its first nodes, are only ordered.
 */
export interface PowProblem extends OrderingProblem {
  /** The nodes of the fences, ascending. */
  fences: number[];
  /** The operation that each node stands for, or NONE. */
  owners: Int32Array;
  /** See ValueOrder. */
  sightings: Int32Array;
}

/** An open read keeps its place among the operations, and its value is ignored. */
export function* powProblem(
  history: History,
  given: Sources,
  globalClock: boolean,
): Task<PowProblem> {
  const builder = PowBuilder.of(history, given);
  const { edges, events, sources } = builder;
  const { kinds, threads, threadIds } = events.pieces.columns;
  yield* new ThreadOrder(new EventNodes(builder, events), pow).addThreads();
  addReadsFrom(builder);
  const fences: number[] = [];
  for (let at = kinds.indexOf(FENCE); at >= 0; at = kinds.indexOf(FENCE, at + 1)) fences.push(at);
  if (globalClock) orderFencesByClock(builder, fences);
  const values = new ValueOrder(builder);
  for (const thread of builder.threads()) {
    yield;
    values.add(thread);
  }
  const accesses = describeAccesses(builder, values);
  yield;
  if (kinds.length > history.length) putAtomicsAfterOtherReads(accesses, edges);
  const lastCommits = new Map(sources.ofFinal);
  for (const [address, store] of lastCommits) lastCommits.set(address, values.commitOf(store));
  putFinalWritesLast(accesses, lastCommits, edges);
  return {
    ...accesses,
    order: edges.toGraph(accesses.size),
    threads,
    threadCount: threadIds.length,
    fences,
    owners: builder.owners.view(),
    sightings: values.sightings.view(),
  };
}

/** A load follows its store even within a thread. */
function addReadsFrom({ edges, sources: { ofRead } }: PowBuilder): void {
  for (let event = 0; event < ofRead.length; event++) edges.add(ofRead[event], event, READS_FROM);
}

/** The address, source and chain of each commit and binding. */
function describeAccesses(
  builder: PowBuilder,
  values: ValueOrder,
): Omit<OrderingProblem, "order" | "threads" | "threadCount"> {
  const { addresses: addressOf, addressNames } = builder.history.columns;
  const { commits, bindings } = values;
  const size = builder.owners.length;
  const [addresses, sources, chains] = Array.from({ length: 3 }, () =>
    new Int32Array(size).fill(NONE),
  );
  const chainOfAddress = new Int32Array(addressNames.length).fill(NONE);
  let chainCount = 0;
  for (const thread of builder.threads()) {
    const firstChain = chainCount;
    for (let position = 0; position < thread.length; position++) {
      const event = thread[position];
      const address = addressOf[event];
      const binding = bindings[event];
      const commit = commits[event];
      if (binding !== NONE) {
        addresses[binding] = address;
        sources[binding] = values.commitOf(values.seen[event]);
      }
      if (commit === NONE) continue;
      if (chainOfAddress[address] < firstChain) chainOfAddress[address] = chainCount++;
      addresses[commit] = address;
      chains[commit] = chainOfAddress[address];
      // The event before an atomic's store is its load.
      if (builder.events.traits[event] & ATOMIC_STORE)
        sources[commit] = values.commitOf(values.seen[event - 1]);
    }
  }
  return { size, addressCount: addressNames.length, addresses, sources, chains, chainCount };
}
