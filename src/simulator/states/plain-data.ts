// Lines and messages are a protocol's own objects. To be part of a state they must be plain data.
import { InputError } from "../../history/input-error.js";

const DEEPEST = 32;

/** Gives what is to stand for a value that has no parts, in the field that holds it. */
export type Replace = (value: unknown, field: string) => unknown;

/** A deep copy. Throws InputError for anything but arrays, sets, maps and plain objects. */
export function copied<Data>(data: Data, replace: Replace, field = "", depth = 0): Data {
  const refusal = (what: string): InputError =>
    new InputError(`the field ${field} holds ${what}, and only plain data can be explored`);
  if (typeof data !== "object" || data === null) {
    const value = replace(data, field);
    if (typeof value === "function" && value === data) throw refusal("a function");
    return value as Data;
  }
  if (depth > DEEPEST) throw refusal("data that is circular or very deep");
  const copy = <Part>(part: Part, name = field): Part => copied(part, replace, name, depth + 1);
  if (Array.isArray(data)) return data.map((item) => copy(item)) as Data;
  if (data instanceof Set) return new Set(copy([...data])) as Data;
  if (data instanceof Map) return new Map(copy([...data])) as Data;
  if (data.constructor && data.constructor !== Object) throw refusal(`a ${data.constructor.name}`);
  const fields = {} as Data;
  for (const name in data) fields[name] = copy(data[name], name);
  return fields;
}

/** Text that is the same only for the same plain data. */
export function keyOf(data: unknown): string {
  if (typeof data === "string") return JSON.stringify(data);
  if (typeof data === "bigint") return `${data}n`;
  if (typeof data !== "object" || data === null) return String(data);
  if (Array.isArray(data)) return `[${data.map(keyOf).join()}]`;
  if (data instanceof Set || data instanceof Map) return data.constructor.name + keyOf([...data]);
  let key = "{";
  for (const name in data) key += `${name}:${keyOf(data[name as keyof object])},`;
  return `${key}}`;
}
