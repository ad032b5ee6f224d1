import fc from "fast-check";

/**
 * Small random histories, as `{ threads, final }`. Loads take their values from a random
 * interleaving, and some are then redirected, so that histories fall on both sides of every model.
 *
 * `atomics`, `fences`, `finals`: whether those occur. `times`: "rising" for request times that rise
 * along a thread, or "any". `values`: stores draw from this many values, 0 among them, in place of
 * each having its own.
 */
export function smallHistories({
  threads = 4,
  operations = 12,
  addresses = 3,
  atomics = true,
  fences = true,
  finals = true,
  times = "none",
  values = 0,
} = {}) {
  const kinds = ["read", "write", "read", "write", "read", "write"];
  if (atomics) kinds.push("rmw");
  if (fences) kinds.push("fence");
  const uniform = (count) => fc.noBias(fc.nat(count - 1));
  const step = fc.record({
    thread: uniform(threads),
    kind: uniform(kinds.length).map((index) => kinds[index]),
    addr: uniform(addresses),
    // Mostly the latest value, often the one before, and sometimes any.
    staleness: uniform(10).map((draw) => (draw < 6 ? 0 : draw < 9 ? 1 : "any")),
    pick: uniform(60),
    gap: uniform(4),
    latency: uniform(5),
  });
  const steps = fc.noBias(fc.array(step, { minLength: 1, maxLength: operations, size: "max" }));
  const finalPicks = fc.array(uniform(3), { maxLength: finals ? addresses : 0 });
  return fc
    .tuple(steps, finalPicks)
    .map(([steps, finalPicks]) => buildHistory(steps, finalPicks, { times, values }));
}

function buildHistory(steps, finalPicks, { times, values }) {
  const stored = {};
  const placed = steps.map((step) => {
    const earlier = (stored[step.addr] ??= [0]);
    const latest = earlier.length - 1;
    if (step.kind === "write" || step.kind === "rmw") {
      earlier.push(values ? step.pick % values : earlier.length);
    }
    return { ...step, latest, value: earlier.at(-1) };
  });
  const threads = [];
  const clocks = [];
  for (const { thread, kind, addr, staleness, pick, gap, latency, latest, value } of placed) {
    const all = stored[addr];
    const seen = all[staleness === "any" ? pick % all.length : Math.max(0, latest - staleness)];
    const operation = {
      read: { kind, addr, value: seen },
      write: { kind, addr, value },
      rmw: { kind, addr, old: seen, value },
      fence: { kind },
    }[kind];
    clocks[thread] = times === "any" ? pick % 9 : (clocks[thread] ?? 0) + 1 + gap;
    if (times !== "none" && gap > 0) operation.request = clocks[thread];
    if (times !== "none" && latency > 0 && kind !== "write") {
      operation.response = clocks[thread] + latency;
    }
    (threads[thread] ??= []).push(operation);
  }
  const final = {};
  finalPicks.forEach((pick, addr) => {
    if (pick > 0 && stored[addr]) final[addr] = stored[addr].at(-pick) ?? 0;
  });
  return { threads: threads.filter(Boolean), final };
}

/**
 * Histories that saturation rarely decides: each address has two writers, and readers tie their
 * orders together. Many are wSC without being SC.
 */
export function tangles({ addresses = 3, readers = 14 } = {}) {
  const load = fc.noBias(fc.tuple(fc.nat(addresses - 1), fc.integer({ min: 1, max: 2 })));
  const reader = fc.tuple(load, load).filter(([first, second]) => first[0] !== second[0]);
  const readerList = fc.array(reader, { minLength: readers >> 1, maxLength: readers, size: "max" });
  return fc.noBias(readerList).map((loads) => {
    const writers = Array.from({ length: 2 * addresses }, (_, index) => [
      { kind: "write", addr: index >> 1, value: 1 + (index & 1) },
    ]);
    const toRead = ([addr, value]) => ({ kind: "read", addr, value });
    return { threads: [...writers, ...loads.map((pair) => pair.map(toRead))], final: {} };
  });
}

/** The operations of `{ threads }` by id, each with its `id` and `thread`. */
export function flatten({ threads }) {
  return threads
    .flatMap((operations, thread) => operations.map((operation) => ({ ...operation, thread })))
    .map((operation, id) => ({ ...operation, id }));
}

/** The operations of a `History`, each with its thread. */
export const operationsOf = (history) =>
  Array.from({ length: history.length }, (_, id) => ({
    ...history.operation(id),
    thread: history.thread(id),
  }));
