import {
  dependsOn,
  fenceOrders,
  inProgramOrder,
  isAccess,
  isLoad,
  momentsOf,
  isOrderedByTime,
  isStore,
  operationsOf,
  overlap,
  valuesAgree,
} from "./bytes.js";

// RVWMO as the RISC-V manual states it, and the older models with widths, marks and dependencies,
// by trying every memory order.

const kindsOf = (access) => [...(isLoad(access) ? "r" : ""), ...(isStore(access) ? "w" : "")];
const isConditional = (access) => access.pairedWith !== undefined;
const isStrong = (access) => (access.acquire || access.release) && !access.weak;

const fenced = (a, b, { between }) =>
  between.some(
    (fence) =>
      fence.kind === "fence" &&
      kindsOf(a).some((earlier) => kindsOf(b).some((later) => fenceOrders(fence, earlier, later))),
  );
const controlled = (a, b, { between }) =>
  isStore(b) && [...between, b].some((m) => dependsOn(m, "control", a));
const marked = (a, b, run) =>
  fenced(a, b, run) || a.acquire || b.release || (a.release && !a.weak && b.acquire && !b.weak);
const waits = (a) => isLoad(a) || isConditional(a);

/** `sourcesOf(load)` maps each byte to its store. `between` is the operations between a and b. */
const PRESERVED = {
  sc: () => true,
  tso: (a, b, run) => waits(a) || (isStore(a) && isStore(b)) || marked(a, b, run),
  pso: (a, b, run) => waits(a) || (isStore(a) && isStore(b) && overlap(a, b)) || marked(a, b, run),
  wmo: (a, b, run) =>
    ((waits(a) || isStore(b)) && overlap(a, b)) ||
    marked(a, b, run) ||
    (isLoad(a) &&
      (dependsOn(b, "address", a) || dependsOn(b, "data", a) || controlled(a, b, run))) ||
    (isLoad(a) && a.response < b.request),
  rvwmo(a, b, run) {
    const { between, sourcesOf } = run;
    const returns = (store) =>
      isLoad(b) && [...sourcesOf(b).values()].some((source) => source?.id === store.id);
    const differAt = (byte) =>
      b.bytes.includes(byte) &&
      !between.some((m) => isStore(m) && m.bytes.includes(byte)) &&
      sourcesOf(a).get(byte) !== sourcesOf(b).get(byte);
    return (
      (isStore(b) && overlap(a, b)) ||
      (isLoad(a) && isLoad(b) && a.bytes.some(differAt)) ||
      ((a.kind === "rmw" || isConditional(a)) &&
        isLoad(b) &&
        [...sourcesOf(b).values()].includes(a)) ||
      fenced(a, b, run) ||
      a.acquire ||
      b.release ||
      (isStrong(a) && isStrong(b)) ||
      b.pairedWith === a.id ||
      dependsOn(b, "address", a) ||
      dependsOn(b, "data", a) ||
      controlled(a, b, run) ||
      between.some(
        (m) => isStore(m) && (dependsOn(m, "address", a) || dependsOn(m, "data", a)) && returns(m),
      ) ||
      (isStore(b) && between.some((m) => dependsOn(m, "address", a)))
    );
  },
  ztso: (a, b, run) =>
    PRESERVED.rvwmo(withZtsoMarks(a), withZtsoMarks(b), run) || PRESERVED.rvwmo(a, b, run),
};

function withZtsoMarks(access) {
  const weak = access.kind !== "rmw";
  return { ...access, acquire: isLoad(access), release: isStore(access), weak };
}

/** `options` may have `initial`, `window` and `realTime`. Fences take no part in the last two. */
export function hasMemoryOrder(model, history, options = {}) {
  const operations = operationsOf(history);
  const events = operations
    .filter(isAccess)
    .flatMap((access) => momentsOf(access).map((bytes) => ({ ...access, bytes })));
  const precedes = (a, b, sourcesOf) => {
    if (isOrderedByTime(a, b, options)) return true;
    if (!inProgramOrder(a, b)) return false;
    const between = operations.filter((m) => inProgramOrder(a, m) && inProgramOrder(m, b));
    return Boolean(PRESERVED[model](a, b, { between, sourcesOf }));
  };

  const isAllowed = (order) => {
    const sourceOf = (load, byte) =>
      order.findLast(
        (store, place) =>
          isStore(store) &&
          store.bytes.includes(byte) &&
          (place < order.indexOf(load) || inProgramOrder(store, load)),
      ) ?? null;
    const sourcesOf = (load) => new Map(load.bytes.map((byte) => [byte, sourceOf(load, byte)]));
    const readings = order
      .filter(isLoad)
      .flatMap((load) => load.bytes.map((byte) => ({ load, byte, store: sourceOf(load, byte) })));
    const isAtomic = ({ load, byte, store }) =>
      order.every((conditional, end) => {
        if (conditional.pairedWith !== load.id) return true;
        const start = order.indexOf(store);
        const intrudes = (other) =>
          isStore(other) && other.thread !== load.thread && other.bytes.includes(byte);
        return start < end && !order.slice(start + 1, end).some(intrudes);
      });
    return (
      valuesAgree(readings, options) &&
      readings.every(isAtomic) &&
      order.every((b, place) => order.slice(place + 1).every((a) => !precedes(a, b, sourcesOf)))
    );
  };

  // Pairs that hold whatever the sources are cut the search short.
  const always = new Map(
    events.map((b) => [b, events.filter((a) => precedes(a, b, () => new Map()))]),
  );
  const extend = (order, rest) =>
    rest.length === 0
      ? isAllowed(order)
      : rest.some(
          (next) =>
            !always.get(next).some((other) => rest.includes(other)) &&
            extend(
              [...order, next],
              rest.filter((other) => other !== next),
            ),
        );
  return extend([], events);
}
