import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatTrace } from "../../src/formats/format-trace.js";
import { parseTraces } from "../../src/formats/parse.js";
import { HistoryBuilder } from "../../src/history/builder.js";
import { toHistory } from "../../src/history/from-input.js";
import { READ } from "../../src/history/kinds.js";
import { ADDRESS } from "../../src/history/links.js";
import { detailedHistories } from "../support/detailed-histories.js";
import { root } from "../support/paths.js";
import { contents, parseRefusal, sample, statements } from "./support.js";

const schema = JSON.parse(readFileSync(join(root, "docs", "history.schema.json"), "utf8"));
const fitsSchema = new Ajv().compile(schema);

test("Axe text gives each detail its field", () => {
  const { operations, ...memory } = contents(parseTraces(sample("details.axe"))[0]);
  expect(operations).toEqual([
    { thread: 0, kind: "read", addr: 16, value: 7, width: 4, acquire: true, weak: true },
    { thread: 1, kind: "read", addr: 32, value: 0, width: 2, unknownValue: true },
    {
      thread: 0,
      kind: "write",
      addr: 24,
      value: 2n ** 64n - 1n,
      width: 8,
      release: true,
      dependsOn: { address: [0], data: [0] },
      request: 3,
      response: 4,
    },
    { thread: 1, kind: "write", addr: 32, value: 18, width: 2, pairedWith: 1 },
    { thread: 0, kind: "fence", pred: "r", succ: "rw", dependsOn: { control: [0] } },
    { thread: 0, kind: "fence", variant: "isb" },
    {
      thread: 1,
      kind: "rmw",
      addr: 34,
      old: 0,
      value: 3,
      width: 1,
      unknownOld: true,
      acquire: true,
      noReturn: true,
      dependsOn: { pickAddress: [1] },
    },
    { thread: 1, kind: "fence", variant: "tso" },
  ]);
  expect(memory).toEqual({
    initial: new Map([[16, [7, 4]]]),
    final: new Map([[32, [18, 2]]]),
    startsUnknown: true,
  });
});

test("the stored version 2 file opens whole", () => {
  expect(statements(sample("version-2.json")).sort()).toEqual(
    statements(sample("details.axe")).sort(),
  );
  expect(fitsSchema(JSON.parse(sample("version-2.json")))).toBe(true);
});

test("every detail survives Axe text, JSON and JSON Lines", () => {
  const histories = detailedHistories({
    accesses: 8,
    widths: "misaligned",
    unknowns: true,
    times: true,
  });
  fc.assert(
    fc.property(histories, fc.boolean(), (input, startsUnknown) => {
      const history = toHistory({ ...input, startsUnknown });
      const expected = contents(history);
      for (const text of [
        formatTrace(history),
        formatTrace(history, "json"),
        JSON.stringify(history),
      ]) {
        expect(contents(parseTraces(text)[0])).toEqual(expected);
      }
      expect(fitsSchema(history.toJSON())).toBe(true);
      const lines = history
        .toJSON()
        .threads.flatMap((operations, thread) =>
          operations.map((operation) => JSON.stringify({ thread, ...operation })),
        );
      expect(contents(parseTraces(lines.join("\n"))[0]).operations).toEqual(expected.operations);
    }),
  );
});

test("a history with no details is written as version 1", () => {
  const [history] = parseTraces("# one\ninit x == 2\n3: x := 18446744073709551615\n");
  const threads = [[{ kind: "write", addr: "x", value: "18446744073709551615" }]];
  const expected = { version: 1, name: "one", threadIds: [3], initial: { x: 2 }, threads };
  expect(JSON.parse(JSON.stringify(history))).toEqual(expected);
  expect(JSON.parse(formatTrace(history, "json"))).toEqual(expected);
});

