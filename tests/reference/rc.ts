import { flatten } from "../support/histories.js";
import {
  accesses,
  acquireOf,
  addressesOf,
  handsOver,
  inProgramOrder,
  loaded,
  loads,
  meet,
  signals,
  stores,
} from "./sync-order.js";

// Release consistency by sub-operations: a store has one in each thread's copy of memory, and a
// load one in its own. Every coherence order is tried, and for a load of its thread's last store,
// both the buffer and the copy. The execution order exists if what it must keep has no cycle.

export const literalRc = (history) => hasExecutionOrder(history, () => true);

export const literalPsc = (history) =>
  hasExecutionOrder(history, (all, access, release) => acquireOf(all, release).id < access.id);

function hasExecutionOrder(history, releaseWaitsFor) {
  const all = flatten(history);
  const copies = history.threads.map((_, thread) => thread);
  const fixed = all.flatMap((x) =>
    all.flatMap((y) => dependences(all, copies, releaseWaitsFor, x, y)),
  );
  const choices = addressesOf(all).map((addr) => {
    const here = all.filter((operation) => operation.addr === addr && accesses(operation));
    return permutations(here.filter(stores))
      .filter(
        (order) => !(addr in history.final) || (order.at(-1)?.value ?? 0) === history.final[addr],
      )
      .flatMap((order) =>
        waysToRead(here, order).map((edges) => [...edges, ...coherence(order, copies)]),
      );
  });
  const choose = (edges, index) =>
    isAcyclic(edges) &&
    (index === choices.length ||
      choices[index].some((more) => choose([...edges, ...more], index + 1)));
  return choose(fixed, 0);
}

const readOf = ({ id }) => `R${id}`;
const writeOf = ({ id }, copy) => `W${id}@${copy}`;
/** A barrier is two operations: its thread arrives, and later leaves. */
const entryOf = ({ id }) => `S${id}`;
const exitOf = ({ id, kind }) => (kind === "barrier" ? `L${id}` : `S${id}`);

function dependences(all, copies, releaseWaitsFor, x, y) {
  if (handsOver(all, x, y) || signals(all, x, y) || meet(all, x, y)) {
    return [[entryOf(x), exitOf(y)], ...(inProgramOrder(x, y) ? [[exitOf(x), entryOf(y)]] : [])];
  }
  if (!inProgramOrder(x, y)) return [];
  const parts = (operation, where) => [
    ...(loads(operation) ? [readOf(operation)] : []),
    ...(stores(operation) ? where.map((copy) => writeOf(operation, copy)) : []),
  ];
  if (!accesses(x) && !accesses(y)) return [[exitOf(x), entryOf(y)]];
  if (!accesses(x)) {
    const acquires = ["acquire", "wait", "barrier", "fence"].includes(x.kind);
    const elsewhere = copies.filter((copy) => copy !== y.thread);
    return acquires ? parts(y, elsewhere).map((part) => [exitOf(x), part]) : [];
  }
  if (!accesses(y)) {
    const waits =
      ["signal", "barrier", "fence"].includes(y.kind) ||
      (y.kind === "release" && releaseWaitsFor(all, x, y));
    return waits ? parts(x, copies).map((part) => [part, entryOf(y)]) : [];
  }
  if (x.addr !== y.addr || !stores(y)) return [];
  return parts(x, [x.thread]).map((part) => [part, writeOf(y, y.thread)]);
}

function coherence(order, copies) {
  return order
    .slice(1)
    .flatMap((later, index) =>
      copies.map((copy) => [writeOf(order[index], copy), writeOf(later, copy)]),
    );
}

/** Lists of edges: one for each way in which all the loads of an address get their values. */
function waysToRead(here, order) {
  let ways = [[]];
  for (const load of here.filter(loads)) {
    const place = order.findIndex((store) => store.value === loaded(load));
    if (load.kind === "rmw" && order[place + 1] !== load) return [];
    const [source, next] = [order[place], order[place + 1]];
    const own = here.findLast((store) => stores(store) && inProgramOrder(store, load));
    const inCopy = (store) => writeOf(store, load.thread);
    const fromCopy = [
      ...[source, own].filter(Boolean).map((store) => [inCopy(store), readOf(load)]),
      ...(next ? [[readOf(load), inCopy(next)]] : []),
    ];
    const options = own && own === source ? [fromCopy, [[readOf(load), inCopy(own)]]] : [fromCopy];
    ways = ways.flatMap((way) => options.map((edges) => [...way, ...edges]));
  }
  return ways;
}

function permutations(items) {
  if (items.length === 0) return [[]];
  return items.flatMap((item, index) =>
    items.slice(0, index).some((other) => inProgramOrder(other, item))
      ? []
      : permutations(items.toSpliced(index, 1)).map((rest) => [item, ...rest]),
  );
}

function isAcyclic(edges) {
  const targets = new Map();
  for (const [from, to] of edges) targets.set(from, [...(targets.get(from) ?? []), to]);
  const finished = new Map();
  const visit = (node) => {
    if (!finished.has(node)) {
      finished.set(node, false);
      finished.set(node, (targets.get(node) ?? []).every(visit));
    }
    return finished.get(node);
  };
  return [...targets.keys()].every(visit);
}
