import fc from "fast-check";
import { expect, test } from "vitest";
import { toHistory } from "../../src/history/from-input.js";
import { InputError } from "../../src/history/input-error.js";
import { fence, read, rmw, write } from "../../src/history/operations.js";
import { contents, refusal } from "../formats/support.js";
import { runs } from "../support/runs.js";

test("ids count thread after thread, and one address has many spellings", () => {
  const history = toHistory({
    threads: [[write(16, 2n ** 64n)], [], [read("0x10", 2n ** 64n, { from: 0 }), read(16n, -0)]],
    initial: { 16: 0 },
    final: new Map([[16n, 2n ** 64n]]),
  });
  expect(contents(history)).toEqual({
    operations: [
      { thread: 0, ...write(16, 2n ** 64n) },
      { thread: 2, ...read(16, 2n ** 64n, { from: 0 }) },
      { thread: 2, ...read(16, 0) },
    ],
    initial: new Map([[16, 0]]),
    final: new Map([[16, 2n ** 64n]]),
  });
});

test("values may be strings in parsed JSON", () => {
  expect(toHistory({ version: 1, threads: [[write("x", "5")]] }).operation(0).value).toBe(5);
  expect(toHistory([[write("x", "9007199254740993")]]).operation(0).value).toBe(2n ** 53n + 1n);
});

test.each([
  [null, "an operation must be an object, not null"],
  [undefined, "an operation must be an object, not undefined"],
  [fence, "an operation must be an object, not a function"],
  [[fence()], "an operation must be an object, not an array"],
  [{ kind: "toString" }, '"kind" must be one of read, write'],
  [{ kind: "read", address: 1, value: 1 }, 'the kind "read" has no field "address"'],
  [{ ...fence(), addr: 1 }, 'the kind "fence" has no field "addr"'],
  [{ ...write("x", 1), from: 0 }, 'the kind "write" has no field "from"'],
  [read("x"), 'the kind "read" needs the field "value"'],
  [rmw("x", undefined, 1), 'the kind "rmw" needs the field "old"'],
  [write("x", 1.5), '"value" must be a whole number, not 1.5'],
  [write("x", NaN), '"value" must be a whole number, not NaN'],
  [write("x", "5"), '"value" must be a whole number, not the string "5"'],
  [
    write("x", 2 ** 53),
    '"value" is 9007199254740992, too large for a number to be exact; use a bigint',
  ],
  [write("x", 2n ** 4096n), '"value" is wider than the limit'],
  [write(2 ** 60, 1), '"addr" is 1152921504606847000, too large'],
  [write(0.5, 1), '"addr" must be a whole number'],
  [write({}, 1), '"addr" must be a string or a whole number, not an object'],
  [write("x".repeat(5000), 1), "a name is longer than the limit"],
  [fence({ request: -1 }), '"request" must be a whole number from 0'],
  [{ kind: "barrier", barrier: "a" }, '"barrier" must be a whole number from 0'],
  [read("x", 1, { from: -1 }), '"from" must be the id of a write, or "init"'],
  [read("x", 1, { from: 2 ** 32 }), '"from" names no operation: the last id is 2'],
  [read("x", 1, { from: 1 }), '"from" names operation 1, which is not a write to address x'],
  [read("y", 1, { from: 0 }), '"from" names operation 0, which is not a write to address y'],
  [read("x", 2, { from: 0 }), '"from" names operation 0, which stores 1, not 2'],
  [read("x", 1, { from: "init" }), '"from" names the initial value, which is 0, not 1'],
  [rmw("x", 1, 1, { from: 2 }), '"from" names the operation itself'],
])("a bad operation is refused with its place, case %#", (operation, cause) => {
  const message = refusal(() => toHistory([[write("x", 1)], [fence(), operation]]));
  expect(message).toContain(`thread 1, position 1: ${cause}`);
});

test.each([
  [undefined, "a history must be a History, an array of threads"],
  ["0: sync", "parseTraces reads text"],
  [[], "the history has no operations"],
  [[[], []], "the history has no operations"],
  [[fence()], "thread 0 must be an array of operations, not an object"],
  [[toHistory([[fence()]])], "pass one of them at a time"],
  [{ threads: 1 }, '"threads" must be an array'],
  [{ version: 4, cores: [] }, "the history has version 4"],
  [{ threads: [[fence()]], init: {} }, 'a history has no field "init"'],
  [{ threads: [[fence()]], initial: [1] }, '"initial" must map addresses to values'],
  [{ threads: [[fence()]], final: { x: 0.5 } }, 'final["x"]: "value" must be a whole number'],
  [{ threads: [[fence()]], final: { 16: 1, "0x10": 2 } }, "already has another final value"],
  [{ threads: [[fence()], []], threadIds: [1, 1] }, '"threadIds" has a number twice'],
])("a bad history is refused, case %#", (input, message) => {
  expect(refusal(() => toHistory(input))).toContain(message);
});

test("anything at all gives a history or an InputError", () => {
  const key = fc.constantFrom(
    "addr",
    "value",
    "old",
    "from",
    "request",
    "threads",
    "initial",
    "threadIds",
    "expect",
  );
  const junk = fc.anything({
    key,
    maxDepth: 2,
    withBigInt: true,
    withMap: true,
    withNullPrototype: true,
    withSparseArray: true,
  });
  const input = fc.oneof(
    junk,
    fc.tuple(key, junk).map(([field, value]) => [[{ ...rmw("x", 0, 1), [field]: value }]]),
    fc.tuple(key, junk).map(([field, value]) => ({ threads: [[fence()]], [field]: value })),
  );
  const property = fc.property(input, (history) => {
    try {
      return toHistory(history).length > 0;
    } catch (error) {
      return error instanceof InputError;
    }
  });
  fc.assert(property, runs(1500));
});
