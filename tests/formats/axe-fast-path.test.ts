// The fast path must read Axe text just as the general parser does.
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { AxeReader } from "../../src/formats/axe-reader.js";
import { parseTraces } from "../../src/formats/parse.js";
import { InputError } from "../../src/history/input-error.js";
import { runs } from "../support/runs.js";
import { contents, nearlyRightLine, parseInPieces } from "./support.js";

const fastPath = vi.hoisted(() => ({ isOn: true, linesRead: 0 }));
vi.mock("../../src/formats/axe-fast-path.js", async (original) => {
  const switchable = (read) => (lines, trace, untagged) => {
    const before = lines.number;
    if (fastPath.isOn) read(lines, trace, untagged);
    fastPath.linesRead += lines.number - before;
  };
  const entries = Object.entries(await original());
  return Object.fromEntries(entries.map(([name, read]) => [name, switchable(read)]));
});

const everything = (history) => ({
  ...contents(history),
  name: history.name,
  expectations: history.expectations,
  lines: [...history.columns.lines],
  comments: Array.from(history.columns.lines, (_, id) => history.comment(id)),
  addresses: history.columns.addressNames.map((_, index) => history.addressSpelling(index)),
  ten: history.valueSpelling(10),
});

function outcome(text, radix, isOn) {
  fastPath.isOn = isOn;
  const warnings = [];
  try {
    const histories = parseTraces(text, { radix, onWarning: (text) => warnings.push(text) });
    return { histories: histories.map(everything), warnings };
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  } finally {
    fastPath.isOn = true;
  }
}

const joined = (...parts) =>
  fc.tuple(...parts.map((choices) => fc.constantFrom(...choices))).map((chosen) => chosen.join(""));
const operationShapes = joined(
  ["N: ", "0: ", "0: ", "   0 :  "],
  [
    "M[N] := N",
    "M[5] == N",
    "M[5]:N := N",
    "vN == N",
    "M[N]:N == N",
    "M[  1]:  4  :=  N",
    "M[1]:4 := N",
    "sync",
    "sync r,rw",
    "sync tso",
    "{ M[1] == N; M[1] := N }",
    "<vN == N ; vN := N>",
    "{ M[8]:N == N; M[8]:N := N }",
  ],
  ["", "", "", " acq", " rel weak", " weak", " noret", " addr ^N", " data ^1 ^2", " ctrl ^1 acq"],
  ["", "", "", "", " pair ^1", " pair ^1 pair ^2"],
  ["", "", " ", " @ N:N", " @ N:", " @ :N", " @N", "@:", " @  N :  N ", " @ Nns", " @"],
  ["", "", "#", " # pc=N", "# [x1, #8] é", " ## expect: a", " # AXE 1: sync", " #\x1b[0m"],
  ["", "", "\r"],
);
const operation = nearlyRightLine(operationShapes, " :=@;]x0#^\t>");
const WORDS = ["[7] ", "12 ns:", " ", "\t", "\u00a0", "#", "# ", "AXE", "axe ", "#AXE ", "\x1b[1m"];
const PIECES = ["M[1]", "mem[", ": ", "{", "==", " := 1", "v1", "sync @", "isb", "0", "x", "-"];
const DIRECTIVES = ["check", "init M[9] == 1", "final M[5] == 0", "expect: sc=OK"];
const noise = fc
  .array(fc.constantFrom(...WORDS, ...WORDS, ...PIECES, ...DIRECTIVES), { maxLength: 4 })
  .map((words) => words.join(""));
const tag = fc.constantFrom("#AXE ", "#AXE ", "### AXE ", "# axe:", "#AXE", "#A XE ", "#\tAXE ");
const radix = fc.constantFrom(undefined, undefined, 16);

function expectSame(lines, radix) {
  const text = `${lines.join("\n")}\n`;
  expect(outcome(text, radix, true)).toEqual(outcome(text, radix, false));
}

test("an operation, plain or tagged", () => {
  const property = fc.property(operation, radix, (line, radix) => {
    const lines = ["0: M[5] == 0", "0: M[6] == 0", line, "1: sync"];
    expectSame(lines, radix);
    expectSame(
      lines.map((text) => `#AXE ${text}`),
      radix,
    );
  });
  fc.assert(property, runs(1500));
});

