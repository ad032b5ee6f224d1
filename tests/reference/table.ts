import {
  dependsOn,
  fenceOrders,
  inProgramOrder,
  isAccess,
  isLoad,
  isOrderedByTime,
  isStore,
  loadedByte,
  momentsOf,
  operationsOf,
  overlap,
  storedByte,
  valuesAgree,
} from "./bytes.js";

// A user's table as the manual defines it, by trying every rf and co. It knows no memory order, and
// adds no rule of its own: two relations just have no cycle.

function eventsOf(operations, { splitsAtomics, forwardsByByte }) {
  const moments = operations
    .filter(isAccess)
    .flatMap((op) => momentsOf(op).map((bytes) => [op, bytes]));
  return moments.flatMap(([op, bytes]) => {
    const whole = { op, bytes, loads: isLoad(op), stores: isStore(op) };
    const splits = op.kind === "rmw" && splitsAtomics;
    const [first, ...rest] = splits
      ? [
          { ...whole, stores: false },
          { ...whole, loads: false },
        ]
      : [whole];
    first.awaitsParts = forwardsByByte && first.loads && !first.stores && bytes.length > 1;
    const isOwn = (byte) =>
      operations.some((m) => isStore(m) && inProgramOrder(m, op) && m.bytes.includes(byte));
    const parts = (first.awaitsParts ? bytes.filter(isOwn) : []).map((byte) => ({
      ...first,
      bytes: [byte],
      awaitsParts: false,
      partOf: first,
    }));
    return [first, ...parts, ...rest];
  });
}

const isHalf = ({ op, loads, stores }) => op.kind === "rmw" && loads !== stores;
const isAtomicPair = (a, b) => a.op === b.op && isHalf(a) && a.loads && b.stores;
const isPair = (a, b) => isAtomicPair(a, b) || b.op.pairedWith === a.op.id;
const po = (a, b) => inProgramOrder(a.op, b.op) || isAtomicPair(a, b);
const external = (a, b) => a.op.thread !== b.op.thread;
const acquiring = (e) => e.op.acquire && (!isHalf(e) || (e.loads && !e.op.noReturn));
const releasing = (e) => e.op.release && (!isHalf(e) || e.stores);
const atomicStore = (e) => e.op.kind === "rmw" && e.stores;

const CLASSES = {
  load: (e) => e.loads,
  store: (e) => e.stores,
  access: () => true,
  acquiring,
  releasing,
  "strongly acquiring": (e) => acquiring(e) && !e.op.weak,
  "strongly releasing": (e) => releasing(e) && !e.op.weak,
  "conditional store": (e) => e.op.pairedWith !== undefined,
  "atomic store": atomicStore,
  "acquiring atomic store": (e) =>
    atomicStore(e) && e.op.acquire && e.op.release && !e.op.weak && !e.op.noReturn,
};

/** Whether a rule keeps a before b, which follows it in program order. */
function keeps({ earlier, later, when, via, then }, a, b, operations, events) {
  const isOf = (words, event) => [words].flat().some((word) => CLASSES[word](event));
  if (!isOf(earlier, a) || !isOf(later, b)) return false;
  const between = operations.filter((m) => inProgramOrder(a.op, m) && inProgramOrder(m, b.op));
  const ownStores = (load) =>
    (load.loads ? load.bytes : []).flatMap(
      (byte) =>
        events.findLast(
          (e) => e.stores && e.bytes.includes(byte) && inProgramOrder(e.op, load.op),
        ) ?? [],
    );
  const awaited = b.awaitsParts ? [] : ownStores(b);
  if (!via) {
    const setsOf = (e) => [...(e.loads ? "r" : ""), ...(e.stores ? "w" : "")];
    const isFull = (fence) => fenceOrders(fence, "w", "r") && fenceOrders(fence, "r", "w");
    const orders = (fence) =>
      isFull(fence) ||
      (!(a.op.noReturn && !a.stores) &&
        setsOf(a).some((one) => setsOf(b).some((other) => fenceOrders(fence, one, other))));
    return {
      undefined: true,
      "same address": overlap(a, b),
      "fence between": between.some((m) => m.kind === "fence" && orders(m)),
      "answered first": a.op.response < b.op.request,
      "local successor": awaited.includes(a),
    }[when];
  }
  // The result of a split atomic comes from its load.
  if (isHalf(a) && a.stores) return false;
  const hasLink = (e) =>
    [via].flat().some((sort) => (sort === "pair" ? isPair(a, e) : dependsOn(e.op, sort, a.op)));
  const before = [
    ...events.filter((e) => po(e, b)),
    ...between.filter((op) => op.kind === "fence").map((op) => ({ op })),
  ];
  switch (then) {
    case undefined:
      return hasLink(b);
    case "from there on":
      return [...before, b].some(hasLink);
    case "local successor":
      return awaited.some(hasLink);
    case "past an ISB":
      return before.some(
        (isb) => isb.op.variant === "isb" && before.some((e) => e.op.id <= isb.op.id && hasLink(e)),
      );
    case "past an acquiring successor": {
      const behindPair = (store) => events.filter((e) => isPair(e, store)).flatMap(ownStores);
      return before
        .filter((e) => e.bytes && acquiring(e))
        .flatMap(ownStores)
        .some((store) => hasLink(store) || behindPair(store).some(hasLink));
    }
  }
}

