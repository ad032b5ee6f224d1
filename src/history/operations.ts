/** A string that spells a whole number (`"16"`, `"0x10"`) is the same address as that number. */
export type Address = string | number | bigint;
/** A whole number. Use a bigint above 2^53. */
export type Value = number | bigint;

/** When the request left the core and when the response came back. */
export interface Times {
  request?: number;
  response?: number;
}

export interface ReadDetails extends Times {
  /** The id of the write that gave the value, where several store the same one. */
  from?: number | "init";
}

export type Operation =
  | ({ kind: "read"; addr: Address; value: Value } & ReadDetails)
  | ({ kind: "write"; addr: Address; value: Value } & Times)
  | ({ kind: "rmw"; addr: Address; old: Value; value: Value } & ReadDetails)
  | ({ kind: "fence" | "begin" | "end" } & Times)
  | ({ kind: "acquire"; addr: Address; grant: number } & Times)
  | ({ kind: "release"; addr: Address } & Times)
  | ({ kind: "barrier"; barrier: number } & Times)
  | ({ kind: "signal" | "wait"; peer: number } & Times);

/** A load of `addr` that returned `value`. */
export function read(addr: Address, value: Value, details?: ReadDetails): Operation {
  return { kind: "read", addr, value, ...details };
}

/** A store of `value` to `addr`. */
export function write(addr: Address, value: Value, times?: Times): Operation {
  return { kind: "write", addr, value, ...times };
}

/** An atomic read-modify-write that found `old` at `addr` and left `value`. */
export function rmw(addr: Address, old: Value, value: Value, details?: ReadDetails): Operation {
  return { kind: "rmw", addr, old, value, ...details };
}

/** A full fence. */
export function fence(times?: Times): Operation {
  return { kind: "fence", ...times };
}
