import {
  dependsOn,
  fenceOrders,
  inProgramOrder,
  isAccess,
  isLoad,
  momentsOf,
  isOrderedByTime,
  isStore,
  loadedByte,
  operationsOf,
  storedByte,
  valuesAgree,
} from "./bytes.js";

// Armv8 as aarch64.cat states it, with an event for each byte, by trying every rf and co. It knows
// no memory order: ordered-before just has no cycle.

function eventsOf(operations) {
  return operations.filter(isAccess).flatMap((op) =>
    [...(isLoad(op) ? "R" : ""), ...(isStore(op) ? "W" : "")].flatMap((type) =>
      op.bytes.map((byte) => ({
        op,
        type,
        byte,
        access: `${op.id} ${type} ${momentsOf(op).findIndex((bytes) => bytes.includes(byte))}`,
      })),
    ),
  );
}

const R = (event) => event.type === "R";
const W = (event) => event.type === "W";
const external = (a, b) => a.op.thread !== b.op.thread;
const po = (a, b) => inProgramOrder(a.op, b.op);
const rmw = (a, b) =>
  R(a) && W(b) && a.byte === b.byte && (a.op === b.op || b.op.pairedWith === a.op.id);
const returns = (event) => R(event) && !event.op.noReturn;
const acquires = (event) => event.op.acquire && (event.op.kind === "rmw" ? returns(event) : true);
const releases = (event) => event.op.release && (event.op.kind === "rmw" ? W(event) : true);

function closure(size, related) {
  const reach = Array.from({ length: size }, (_, a) =>
    Array.from({ length: size }, (_, b) => Boolean(related(a, b))),
  );
  for (let via = 0; via < size; via++) {
    for (const row of reach) if (row[via]) reach[via].forEach((on, to) => (row[to] ||= on));
  }
  return reach;
}

function localOrder(operations, events) {
  const lmrs = (w, r) =>
    W(w) && R(r) && w === events.findLast((e) => W(e) && e.byte === r.byte && po(e, r));
  const upTo = (a, b) =>
    operations.filter(
      (m) => inProgramOrder(a.op, m) && m.thread === b.op.thread && m.id <= b.op.id,
    );
  const uses = (operation, sorts, a) =>
    R(a) && sorts.some((sort) => dependsOn(operation, sort, a.op));
  const branchesAndAddresses = ["control", "address", "pickControl", "pickAddress"];
  const lmws = (a, b) =>
    W(b) && po(a, b) && events.some((e) => e.access === b.access && e.byte === a.byte);
  const fence = (a, b) =>
    upTo(a, b).some((m) => {
      if (m.kind !== "fence") return false;
      const isFull = ["r", "w"].every((one) =>
        ["r", "w"].every((other) => fenceOrders(m, one, other)),
      );
      return (
        isFull ||
        ((W(a) || returns(a)) && fenceOrders(m, a.type.toLowerCase(), b.type.toLowerCase()))
      );
    });
  const bob = (a, b) =>
    po(a, b) &&
    (fence(a, b) ||
      acquires(a) ||
      releases(b) ||
      (releases(a) && !a.op.weak && acquires(b) && !b.op.weak) ||
      (W(a) &&
        a.op.kind === "rmw" &&
        a.op.acquire &&
        a.op.release &&
        !a.op.weak &&
        !a.op.noReturn));
  const aob = (a, b) => rmw(a, b) || (acquires(b) && events.some((w) => rmw(a, w) && lmrs(w, b)));
  const dobAndPob = (a, b) =>
    uses(b.op, ["address"], a) ||
    (W(b) && uses(b.op, ["data", "pickData"], a)) ||
    (W(b) && upTo(a, b).some((m) => uses(m, branchesAndAddresses, a))) ||
    events.some((w) => uses(w.op, ["address", "data"], a) && lmrs(w, b));
  const isb = (a, b) =>
    upTo(a, b).some(
      (m, at, all) =>
        m.variant === "isb" && all.slice(0, at + 1).some((n) => uses(n, branchesAndAddresses, a)),
    );
  const lob = closure(events.length, (from, to) =>
    [lmws, bob, aob, dobAndPob, isb].some((rule) => rule(events[from], events[to])),
  );
  // Dependencies that go on from the load in the middle are the trace's to state.
  const pickLob = (from, to) =>
    W(events[to]) &&
    events.some(
      (r, middle) =>
        events.some((w) => uses(w.op, ["pickData"], events[from]) && lmrs(w, r)) &&
        events.some(
          (q, at) =>
            acquires(q) && R(q) && po(q, events[to]) && (q === r || (lob[middle][at] && aob(r, q))),
        ),
    );
  return events.map((_, from) => events.map((_, to) => lob[from][to] || pickLob(from, to)));
}

