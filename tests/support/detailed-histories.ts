import fc from "fast-check";
import { Random } from "../../src/base/random.js";
import { armv8Allows } from "../reference/armv8.js";
import { hasMemoryOrder } from "../reference/memory-order.js";

export const DETAILED_MODELS = ["sc", "tso", "pso", "wmo", "rvwmo", "armv8"];

/** The verdict of the literal reference. `options` may have `initial`, `window` and `realTime`. */
export const referenceAllows = (model, history, options) =>
  model === "armv8" ? armv8Allows(history, options) : hasMemoryOrder(model, history, options);

const WORD = [
  [0, 1],
  [4, 1],
];
const MIXED = [
  [0, 1],
  [1, 1],
  [0, 2],
  [0, 2],
  [4, 1],
  [4, 1],
];
const WILD = [...MIXED, [0, 4], [2, 2], [1, 2]];
const SHAPES = { one: WORD, mixed: MIXED, misaligned: WILD };

const FENCES = [
  {},
  { variant: "tso" },
  { variant: "isb" },
  { pred: "r" },
  { pred: "w", succ: "w" },
  { pred: "r", succ: "r" },
  { succ: "w" },
];

/**
 * Small histories with marks, partial fences, pairs and dependencies. The values come from a run in
 * a shuffled order, so many are allowed by the weak models only.
 *
 * A quarter have no pair or dependency, since the code has short cuts for those.
 *
 * `widths` is "one", "mixed" or "misaligned". With `values`, stored bytes repeat among so many.
 */
export function detailedHistories({
  accesses = 6,
  widths = "mixed",
  values = 0,
  unknowns = false,
  times = false,
} = {}) {
  return fc.noShrink(fc.integer()).map((seed) => {
    const random = new Random(seed >>> 0);
    const threads = randomThreads(random, accesses, SHAPES[widths]);
    if (random.below(4) === 0) dropLinks(threads);
    fillValues(random, threads, values);
    const chance = (percent) => random.below(100) < percent;
    for (const operation of threads.flat().filter(({ kind }) => kind !== "fence")) {
      if (unknowns && chance(15)) Object.assign(operation, { value: 0, unknownValue: true });
      if (unknowns && operation.kind === "rmw" && chance(15))
        Object.assign(operation, { old: 0, unknownOld: true });
      if (times) operation.response = (operation.request = random.below(12)) + random.below(10);
    }
    return { threads };
  });
}

function randomThreads(random, accesses, shapes) {
  const pick = (items) => items[random.below(items.length)];
  const chance = (percent) => random.below(100) < percent;
  const count = 2 + random.below(2);
  const lengths = Array.from({ length: count }, (_, thread) =>
    Math.floor((accesses + thread) / count),
  );
  let id = 0;
  return lengths.map((length) => {
    const thread = [];
    const earlier = [];
    const depend = (operation, sorts) => {
      const targets = earlier.filter(
        ({ kind, pairedWith }) => kind !== "write" || pairedWith !== undefined,
      );
      if (targets.length > 0 && chance(55))
        operation.dependsOn = { [pick(sorts)]: [pick(targets).id] };
      return operation;
    };
    for (let position = 0; position < length; position++, id++) {
      if (position > 0 && chance(25)) {
        thread.push(depend({ kind: "fence", ...pick(FENCES) }, ["control", "pickControl"]));
        id++;
      }
      const kind = pick(["read", "read", "read", "read", "write", "write", "write", "rmw"]);
      const [addr, width] = pick(shapes.filter(([at, size]) => kind !== "rmw" || at % size === 0));
      const operation = { kind, addr, width };
      const reserved = earlier.findLast(
        (other) => other.kind === "read" && other.addr % other.width === 0,
      );
      if (kind === "write" && reserved && !reserved.used && chance(40)) {
        Object.assign(operation, {
          addr: reserved.addr,
          width: reserved.width,
          pairedWith: reserved.id,
        });
        reserved.used = true;
      }
      if (kind !== "write" && chance(15)) operation.acquire = true;
      if (kind !== "read" && chance(20)) operation.release = true;
      if ((operation.acquire || operation.release) && chance(30)) operation.weak = true;
      if (kind === "rmw" && chance(25)) operation.noReturn = true;
      const ofData = kind === "read" ? [] : ["data", "data", "pickData"];
      thread.push(depend(operation, ["address", "address", "control", "pickAddress", ...ofData]));
      earlier.push({ ...operation, id });
    }
    return thread;
  });
}

function dropLinks(threads) {
  for (const operation of threads.flat()) {
    delete operation.dependsOn;
    delete operation.pairedWith;
  }
}

function fillValues(random, threads, values) {
  const accesses = threads.flatMap((thread, index) =>
    thread
      .filter(({ kind }) => kind !== "fence")
      .map((operation, position) => ({
        operation,
        thread: index,
        position,
        time: random.below(100) + 15 * position,
      })),
  );
  const bytesOf = ({ addr, width }) => Array.from({ length: width }, (_, offset) => addr + offset);
  const pack = (bytes) => bytes.reduceRight((value, byte) => 256 * value + byte, 0);
  const stores = accesses
    .filter(({ operation }) => operation.kind !== "read")
    .sort((a, b) => a.time - b.time);
  stores.forEach((store, index) => {
    store.bytes = new Map(
      bytesOf(store.operation).map((byte) => [byte, values ? random.below(values) : index + 1]),
    );
    store.operation.value = pack([...store.bytes.values()]);
  });
  for (const load of accesses.filter(({ operation }) => operation.kind !== "write")) {
    let tear = 0;
    const isVisible = (store) =>
      store.thread === load.thread ? store.position < load.position : store.time < load.time + tear;
    const loaded = bytesOf(load.operation).map((byte) => {
      tear = random.below(12) === 0 ? random.below(120) - 60 : 0;
      return (
        stores.findLast((store) => store.bytes.has(byte) && isVisible(store))?.bytes.get(byte) ?? 0
      );
    });
    load.operation[load.operation.kind === "rmw" ? "old" : "value"] = pack(loaded);
  }
}
