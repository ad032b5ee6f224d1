import fc from "fast-check";
import { Random } from "../../src/base/random.js";

const [X, Y, Z] = [0, 4, 8];
const FENCES = [
  {},
  { variant: "tso" },
  { variant: "isb" },
  { variant: "isb" },
  { pred: "r" },
  { pred: "w", succ: "w" },
  { succ: "r" },
];
const MIDDLE_PLACES = [
  [Z, 1],
  [Z, 1],
  [X, 1],
  [X, 2],
  [Y, 1],
];

/**
 * Histories that ask whether a thread's first access stays ahead of its last one: a second, fenced
 * thread closes the cycle if it does. What lies between is random, so each rule decides some.
 */
export const onePairHistories = fc.noShrink(fc.integer()).map((seed) => {
  const random = new Random(seed >>> 0);
  const pick = (items) => items[random.below(items.length)];
  const chance = (percent) => random.below(100) < percent;
  const thread = [];
  const memory = new Map();
  const depend = (operation, sorts) => {
    const targets = [...thread.keys()].filter(
      (id) => "old" in thread[id] || thread[id].kind === "read" || "pairedWith" in thread[id],
    );
    if (targets.length > 0 && chance(45))
      operation.dependsOn = { [pick(sorts)]: [pick([targets[0], pick(targets)])] };
    return operation;
  };
  const add = (kind, [addr, width]) => {
    if (thread.length > 0 && chance(15))
      thread.push(depend({ kind: "fence", ...pick(FENCES) }, ["control", "pickControl"]));
    const operation = { kind, addr, width };
    const loaded = (memory.get(addr) ?? 0) + (width > 1 ? 256 * (memory.get(addr + 1) ?? 0) : 0);
    const byte = 10 + thread.length;
    if (kind !== "write") operation[kind === "rmw" ? "old" : "value"] = loaded;
    if (kind !== "read") {
      operation.value = width > 1 ? 257 * byte : byte;
      for (let offset = 0; offset < width; offset++) memory.set(addr + offset, byte);
    }
    const reserved = thread.findLastIndex((other) => other.addr === addr);
    const mayPair =
      kind === "write" && thread[reserved]?.kind === "read" && thread[reserved].width === width;
    if (mayPair && chance(60)) operation.pairedWith = reserved;
    if (kind !== "write" && chance(15)) operation.acquire = true;
    if (kind !== "read" && chance(15)) operation.release = true;
    if ((operation.acquire || operation.release) && chance(30)) operation.weak = true;
    if (kind === "rmw" && chance(25)) operation.noReturn = true;
    thread.push(
      depend(operation, [
        "address",
        "control",
        "pickAddress",
        ...(kind === "read" ? [] : ["data", "data", "pickData"]),
      ]),
    );
    return operation;
  };
  const anyKind = () => pick(["read", "read", "read", "write", "write", "rmw"]);

  const startsWithLoad = chance(70);
  if (startsWithLoad) memory.set(Y, 1);
  add(chance(20) ? "rmw" : startsWithLoad ? "read" : "write", [Y, 1]);
  for (let count = random.below(4); count > 0; count--) add(anyKind(), pick(MIDDLE_PLACES));
  const { kind } = add(
    anyKind(),
    pick([
      [X, 2],
      [X + 1, 1],
    ]),
  );
  const follows =
    kind === "read" ? { kind: "write", value: 2 } : { kind: "read", value: memory.get(X + 1) };
  const precedes = startsWithLoad ? { kind: "write", value: 1 } : { kind: "read", value: 0 };
  return {
    threads: [
      thread,
      [
        { ...follows, addr: X + 1, width: 1 },
        { kind: "fence" },
        { ...precedes, addr: Y, width: 1 },
      ],
    ],
  };
});
