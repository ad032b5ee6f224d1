import { INITIAL, NONE, type History } from "../../history/history.js";
import { FENCE, READ, WRITE } from "../../history/kinds.js";
import { idsByThread, type VerifiableModel } from "./axioms.js";
import { respectsSynchronisation } from "./synchronisation.js";

/** Whether `order` is a memory order that satisfies the model's local axioms and value axiom. */
export function isWitness(history: History, model: VerifiableModel, order: unknown): boolean {
  const positions = positionsIn(order, history.length);
  if (positions === undefined) return false;
  const witness = order as number[];
  const threads = idsByThread(history);
  if (history.columns.kinds.some((kind) => kind > FENCE)) {
    if (model !== "sc" || !respectsSynchronisation(history, threads, witness)) return false;
  }
  const ownStores = ownEarlierStores(history, threads);
  return (
    keepsThreadOrder(history, model, threads, positions) &&
    (model !== "wmo" || threads.every((ids) => keepsDependencies(history, ids, positions))) &&
    givesTheValues(history, witness, positions, ownStores)
  );
}

/** The place of each id, if `order` holds every id once. */
function positionsIn(order: unknown, length: number): Int32Array | undefined {
  if (!Array.isArray(order) || order.length !== length) return undefined;
  const positions = new Int32Array(length).fill(NONE);
  for (let position = 0; position < length; position++) {
    const id: unknown = order[position];
    if (typeof id !== "number" || !Number.isInteger(id) || positions[id] !== NONE) return undefined;
    positions[id] = position;
  }
  return positions;
}

/** For each access, the last store to its address that precedes it in its thread. */
function ownEarlierStores({ length, columns }: History, threads: Int32Array[]): Int32Array {
  const { kinds, addresses, addressNames } = columns;
  const ownStores = new Int32Array(length).fill(NONE);
  const lastStore = new Int32Array(addressNames.length).fill(NONE);
  for (const ids of threads) {
    for (const id of ids) {
      if (kinds[id] & READ) ownStores[id] = lastStore[addresses[id]];
      if (kinds[id] & WRITE) lastStore[addresses[id]] = id;
    }
    for (const id of ids) if (kinds[id] & WRITE) lastStore[addresses[id]] = NONE;
  }
  return ownStores;
}

function keepsThreadOrder(
  { columns: { kinds, addresses, addressNames } }: History,
  model: VerifiableModel,
  threads: Int32Array[],
  positions: Int32Array,
): boolean {
  // Each of these is the latest position among the thread's operations of some kind so far.
  const loadOf = new Int32Array(addressNames.length).fill(NONE);
  const storeTo = loadOf.slice();
  for (const ids of threads) {
    let [any, fence, load, store] = [NONE, NONE, NONE, NONE];
    for (const id of ids) {
      const kind = kinds[id];
      const address = addresses[id];
      const position = positions[id];
      if (model === "sc" || kind === FENCE) {
        if (position < any) return false;
        any = fence = position;
        continue;
      }
      if (position < fence || position < (model === "wmo" ? loadOf[address] : load)) return false;
      if (kind & WRITE) {
        if (position < (model === "tso" ? store : storeTo[address])) return false;
        store = storeTo[address] = position;
      }
      if (kind & READ) load = loadOf[address] = position;
      any = Math.max(any, position);
    }
    for (const id of ids) {
      if (addresses[id] !== NONE) loadOf[addresses[id]] = storeTo[addresses[id]] = NONE;
    }
  }
  return true;
}

/** A load precedes each later operation of its thread that was requested after its response. */
function keepsDependencies({ columns }: History, ids: Int32Array, positions: Int32Array): boolean {
  const { kinds, requestTimes, responseTimes } = columns;
  if (!requestTimes || !responseTimes) return true;
  const isAnsweredLoad = (id: number): boolean =>
    (kinds[id] & READ) !== 0 && responseTimes[id] !== NONE;
  const responses = Float64Array.from(ids.filter(isAnsweredLoad), (id) => responseTimes[id]).sort();
  // A Fenwick tree over the ranks of the responses: the latest position of the loads so far.
  const latest = new Int32Array(responses.length + 1).fill(NONE);
  let answered = 0;
  for (const id of ids) {
    // An operation with no request time has the last one given in its thread.
    if (requestTimes[id] !== NONE) answered = countBelow(responses, requestTimes[id]);
    for (let node = answered; node > 0; node -= node & -node) {
      if (latest[node] > positions[id]) return false;
    }
    if (!isAnsweredLoad(id)) continue;
    const rank = countBelow(responses, responseTimes[id]) + 1;
    for (let node = rank; node < latest.length; node += node & -node) {
      latest[node] = Math.max(latest[node], positions[id]);
    }
  }
  return true;
}

function countBelow(sorted: Float64Array, limit: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A load returns the latest of the stores that precede it in memory order or in its thread. */
function givesTheValues(
  { columns }: History,
  order: number[],
  positions: Int32Array,
  ownStores: Int32Array,
): boolean {
  const { kinds, addresses, addressNames, readValues, writeValues, namedSources } = columns;
  const memory = new Int32Array(addressNames.length).fill(INITIAL);
  const valueOf = (store: number, address: number): number =>
    store === INITIAL ? (columns.initial.get(address)?.value ?? 0) : writeValues[store];
  for (let position = 0; position < order.length; position++) {
    const id = order[position];
    const address = addresses[id];
    if (kinds[id] & READ) {
      const own = ownStores[id];
      const source = own !== NONE && positions[own] > position ? own : memory[address];
      if (valueOf(source, address) !== readValues[id]) return false;
      if (namedSources && namedSources[id] !== NONE && namedSources[id] !== source) return false;
    }
    if (kinds[id] & WRITE) memory[address] = id;
  }
  for (const [address, { value }] of columns.final) {
    if (valueOf(memory[address], address) !== value) return false;
  }
  return true;
}