test("words of the details are still names of addresses", () => {
  expect(statements("init unknown == 1\n0: isb == 0 1: acq := 1 acq\n")).toEqual([
    "init M[unknown] == 1",
    "0: M[isb] == 0",
    "1: M[acq] := 1 acq",
  ]);
});

test.each([
  ["0: M[1]:0 == 0", "a width must be from 1 to 64 bytes"],
  ["0: M[1]:1 := 256", "does not fit in 1 byte"],
  ["0: { M[1]:1 == 0; M[1]:2 := 1 }", "has one width"],
  ["0: M[1] == 0 weak", '"weak" needs "acq" or "rel"'],
  ["0: M[1] == 0 data ^1", '"data" does not go with a read'],
  ["0: sync acq", '"acq" does not go with a fence'],
  ["0: M[1] == 0 addr 0", 'expected a distance after "addr"'],
  ["0: M[1] == 0 addr ^3", '"addr ^3" names no earlier operation of thread 0'],
  ["1: M[1] == 0 addr ^1", "names no earlier operation of thread 1"],
  ["0: M[1] == 0 addr ^1", "which is not an earlier access"],
  ["0: M[1] := 1 pair ^2", "which is not an earlier load"],
  ["0: sync r,x", 'expected "r", "w" or "rw"'],
])("%s is refused", (line, cause) => {
  const message = parseRefusal(`0: M[9] := 1\n0: sync\n${line}\n`);
  expect(message).toMatch(/^line 3: /);
  expect(message).toContain(cause);
});

test("ranges keep what touches them, and a branch outlives the access after it", () => {
  const text =
    "0: M[6]:4 == 0\n0: M[99] == 0 ctrl ^1\n0: M[20] := 1 data ^1 addr ^2\n0: M[50] := 1\n";
  expect(
    statements(text, {
      addresses: [
        [8, 9],
        [20, 20],
      ],
    }),
  ).toEqual(["0: M[6]:4 == 0", "0: M[20] := 1 addr ^1 ctrl ^1"]);
});

test("a branch that outlives its access passes a barrier, which takes no link", () => {
  const text = "0: M[1] == 0\n0: M[9] := 1 ctrl ^1\n0: barrier 1\n0: M[2] := 1\n";
  expect(statements(text, { addresses: [0, 4] })).toEqual([
    "0: M[1] == 0",
    "0: barrier 1",
    "0: M[2] := 1 ctrl ^2",
  ]);
});

test("a drained builder goes on with its ids, threads and addresses", () => {
  const builder = new HistoryBuilder();
  const load = (addr) =>
    builder.add(
      READ,
      builder.threadIndex(7),
      builder.addressIndex(addr),
      builder.valueCode(-1),
      0,
      0,
    );
  load("x");
  load("y");
  expect(builder.drain().length).toBe(2);
  const target = builder.idBefore(0, 2);
  const id = load("y");
  builder.addLink(id, target, ADDRESS);
  builder.setTimes(id, 5, 6);
  const part = builder.take();
  expect([id, part.columns.firstId, part.columns.addresses[0]]).toEqual([2, 2, 1]);
  expect(part.operation(0)).toEqual({
    kind: "read",
    addr: "y",
    value: -1,
    request: 5,
    response: 6,
    dependsOn: { address: [0] },
  });
  expect(load("z")).toBe(0);
});

test("equal values get equal codes, and no others do", () => {
  const value = fc.oneof(
    fc.bigInt({ min: -4n, max: 40n }).map((n) => 2n ** 63n + n),
    fc.bigInt({ min: -(2n ** 65n), max: 2n ** 65n }),
  );
  fc.assert(
    fc.property(fc.array(value, { minLength: 1, maxLength: 200, size: "max" }), (values) => {
      const history = toHistory([values.map((value) => ({ kind: "write", addr: 0, value }))]);
      expect(values.map((_, id) => BigInt(history.operation(id).value))).toEqual(values);
      expect(new Set(history.columns.writeValues).size).toBe(new Set(values).size);
    }),
  );
});
