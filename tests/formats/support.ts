import { readFileSync } from "node:fs";
import fc from "fast-check";
import { axeText } from "../../src/formats/axe-writer.js";
import { parseTraces } from "../../src/formats/parse.js";
import { Intake } from "../../src/formats/intake.js";
import { InputError } from "../../src/history/input-error.js";
import { fixture } from "../support/paths.js";

export const sample = (name) => readFileSync(fixture("formats", name), "utf8");

/** The statements of all traces as Axe text prints them, without comments and `check`. */
export function statements(input, options = {}) {
  const text = parseTraces(input, options).map((history) => axeText(history));
  return text
    .join("")
    .split("\n")
    .filter((line) => !/^(?:#|check$|$)/.test(line));
}

export function warnings(input, options = {}) {
  const messages = [];
  parseTraces(input, { ...options, onWarning: (message) => messages.push(message) });
  return messages;
}

/** The message of the InputError that `work` must throw. */
export function refusal(work) {
  try {
    work();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error("the input was accepted");
}

export const parseRefusal = (input, options = {}) => refusal(() => parseTraces(input, options));

/** All that a history says, in a form to compare. */
export function contents(history) {
  const { addressNames, initial, final } = history.columns;
  const memory = (values) =>
    new Map(
      [...values].map(([address, { value, width }]) => [
        addressNames[address],
        width ? [history.value(value), width] : history.value(value),
      ]),
    );
  const ids = Array.from({ length: history.length }, (_, id) => id);
  return {
    operations: ids.map((id) => ({ thread: history.thread(id), ...history.operation(id) })),
    initial: memory(initial),
    final: memory(final),
    startsUnknown: history.columns.startsUnknown || undefined,
  };
}

/** The histories with their lines, or else the message of the refusal. */
export function outcome(input, options = {}) {
  try {
    return parseTraces(input, options).map((history) => [contents(history), history.columns.lines]);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

/** Numbers at the edges of what the fast paths take, and some that are none. */
export const edgeNumber = fc.oneof(
  { weight: 8, arbitrary: fc.constantFrom("0", "1", "2", "4", "12", "007", "0x1f", "0xA") },
  fc.constantFrom("9007199254740991", "9007199254740992", "0x1fffffffffffff", "0x20000000000000"),
  fc.constantFrom(
    "18446744073709551615",
    "18446744073709551616",
    "0xFFFFffffFFFFffff",
    "0x10000000000000000",
    "9".repeat(21),
  ),
  fc.bigInt({ min: 0n, max: 2n ** 64n }).map(String),
  fc.constantFrom("0x", "00x1", "1x1", "", "?", "ff", "1.0", "1_0"),
);

/** One of the shapes with a number for each N, and perhaps with one character changed. */
export function nearlyRightLine(shapes, insertions) {
  const numbers = fc.array(edgeNumber, { minLength: 9, maxLength: 9 });
  const edit = fc.tuple(fc.nat(120), fc.nat(1), fc.constantFrom("", ...insertions));
  return fc.tuple(shapes, numbers, edit).map(([shape, given, [at, removed, inserted]]) => {
    let next = 0;
    const clean = shape.replace(/N/g, () => given[next++]);
    return clean.slice(0, at) + (at < clean.length ? inserted : "") + clean.slice(at + removed);
  });
}

/** Feeds bytes in pieces of one size through a single buffer, as the file reader does. */
export function parseInPieces(bytes, size, Reader) {
  const intake = new Intake({});
  const buffer = Buffer.alloc(size);
  const histories = [];
  const collect = () => {
    if (intake.wanted) intake.supply(Reader);
    histories.push(...intake.histories());
  };
  for (let start = 0; start < bytes.length; start += size) {
    intake.push(buffer.subarray(0, bytes.copy(buffer, 0, start, start + size)));
    collect();
  }
  intake.end();
  collect();
  return histories;
}

const awkwardNames = ["x", "v1", "a b", "", "xx", "007", "0x10", "-0", "M", "sync", "__proto__"];
const address = fc.oneof(
  fc.integer({ min: -1, max: 3 }),
  fc.constantFrom(...awkwardNames, "#AXE 0: M[1] := 1", 'a"]\n\\', "\ud800", "\ufffd"),
  fc.bigInt({ min: 0n, max: 2n ** 64n }),
  fc.string({ unit: "binary", maxLength: 4 }),
);
const value = fc.oneof(
  fc.nat(2),
  fc.maxSafeInteger(),
  fc.bigInt({ min: -(2n ** 70n), max: 2n ** 70n }),
);
const count = fc.oneof(fc.nat(3), fc.maxSafeNat());
const kind = (kinds, fields) =>
  fc.record(
    { kind: fc.constantFrom(...kinds), ...fields, request: count, response: count },
    { requiredKeys: ["kind", ...Object.keys(fields)] },
  );
const operation = fc.oneof(
  { weight: 6, arbitrary: kind(["read", "write"], { addr: address, value }) },
  kind(["rmw"], { addr: address, old: value, value }),
  kind(["fence", "begin", "end"], {}),
  kind(["acquire"], { addr: address, grant: count }),
  kind(["release"], { addr: address }),
  kind(["barrier"], { barrier: count }),
  kind(["signal", "wait"], { peer: count }),
);
const memory = fc.array(fc.tuple(address, value), { maxLength: 1 }).map((pairs) => new Map(pairs));

/** Any history that the library takes. The last thread reads each write, and names it. */
export const anyHistory = fc
  .record({
    threads: fc.array(fc.array(operation, { maxLength: 5 }), { maxLength: 3 }),
    initial: memory,
    final: memory,
    threadIds: fc.uniqueArray(count, { minLength: 4, maxLength: 4 }),
    name: fc.oneof(
      fc.string(),
      fc.constantFrom("AXE 0: M[1] := 1", "a\n0: sync", "# axe sync := 1", "expect: x", "AXE 12"),
    ),
  })
  .map(({ threads, threadIds, ...rest }) => {
    const readers = threads
      .flat()
      .flatMap(({ kind, addr, value }, from) =>
        kind === "write" ? [{ kind: "read", addr, value, from }] : [],
      );
    const all = [...threads, [{ kind: "fence" }, ...readers]];
    return { ...rest, threads: all, threadIds: threadIds.slice(0, all.length) };
  });
