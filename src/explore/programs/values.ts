// Addresses and values as a program gives them, and what its threads return.
import { canonicalAddress } from "../../history/names.js";
import type { Address, Value } from "../../history/operations.js";
import { checkedAddress, checkedValue } from "../../history/validate.js";

export function toAddress(given: unknown): Address {
  return canonicalAddress(checkedAddress(given));
}

/** One form for each value, so that equal ones are `===`. */
export function toValue(given: unknown, field = "value"): Value {
  const value = checkedValue(given, field, false);
  return Number.isSafeInteger(Number(value)) ? Number(value) + 0 : value;
}

/** Much as JavaScript spells it. Two returns count as the same if this is. */
export function spelled(data: unknown, holders: unknown[] = []): string {
  if (typeof data === "string") return JSON.stringify(data);
  if (typeof data === "bigint") return `${data}n`;
  if (typeof data !== "object" || data === null) return String(data);
  if (holders.includes(data)) return "(itself)";
  const inner = (item: unknown): string => spelled(item, [...holders, data]);
  if (data instanceof Error) return String(data);
  if (Symbol.iterator in data) return `[${Array.from(data as unknown[], inner).join(", ")}]`;
  const fields = Object.entries(data).map(([key, item]) => `${key}: ${inner(item)}`);
  return `{ ${fields.sort().join(", ")} }`;
}

/** One return serves many executions, so a check that changes it must get a copy. */
export function copied(data: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (typeof data !== "object" || data === null) return data;
  if (copies.has(data)) return copies.get(data);
  if (data instanceof Map || data instanceof Set || ArrayBuffer.isView(data))
    return structuredClone(data);
  if (!Array.isArray(data) && Object.getPrototypeOf(data) !== Object.prototype) return data;
  const copy = (Array.isArray(data) ? [] : {}) as Record<string, unknown>;
  copies.set(data, copy);
  for (const [key, item] of Object.entries(data)) copy[key] = copied(item, copies);
  return copy;
}
