import { flatten } from "../support/histories.js";

/**
 * POW, axiom by axiom as the Axe manual gives it, by trying every order of the fences and of the
 * values. A value is named by its store, so where values repeat every choice of stores is tried.
 */
export function literalPow(history, { globalClock = false } = {}) {
  const events = flatten(history).flatMap(split);
  const stores = events.filter(({ kind }) => kind === "write");
  const finals = Object.entries(history.final ?? {}).map(([addr, value]) => ({
    addr: Number(addr),
    value,
  }));
  const readers = [...events.filter(({ kind }) => kind === "read"), ...finals];
  for (const store of stores) store.sees = store;
  const choose = (index) => {
    if (index === readers.length) return allowed(events, finals, globalClock);
    const reader = readers[index];
    const matching = stores.filter((s) => s.addr === reader.addr && s.value === reader.value);
    return [...matching, ...(reader.value === 0 ? ["init"] : [])].some((source) => {
      reader.sees = source;
      return choose(index + 1);
    });
  };
  return choose(0);
}

function split(operation) {
  if (operation.kind !== "rmw") return [operation];
  const load = { ...operation, kind: "read", value: operation.old };
  return [load, { ...operation, kind: "write", response: undefined, load }];
}

function allowed(events, finals, globalClock) {
  const later = (event) =>
    events.slice(events.indexOf(event) + 1).filter(({ thread }) => thread === event.thread);
  const earlier = (event) => events.filter((other) => later(other).includes(event));
  const dependents = (load) =>
    later(load).filter((op) => op.id !== load.id && load.response < op.request);
  // As in WMO, an operation with no request time has the last one that its thread gave.
  const requestOf = (op) => [...earlier(op), op].findLast(({ request }) => request >= 0)?.request;
  const fences = events.filter(({ kind }) => kind === "fence");
  const loads = events.filter(({ kind }) => kind === "read");

  const fixed = [];
  for (const first of events) {
    for (const second of later(first)) {
      const sameAddress = first.addr === second.addr;
      if (
        (first.kind === "read" && sameAddress) ||
        (first.kind === "write" && second.kind === "write" && sameAddress) ||
        first.kind === "fence" ||
        second.kind === "fence" ||
        (first.kind === "read" && first.id !== second.id && first.response < requestOf(second))
      ) {
        fixed.push([first, second]);
      }
    }
  }
  for (const load of loads) if (load.sees !== "init") fixed.push([load.sees, load]);
  for (const first of globalClock ? fences : []) {
    for (const second of fences) {
      if (first.thread !== second.thread && first.response < second.request) {
        fixed.push([first, second]);
      }
    }
  }

  const addressAllowed = (addr, precedes) => {
    const here = (event) => event.addr === addr;
    const pairs = [];
    for (const first of events.filter(here)) {
      pairs.push(["init", first.sees]);
      for (const second of later(first).filter(here)) pairs.push([first.sees, second.sees]);
    }
    for (const fence of fences) {
      const latest = earlier(fence).findLast(here);
      const bind = (rest) => {
        if (latest && rest.some(here)) pairs.push([latest.sees, rest.find(here).sees]);
      };
      for (const other of fences) if (precedes(fence, other)) bind(later(other));
      for (const load of loads) {
        const [dependent] = dependents(load);
        if (dependent && precedes(fence, load)) bind([dependent, ...later(dependent)]);
      }
    }
    const stores = events.filter((event) => here(event) && event.kind === "write");
    const distinct = pairs.filter(([older, newer]) => older !== newer);
    return someOrder(["init", ...stores], distinct, (order) => {
      const adjacent = (store) => order[order.indexOf(store) - 1] === store.load.sees;
      return (
        stores.filter((store) => store.load).every(adjacent) &&
        finals.filter(here).every(({ sees }) => sees === order.at(-1))
      );
    });
  };

  const addresses = [...new Set(events.map(({ addr }) => addr))].filter((a) => a !== undefined);
  const fencePairs = fixed.filter((pair) => pair.every(({ kind }) => kind === "fence"));
  return someOrder(fences, fencePairs, (order) => {
    const chain = order.slice(1).map((fence, index) => [order[index], fence]);
    const precedes = closure(events, [...fixed, ...chain]);
    if (events.some((event) => precedes(event, event))) return false;
    return addresses.every((addr) => addressAllowed(addr, precedes));
  });
}

function closure(items, pairs) {
  const successors = new Map(items.map((item) => [item, new Set()]));
  for (const [first, second] of pairs) successors.get(first).add(second);
  for (const reached of successors.values()) {
    for (const item of reached) for (const next of successors.get(item)) reached.add(next);
  }
  return (first, second) => successors.get(first).has(second);
}

/** Whether `accepts` holds for some total order of the items that keeps the pairs. */
function someOrder(items, pairs, accepts, placed = []) {
  if (items.length === 0) return accepts(placed);
  return items.some((item) => {
    if (pairs.some(([first, second]) => second === item && items.includes(first))) return false;
    const rest = items.filter((other) => other !== item);
    return someOrder(rest, pairs, accepts, [...placed, item]);
  });
}
