import fc from "fast-check";
import { Random } from "../../src/base/random.js";
import { armv8Allows } from "../reference/armv8.js";
import { bytesOf } from "../reference/bytes.js";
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
const MASKED = [
  [0, 4, { mask: 0b0101 }],
  [0, 4, { mask: 0b0110 }],
  [0, 4, { mask: 0b1001 }],
  [0, 4, { mask: 0b1011 }],
  [0, 4, { mask: 0b1101 }],
  [0, 4, { mask: 0b1000 }],
  [0, 4],
  [2, 2],
  [4, 1],
  [4, 1],
];
const SPLIT = [
  [0, 4, { split: 2 }],
  [0, 4, { split: 2, mask: 0b1110 }],
  [2, 3, { split: 2 }],
  [0, 2, { split: 1 }],
  [1, 2, { split: 2 }],
  [0, 2],
  [1, 1],
  [2, 1],
  [4, 1],
];
/** Here alone, a pair may be misaligned. */
const ASKEW = [
  [0, 1],
  [1, 1],
  [2, 1],
  [0, 2],
  [1, 2],
  [1, 2],
  [1, 2],
];
const SHAPES = {
  askew: ASKEW,
  one: WORD,
  mixed: MIXED,
  misaligned: WILD,
  masked: MASKED,
  split: SPLIT,
};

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
 * `widths` is a key of SHAPES. With `values`, stored bytes repeat among so many.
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
      const [addr, width, parts] = pick(
        shapes.filter(
          ([at, size, { split } = {}]) => kind !== "rmw" || (at % size === 0 && !split),
        ),
      );
      const operation = { kind, addr, width, ...parts };
      const reserved = earlier.findLast(
        (other) =>
          other.kind === "read" &&
          (shapes === ASKEW || other.addr % other.width === 0) &&
          !other.split,
      );
      if (kind === "write" && reserved && !reserved.used && chance(shapes === ASKEW ? 90 : 40)) {
        Object.assign(operation, {
          addr: reserved.addr,
          width: reserved.width,
          mask: reserved.mask,
          split: undefined,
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
  const pack = (access, bytes) =>
    bytesOf(access).reduce((sum, byte, at) => sum + bytes[at] * 256 ** (byte - access.addr), 0);
  const stores = accesses
    .filter(({ operation }) => operation.kind !== "read")
    .sort((a, b) => a.time - b.time);
  stores.forEach((store, index) => {
    store.bytes = new Map(
      bytesOf(store.operation).map((byte) => [byte, values ? random.below(values) : index + 1]),
    );
    store.operation.value = pack(store.operation, [...store.bytes.values()]);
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
    load.operation[load.operation.kind === "rmw" ? "old" : "value"] = pack(load.operation, loaded);
  }
}
