import { NONE, type History } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import type { Lowered } from "../lowering/lowered.js";
import { EdgeList, PROGRAM_ORDER } from "../../engine/graph.js";
import type { OrderingProblem } from "../../engine/problem.js";
import type { Sources } from "../sources.js";
import { groupByKey, membersOf } from "../../base/arrays.js";

/**
 * An ordering problem in which some reads and final values ask for a value, not for a write. Such
 * a read returns its thread's last store to the address while that is still to come in memory
 * order, and otherwise what memory holds.
 */
export interface OpenProblem {
  history: History;
  sources: Sources;
  /** All that holds whichever writes the open reads return. */
  problem: OrderingProblem;
  values: Values;
  /** For each open read, its thread's last earlier store to the address. Otherwise NONE. */
  ownStores: Int32Array;
}

/** Numbers for the pairs of address and value that are asked for. All others are NONE. */
export interface Values {
  count: number;
  /** By id, for open reads. */
  loaded: Int32Array;
  /** By id. */
  stored: Int32Array;
  /** By address. */
  initial: Int32Array;
  /** By address, for open final values. */
  final: Int32Array;
}

export function openProblemOf(history: History, sources: Sources, lowered: Lowered): OpenProblem {
  const values = numberValues(history, sources);
  const ownStores = findOwnStores(history, values);
  const problem = lowered.problem(sources);
  const edges = EdgeList.of(problem.order);
  for (const read of sources.openReads) {
    // A read cannot pass a store of its own that has another value.
    const store = ownStores[read];
    if (values.stored[store] !== values.loaded[read]) edges.add(store, read, PROGRAM_ORDER);
  }
  const order = edges.toGraph(problem.size);
  return { history, sources, problem: { ...problem, order }, values, ownStores };
}

function numberValues({ columns, length }: History, sources: Sources): Values {
  const { kinds, addresses, addressNames, readValues, writeValues } = columns;
  const none = (cells: number): Int32Array => new Int32Array(cells).fill(NONE);
  const [loaded, stored] = [none(length), none(length)];
  const [initial, final] = [none(addressNames.length), none(addressNames.length)];
  const numbers = new Map<number, Map<number, number>>();
  let count = 0;
  const ask = (address: number, value: number): number => {
    const ofAddress = numbers.get(address) ?? new Map<number, number>();
    numbers.set(address, ofAddress);
    if (!ofAddress.has(value)) ofAddress.set(value, count++);
    return ofAddress.get(value) as number;
  };
  for (const read of sources.openReads) loaded[read] = ask(addresses[read], readValues[read]);
  for (const address of sources.openFinals) {
    final[address] = ask(address, columns.final.get(address)?.value ?? 0);
  }
  for (let id = 0; id < length; id++) {
    if (kinds[id] & WRITE) stored[id] = numbers.get(addresses[id])?.get(writeValues[id]) ?? NONE;
  }
  for (const [address, ofAddress] of numbers) {
    initial[address] = ofAddress.get(columns.initial.get(address)?.value ?? 0) ?? NONE;
  }
  return { count, loaded, stored, initial, final };
}

function findOwnStores({ columns, length }: History, values: Values): Int32Array {
  const { kinds, addresses, addressNames, threads, threadIds } = columns;
  const ownStores = new Int32Array(length).fill(NONE);
  const lastStores = new Int32Array(addressNames.length).fill(NONE);
  const byThread = groupByKey(threads, threadIds.length);
  for (let thread = 0; thread < threadIds.length; thread++) {
    for (const id of membersOf(byThread, thread)) {
      if (kinds[id] & READ && values.loaded[id] !== NONE) {
        const store = lastStores[addresses[id]];
        if (threads[store] === thread) ownStores[id] = store;
      }
      if (kinds[id] & WRITE) lastStores[addresses[id]] = id;
    }
  }
  return ownStores;
}

/** Sources with some of the open reads, and of the open final values by address, settled. */
export function withSources(
  sources: Sources,
  reads: Map<number, number>,
  finals: Map<number, number>,
): Sources {
  const ofRead = sources.ofRead.slice();
  for (const [read, source] of reads) ofRead[read] = source;
  return {
    ...sources,
    ofRead,
    ofFinal: new Map([...sources.ofFinal, ...finals]),
    openReads: sources.openReads.filter((read) => !reads.has(read)),
    openFinals: sources.openFinals.filter((address) => !finals.has(address)),
  };
}