function isAcyclic(nodes, related) {
  const first = nodes.find((b) => !nodes.some((a) => related(a, b)));
  return first
    ? isAcyclic(
        nodes.filter((node) => node !== first),
        related,
      )
    : nodes.length === 0;
}

const permutations = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((first) =>
        permutations(items.filter((item) => item !== first)).map((rest) => [first, ...rest]),
      );

const product = (lists) =>
  lists.reduce((rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])), [[]]);

/** Each choice of rf and co at one byte that is coherent, and in which atomics are atomic. */
function executionsAt(byte, events, options) {
  const here = events.filter((e) => e.bytes.includes(byte) && !e.partOf);
  const [loads, stores] = [here.filter((e) => e.loads), here.filter((e) => e.stores)];
  const couldGive = (store, load) => {
    const [loaded, stored] = [
      loadedByte(load.op, byte),
      storedByte(store?.op ?? null, byte, options),
    ];
    return store !== load && (loaded ?? stored) === (stored ?? loaded);
  };
  const choices = loads.map((load) => [null, ...stores].filter((store) => couldGive(store, load)));
  return product(choices).flatMap((sources) => {
    const readings = loads.map((load, at) => ({
      load: load.op,
      byte,
      store: sources[at]?.op ?? null,
    }));
    if (!valuesAgree(readings, options)) return [];
    return permutations(stores).flatMap((order) => {
      const rf = (a, b) => sources[loads.indexOf(b)] === a;
      const co = (a, b) => order.includes(a) && order.indexOf(a) < order.indexOf(b);
      const fr = (a, b) =>
        a !== b && loads.includes(a) && order.indexOf(sources[loads.indexOf(a)]) < order.indexOf(b);
      const isBroken = (load, store) =>
        isPair(load, store) && stores.some((e) => external(e, load) && fr(load, e) && co(e, store));
      if (loads.some((load) => stores.some((store) => isBroken(load, store)))) return [];
      return isAcyclic(here, (a, b) => po(a, b) || rf(a, b) || co(a, b) || fr(a, b))
        ? { rf, co, fr }
        : [];
    });
  });
}

/** `options` may have `initial`, `window` and `realTime`. */
export function tableAllows(table, history, options = {}) {
  const operations = operationsOf(history);
  const events = eventsOf(operations, table);
  const rules = Object.values(table.keeps);
  const isFixed = (a, b) =>
    b.partOf === a ||
    isOrderedByTime(a.op, b.op, options) ||
    (po(a, b) && rules.some((rule) => keeps(rule, a, b, operations, events)));
  const fixed = new Map(events.map((a) => [a, events.filter((b) => isFixed(a, b))]));
  const hasHazards = rules.some(({ when }) => when === "read hazard");
  const isHazard = (a, b, fr) =>
    a.loads &&
    external(a, b) &&
    events.some((load) => po(a, load) && overlap(a, load) && fr(load, b));

  const bytes = [...new Set(events.flatMap((event) => event.bytes))];
  const someChoice = ([executions, ...rest], chosen) => {
    const related = (a, b) =>
      fixed.get(a).includes(b) ||
      chosen.some(
        ({ rf, co, fr }) =>
          (rf(a, b) && (external(a, b) || !table.forwarding)) ||
          co(a, b) ||
          fr(a, b) ||
          (hasHazards && isHazard(a, b, fr)),
      );
    if (!isAcyclic(events, related)) return false;
    return !executions || executions.some((execution) => someChoice(rest, [...chosen, execution]));
  };
  return someChoice(
    bytes.map((byte) => executionsAt(byte, events, options)),
    [],
  );
}