test("a bare line", () => {
  const shapes = joined(
    ["0: M[5]", "N: M[N]"],
    ["", ":N", ":1"],
    [" := N", " == N", " == 1234567890"],
  );
  const property = fc.property(nearlyRightLine(shapes, " :=]x0/"), (line) =>
    expectSame(["0: M[5] == 0", line, "0: M[5] := 1"]),
  );
  fc.assert(property, runs(1500));
});

test("prefixes, comments and noise in a log", () => {
  const tagged = fc
    .tuple(noise, tag, fc.oneof(fc.constant(""), noise))
    .map(([prefix, tag, comment]) => `${prefix}${tag}0: M[5] == 0 #${comment}`);
  const lines = fc.array(fc.oneof(tagged, noise), { minLength: 1, maxLength: 3 });
  const property = fc.property(lines, (lines) =>
    expectSame(["#AXE 0: sync", ...lines, "#AXE 1: sync", "[8] check", "#AXE 2: sync"]),
  );
  fc.assert(property, runs(1500));
});

test.each([
  "#AXE 0: M[0x40080083]:1 := 0xc4 rel pair ^1 @ 4476 # pc=40000074",
  "#AXE 2: { M[0x40]:4 == 0x0; M[0x40]:4 := 0x1 } acq rel @ 10:12 # amoswap.w a0, a1, (a2)",
  "#AXE 3: sync rw,w @ 77 # pc=400009d4\r",
  "# UVM_INFO mon.sv(31) @ 1500: env.mem[2].checker [MON] ### AXE 0: M[8] == ? addr ^1",
  "[  1500] #AXE           1: M[      4096] :=          9 @                  100",
  "[CORE1] miss, set 4",
])("the fast path takes %s", (line) => {
  fastPath.linesRead = 0;
  parseTraces(`#AXE 0: M[0x40080083]:1 == 0\n${line}\n`);
  expect(fastPath.linesRead).toBe(1);
});

test("an access of a commit log is not passed over in silence", () => {
  const commit = "core   0: 3 0x80000100 (0x00b53023) mem 0x80001000 0x00000001";
  const warnings = [];
  parseTraces(`#AXE 0: sync\n${commit}\n`, {
    format: "axe",
    onWarning: (text) => warnings.push(text),
  });
  expect(warnings).toEqual([expect.stringMatching(/^line 2: .*--format spike/)]);
});

test.each([
  ["27865", "27865"],
  ["12.5", "12.5"],
  ["0.05:10", "0.05"],
  ["100:100.25", "100"],
  ["1.5ns", "1500ps"],
])("the time %s is spelled %s", (times, spelling) => {
  const [history, next] = parseTraces(`0: sync @ ${times}\ncheck\n0: sync @ 10\n`);
  expect(history.timeSpelling(history.operation(0).request)).toBe(spelling);
  expect(next.timeSpelling(10)).toBe("10");
});

test("comments and the base of values are kept, in pieces of any size", () => {
  const comments = Array.from({ length: 40_000 }, (_, n) =>
    n % 7 === 0 ? undefined : `pc=${n % 2 ? n : n % 100}`,
  );
  const lines = comments.map((text) => `0: M[1] := 0xff${text ? ` # ${text} ` : ""}\n`);
  const text = Buffer.from(`${lines.join("")}check\n0: M[1] := 255\n`);
  for (const size of [1000, 2 ** 20]) {
    const [first, second] = parseInPieces(text, size, AxeReader);
    expect(comments.every((comment, id) => first.comment(id) === comment)).toBe(true);
    expect([first.valueSpelling(255), second.valueSpelling(255)]).toEqual(["0xff", "255"]);
    expect(second.comment(0)).toBeUndefined();
  }
  const [ranged] = parseTraces("0: M[1] := 8'hff # a\n0: M[9] := -1 # b\n", { addresses: [9, 9] });
  expect([ranged.comment(0), ranged.valueSpelling(16), ranged.valueSpelling(-1)]).toEqual([
    "b",
    "0x10",
    "-1",
  ]);
});