function* permutations(items) {
  if (items.length === 0) yield [];
  for (const first of items) {
    if (items.some((other) => po(other, first))) continue;
    for (const rest of permutations(items.filter((item) => item !== first))) yield [first, ...rest];
  }
}

const someChoice = ([options, ...rest], accept, chosen = []) =>
  options
    ? options.some((option) => someChoice(rest, accept, [...chosen, option]))
    : accept(chosen);

export function armv8Allows(history, options = {}) {
  const operations = operationsOf(history);
  const events = eventsOf(operations);
  const local = localOrder(operations, events);
  const reads = events.filter(R);
  const writesTo = (byte) => events.filter((event) => W(event) && event.byte === byte);
  const orders = [...new Set(events.map(({ byte }) => byte))].map((byte) => [
    ...permutations(writesTo(byte)),
  ]);
  const candidates = reads.map((read) =>
    [null, ...writesTo(read.byte)].filter((write) => {
      const [loaded, stored] = [
        loadedByte(read.op, read.byte),
        storedByte(write?.op ?? null, read.byte, options),
      ];
      const isOwnLater = write && (po(read, write) || write.op === read.op);
      return !isOwnLater && (loaded === undefined || stored === undefined || loaded === stored);
    }),
  );

  const isAllowed = (sourceOf, rankOf) => {
    const seen = (event) =>
      W(event) ? rankOf.get(event) : (rankOf.get(sourceOf.get(event)) ?? -1);
    const ca = (a, b) => W(b) && a.byte === b.byte && seen(a) < rankOf.get(b);
    if (reads.some((r) => events.some((w) => po(w, r) && ca(r, w)))) return false;
    const intrudes = (r, w) =>
      events.some((other) => external(r, other) && ca(r, other) && ca(other, w));
    if (reads.some((r) => events.some((w) => rmw(r, w) && intrudes(r, w)))) return false;
    const inAccessOf = (event) => events.filter(({ access }) => access === event.access);
    const obs = (a, b) =>
      external(a, b) && inAccessOf(b).some((e) => sourceOf.get(e) === a || ca(a, e));
    const hazard = (a, b) =>
      R(a) &&
      W(b) &&
      external(a, b) &&
      reads.some(
        (r) =>
          po(a, r) &&
          r.byte === a.byte &&
          inAccessOf(r).some((s) => inAccessOf(b).some((w) => ca(s, w))),
      );
    const ob = closure(events.length, (from, to) => {
      const [a, b] = [events[from], events[to]];
      return local[from][to] || obs(a, b) || hazard(a, b) || isOrderedByTime(a.op, b.op, options);
    });
    return ob.every((row, at) => !row[at]);
  };

  return someChoice(candidates, (sources) => {
    const readings = reads.map(({ op, byte }, at) => ({
      load: op,
      byte,
      store: sources[at]?.op ?? null,
    }));
    if (!valuesAgree(readings, options)) return false;
    const sourceOf = new Map(reads.map((read, at) => [read, sources[at]]));
    return someChoice(orders, (co) =>
      isAllowed(
        sourceOf,
        new Map(co.flatMap((order) => order.map((write, rank) => [write, rank]))),
      ),
    );
  });
}
