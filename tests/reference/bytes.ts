import { flatten } from "../support/histories.js";

// What the references with widths share. An access without a width is one byte here.

export const isLoad = ({ kind }) => kind === "read" || kind === "rmw";
export const isStore = ({ kind }) => kind === "write" || kind === "rmw";
export const isAccess = (operation) => isLoad(operation) || isStore(operation);
export const inProgramOrder = (a, b) => a.thread === b.thread && a.id < b.id;
export const overlap = (a, b) => a.bytes.some((byte) => b.bytes.includes(byte));

/** The addresses that an access touches. */
export const bytesOf = ({ addr, width = 1, mask = -1 }) =>
  Array.from({ length: width }, (_, at) => addr + at).filter((byte) => (mask >> (byte - addr)) & 1);

/** The bytes of an access, in the sets that take effect at one moment. */
export function momentsOf({ kind, addr, bytes, width = 1, split = width }) {
  if (kind === "rmw") return [bytes];
  const size = addr % split === 0 ? split : 1;
  const starts = new Set(bytes.map((byte) => byte - (byte % size)));
  return [...starts].map((start) => bytes.filter((byte) => start <= byte && byte < start + size));
}

const byteOf = (value, offset) => Number((BigInt(value) >> BigInt(8 * offset)) & 255n);

/** Each operation with its id, its thread and the addresses of its bytes. */
export function operationsOf(history) {
  return flatten(history).map((each) => ({ ...each, bytes: isAccess(each) ? bytesOf(each) : [] }));
}

/** Undefined where the trace does not show it. */
export function loadedByte(load, byte) {
  if (load.kind === "rmw" ? load.unknownOld : load.unknownValue) return undefined;
  return byteOf(load.old ?? load.value, byte - load.addr);
}

/** A store of null is the initial memory. */
export function storedByte(store, byte, { initial }) {
  if (store === null) return initial === "unknown" ? undefined : 0;
  return store.unknownValue ? undefined : byteOf(store.value, byte - store.addr);
}

/** Whether each `{ load, byte, store }` can hold, where a hidden byte still has just one value. */
export function valuesAgree(readings, options) {
  const guesses = new Map();
  return readings.every(({ load, byte, store }) => {
    const key = `${store?.id} ${byte}`;
    const loaded = loadedByte(load, byte);
    if (loaded === undefined) return true;
    if (!guesses.has(key)) guesses.set(key, storedByte(store, byte, options) ?? loaded);
    return guesses.get(key) === loaded;
  });
}

/** Whether a fence orders an earlier and a later kind, each "r" or "w". */
export function fenceOrders({ pred = "rw", succ = "rw", variant }, earlier, later) {
  if (variant === "isb") return false;
  if (variant === "tso") return !(earlier === "w" && later === "r");
  return pred.includes(earlier) && succ.includes(later);
}

export const dependsOn = (later, sort, earlier) =>
  later.dependsOn?.[sort]?.includes(earlier.id) ?? false;

/** What `window` and `realTime` add, for operations with their ids as places in the log. */
export function isOrderedByTime(a, b, { window, realTime }) {
  const end = Math.max(a.response ?? Infinity, a.request ?? 0);
  return b.id - a.id > window || (realTime === true && end < b.request);
}
