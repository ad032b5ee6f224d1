import type { Dependencies } from "./links.js";
import type { FenceSets } from "./marks.js";

/** A string that spells a whole number (`"16"`, `"0x10"`) is the same address as that number. */
export type Address = string | number | bigint;
/** A whole number. Use a bigint above 2^53. */
export type Value = number | bigint;

/** When the request left the core and when the response came back. */
export interface Times {
  request?: number;
  response?: number;
}

export interface AccessDetails extends Times {
  /** In bytes. With it, the address is that of the lowest byte, and the value is little-endian. */
  width?: number;
  /** A bit for each byte that an aligned access touches. The others do not count. */
  mask?: Value;
  /** A load or store falls into parts of so many bytes, which take effect in any order. */
  split?: number;
  acquire?: boolean;
  release?: boolean;
  /** The acquire or release is RCpc, as Arm's LDAPR is. Without this it is RCsc. */
  weak?: boolean;
  /** The trace does not show `value`, which must be 0. */
  unknownValue?: boolean;
  /** The ids of earlier accesses of the thread whose results it used. */
  dependsOn?: Dependencies;
}

export interface WriteDetails extends AccessDetails {
  /** For a store-conditional that succeeded, the id of its load-reserved. */
  pairedWith?: number;
}

export interface FenceDetails extends Times, FenceSets {
  dependsOn?: Pick<Dependencies, "control" | "pickControl">;
}

export interface ReadDetails extends AccessDetails {
  /** The id of the write that gave the value, where several store the same one. */
  from?: number | "init";
}

export interface AtomicDetails extends ReadDetails {
  /** The trace does not show `old`, which must be 0. */
  unknownOld?: boolean;
  /** It discards what it loads, as Arm's STADD does. */
  noReturn?: boolean;
}

export type Operation =
  | ({ kind: "read"; addr: Address; value: Value } & ReadDetails)
  | ({ kind: "write"; addr: Address; value: Value } & WriteDetails)
  | ({ kind: "rmw"; addr: Address; old: Value; value: Value } & AtomicDetails)
  | ({ kind: "fence" | "begin" | "end" } & FenceDetails)
  | ({ kind: "acquire"; addr: Address; grant: number } & Times)
  | ({ kind: "release"; addr: Address } & Times)
  | ({ kind: "barrier"; barrier: number } & Times)
  | ({ kind: "signal" | "wait"; peer: number } & Times);

/** A load of `addr` that returned `value`. */
export function read(addr: Address, value: Value, details?: ReadDetails): Operation {
  return { kind: "read", addr, value, ...details };
}

/** A store of `value` to `addr`. */
export function write(addr: Address, value: Value, details?: WriteDetails): Operation {
  return { kind: "write", addr, value, ...details };
}

/** An atomic read-modify-write that found `old` at `addr` and left `value`. */
export function rmw(addr: Address, old: Value, value: Value, details?: AtomicDetails): Operation {
  return { kind: "rmw", addr, old, value, ...details };
}

/** A fence: a full one unless `details` gives its sets. */
export function fence(details?: FenceDetails): Operation {
  return { kind: "fence", ...details };
}
