import { bytesOf } from "./bytes.js";

// The counts of docs/explanations.md, straight from their definitions, for a history and a witness.
const REACH = 4;
const NEAR = 100;

export function referenceCoverage(history, witness) {
  const all = Array.from({ length: history.length }, (_, id) => ({
    ...history.operation(id),
    id,
    thread: history.thread(id),
    rank: witness.indexOf(id),
  }));
  const accesses = all.filter(({ addr }) => addr !== undefined).sort((a, b) => a.rank - b.rank);
  const stores = accesses.filter(({ kind }) => kind !== "read");
  const isShown = (access) => !(access.kind === "read" ? access.unknownValue : access.unknownOld);
  const loads = accesses.filter((access) => access.kind !== "write" && isShown(access));
  const lastStore = (byte, test) => stores.findLast((s) => bytesOf(s).includes(byte) && test(s));
  const sourceOf = (load, byte) =>
    lastStore(byte, (s) => s.rank < load.rank || (s.thread === load.thread && s.id < load.id));
  for (const load of loads) {
    const sources = bytesOf(load).map((byte) => sourceOf(load, byte));
    load.source = bytesOf(load)[0] === load.addr ? (sources[0] ?? "init") : undefined;
    load.writers = new Set(sources.flatMap((source) => source?.thread ?? []));
    load.writers.delete(load.thread);
  }
  for (const access of accesses) {
    const earlier = all.filter((a) => a.thread === access.thread && a.id < access.id);
    access.before = earlier.filter(({ addr }) => addr !== undefined).slice(-REACH);
  }
  /** Of the last few, those that are another thread's and near. */
  const rivalsOf = (access, candidates) =>
    candidates
      .filter(({ rank }) => rank < access.rank)
      .slice(-REACH)
      .filter(({ thread, rank }) => thread !== access.thread && access.rank - rank <= NEAR);
  const misses = ({ source }, store) =>
    source === "init" ||
    (source?.thread === store.thread
      ? source.id < store.id
      : source && store.before.some((load) => load.addr === store.addr && load.source === source));
  const isPlain = ({ kind, mask }) => kind !== "rmw" && !mask;
  const precedes = (a, b) => (a.kind === "write" ? b.source === a : misses(a, b));
  const pairs = accesses.flatMap((second) =>
    second.before
      .toReversed()
      .filter((first) => first.addr !== second.addr && isPlain(first) && isPlain(second))
      .map((first) => ({ first, second, thread: second.thread, rank: second.rank })),
  );
  const meet = (a, b) => a.addr === b.addr && a.kind !== b.kind;

  function crossed(...kinds) {
    const counts = { tried: 0, relaxed: 0 };
    for (const second of accesses) {
      const outcomes = pairs
        .filter(
          (own) => own.second === second && kinds.includes(`${own.first.kind} ${second.kind}`),
        )
        .flatMap(({ first }) =>
          rivalsOf(
            second,
            pairs.filter((pair) => meet(pair.first, second) && meet(pair.second, first)),
          ).map((pair) => precedes(pair.second, first) && precedes(second, pair.first)),
        );
      if (outcomes.length > 0) counts.tried++;
      if (outcomes.some(Boolean)) counts.relaxed++;
    }
    return counts;
  }
  const tried = (test) => ({ tried: accesses.filter(test).length, relaxed: 0 });
  const races = (access) =>
    rivalsOf(
      access,
      stores.filter(({ addr }) => addr === access.addr),
    ).length > 0;

  const isTimed = all.some(({ request, response }) => (request ?? response) !== undefined);
  const momentOf = ({ id, request, response }) => (isTimed ? (request ?? response) : id);
  const fromMemory = loads.filter(
    (load) =>
      load.kind === "read" && !load.mask && !(load.source.rank > load.rank) && momentOf(load) >= 0,
  );
  const ages = stores.flatMap((store) => {
    const before = (list) =>
      list.filter(
        ({ addr, rank, mask }) => !store.mask && !mask && addr === store.addr && rank < store.rank,
      );
    const missing = before(fromMemory);
    const replaced = [...before(stores), ...missing.map(({ source }) => source)];
    if (replaced.some((other) => momentOf(other) > momentOf(store))) return [];
    return missing.map((load) => momentOf(load) - momentOf(store)).filter((age) => age > 0);
  });

  const numbers = history.columns.threadIds.toSorted((a, b) => a - b);
  const count = (list, thread, kind) =>
    list.filter((a) => a.thread === thread && a.kind === kind).length;
  const foreign = loads.filter(({ writers }) => writers.size > 0);
  const addressesOf = (list) => new Set(list.map(({ addr }) => addr)).size;
  return {
    threads: numbers.map((thread) => ({
      thread,
      loads: count(all, thread, "read"),
      stores: count(all, thread, "write"),
      atomics: count(all, thread, "rmw"),
      fences: count(all, thread, "fence"),
      foreignLoads: count(foreign, thread, "read"),
    })),
    addresses: { total: addressesOf(accesses), shared: addressesOf(foreign) },
    pairs: numbers
      .flatMap((from) =>
        numbers.map((to) => ({
          from,
          to,
          loads: loads.filter(({ thread, writers }) => thread === to && writers.has(from)).length,
        })),
      )
      .filter((pair) => pair.loads > 0),
    shapes: {
      messagePassing: crossed("read read", "write write"),
      storeBuffering: crossed("write read"),
      loadBuffering: crossed("read write"),
      readReadCoherence: tried(
        (a) =>
          a.kind === "read" &&
          !a.mask &&
          races(a) &&
          a.before.some((b) => b.kind === "read" && !b.mask && b.addr === a.addr),
      ),
      contendedAtomics: tried((a) => (a.kind === "rmw" || a.pairedWith !== undefined) && races(a)),
      narrowBesideWide: tried((access) =>
        bytesOf(access).some((byte) => {
          const store = lastStore(byte, ({ rank }) => rank < access.rank);
          return (
            store && (store.width ?? 1) !== (access.width ?? 1) && access.rank - store.rank <= NEAR
          );
        }),
      ),
    },
    age: ages.length > 0 ? Math.max(...ages) : undefined,
  };
}
