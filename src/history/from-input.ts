import { Assembler, checkVersion } from "./assembler.js";
import { History } from "./history.js";
import { InputError } from "./input-error.js";
import { LIMITS } from "./limits.js";
import { withCommas } from "../base/wording.js";
import type { Operation, Value } from "./operations.js";
import { demand } from "./validate.js";
import { described, isRecord } from "./words.js";

export type Threads = readonly (readonly Operation[])[];

/** With a width in bytes, or else as wide as the widest access at its address. */
export type MemoryInput = Value | { value: Value; width: number };

/** Threads, with the values that addresses start and end with. A parsed JSON history is one. */
export interface ThreadsWithMemory {
  threads: Threads;
  initial?: Readonly<Record<string, MemoryInput>>;
  final?: Readonly<Record<string, MemoryInput>>;
  /** Each byte that `initial` leaves out starts with some one value, in place of 0. */
  startsUnknown?: boolean;
  name?: string;
  /** The number of each thread, where that is not its position. */
  threadIds?: readonly number[];
  /** That of the JSON format. With it, any value may be a string. */
  version?: number;
}

/** Every form in which the library takes a history. */
export type HistoryInput = History | Threads | ThreadsWithMemory;

export function toHistory(input: HistoryInput): History {
  if (input instanceof History) return input;
  const whole: unknown = Array.isArray(input) ? { threads: input } : input;
  if (isRecord(whole) && whole.version !== undefined) checkVersion(whole.version);
  if (!isRecord(whole) || !("threads" in whole)) {
    if (isRecord(whole) && whole.history instanceof History) {
      throw new InputError('this is a result that holds a history; give its "history"');
    }
    const forms = 'a History, an array of threads, or an object with "threads"';
    const hint = typeof whole === "string" ? "; parseTraces reads text" : "";
    throw new InputError(`a history must be ${forms}, not ${described(whole)}${hint}`);
  }
  const { threads, initial, final, ...fields } = whole;
  const assembler = new Assembler(whole.version !== undefined, {}, countOperations(threads));
  for (const [field, value] of Object.entries(fields)) {
    if (value !== undefined) assembler.setField(field, value);
  }
  for (const operations of threads as unknown[][]) {
    assembler.startThread();
    for (let position = 0; position < operations.length; position++) {
      assembler.addOperation(operations[position]);
    }
  }
  setMemory(assembler, "initial", initial);
  setMemory(assembler, "final", final);
  return assembler.finish();
}

function countOperations(threads: unknown): number {
  demand(Array.isArray(threads), "threads", "an array", threads);
  let count = 0;
  for (let thread = 0; thread < threads.length; thread++) {
    const operations: unknown = threads[thread];
    if (operations instanceof History) {
      throw new InputError("this is an array of histories; pass one of them at a time");
    }
    if (!Array.isArray(operations)) {
      const found = described(operations);
      throw new InputError(`thread ${thread} must be an array of operations, not ${found}`);
    }
    count += operations.length;
  }
  if (count <= LIMITS.operations) return count;
  throw new InputError(
    `the history passes the limit of ${withCommas(LIMITS.operations)} operations`,
  );
}

function setMemory(assembler: Assembler, when: "initial" | "final", values: unknown): void {
  if (values === undefined) return;
  if (!isRecord(values)) {
    throw new InputError(`"${when}" must map addresses to values, but is ${described(values)}`);
  }
  for (const [address, value] of values instanceof Map ? values : Object.entries(values)) {
    assembler.setMemory(when, address, value);
  }
}
