import { refuseUnknown } from "../../history/choices.js";
import { InputError } from "../../history/input-error.js";
import type { FenceSets } from "../../history/marks.js";
import type { Address, Value } from "../../history/operations.js";
import { described, isRecord } from "../../history/words.js";

/** What a thread runs with `yield*`. */
export type Action<Result> = Generator<unknown, Result, unknown>;

/** An address stands for the thread's last load of it. */
export type LoadedAddresses = Address | readonly Address[];

export interface AccessOptions {
  acquire?: boolean;
  release?: boolean;
  /** The acquire or release is RCpc, as Arm's LDAPR is. Without this it is RCsc. */
  weak?: boolean;
  /** The loads whose values gave its address or its data, or decided a branch before it. */
  dependsOn?: { address?: LoadedAddresses; data?: LoadedAddresses; control?: LoadedAddresses };
}

export interface FenceOptions extends FenceSets {
  dependsOn?: { control?: LoadedAddresses };
}

/** A thread's way to shared memory. Values are whole numbers; one beyond 2^53 is a bigint. */
export interface SharedMemory<Word extends Value = number> {
  load(address: Address, options?: AccessOptions): Action<Word>;
  store(address: Address, value: Word, options?: AccessOptions): Action<void>;
  fence(options?: FenceOptions): Action<void>;
  /** An atomic read-modify-write. It gives the old value. */
  rmw(address: Address, update: (old: Word) => Word, options?: AccessOptions): Action<Word>;
  /** Compare-and-swap. It gives the old value, and is only a load if that is not `expected`. */
  cas(address: Address, expected: Word, next: Word, options?: AccessOptions): Action<Word>;
  /** A spin on a load, as one step. It gives the value that ends it. */
  until(address: Address, accept: (value: Word) => unknown, options?: AccessOptions): Action<Word>;
  /** A spin on an atomic, as one step. It gives the old value. */
  rmwWhen(
    address: Address,
    accept: (old: Word) => unknown,
    update: (old: Word) => Word,
    options?: AccessOptions,
  ): Action<Word>;
  loadLinked(address: Address, options?: AccessOptions): Action<Word>;
  /** Whether it stored. As on hardware, it may fail for no reason. */
  storeConditional(address: Address, value: Word, options?: AccessOptions): Action<boolean>;
  /** Any spin, as one step: it repeats an attempt while that returns false or undefined. */
  retry<Result>(attempt: () => Action<Result | false | undefined>): Action<Result>;
  /** One of the numbers from 0 up to, but without, `ways`. Each is explored. */
  choose(ways: number): Action<number>;
}

export type Thread<Word extends Value = number> = (m: SharedMemory<Word>) => Action<unknown>;

export interface Program<Word extends Value = number> {
  /** An address that is not here starts at 0. */
  initial?: Record<string, Word>;
  /** Generator functions. They share nothing but `m`, and do the same when they load the same. */
  threads: readonly Thread<Word>[];
  /** Whether an execution is correct, given what each thread returned and the final values. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each program has its own returns
  check?: (returns: any[], memory: (address: Address) => Word) => unknown;
}

export function checkProgram(program: unknown): asserts program is Program<Value> {
  if (!isRecord(program)) {
    throw new InputError(`a program must be an object with "threads", not ${described(program)}`);
  }
  const { initial = {}, threads, check, ...others } = program;
  refuseUnknown("field", Object.keys(others), ["initial", "threads", "check"]);
  if (!isRecord(initial) || Symbol.iterator in initial) {
    throw new InputError('"initial" must be a plain object, such as { flag: 1 }');
  }
  if (!Array.isArray(threads) || threads.length === 0) {
    throw new InputError('"threads" must be an array of one or more generator functions');
  }
  const odd = threads.findIndex((thread) => typeof thread !== "function");
  if (odd >= 0) {
    const cause = `must be a generator function, not ${described(threads[odd])}`;
    throw new InputError(`thread ${odd} ${cause}`);
  }
  if (check !== undefined && typeof check !== "function") {
    throw new InputError(`"check" must be a function, not ${described(check)}`);
  }
}

/** Such as "thread 0", or "thread 0 (writer)" where the names of the functions tell some apart. */
export function threadNames({ threads }: Program<Value>): string[] {
  const differ = threads.some(({ name }) => name !== threads[0].name);
  return threads.map(({ name }, index) => `thread ${index}${name && differ ? ` (${name})` : ""}`);
}
