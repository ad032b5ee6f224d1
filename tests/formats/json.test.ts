import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import fc from "fast-check";
import { expect, test } from "vitest";
import { jsonText } from "../../src/formats/json-writer.js";
import { parseTraces } from "../../src/formats/parse.js";
import { toHistory } from "../../src/history/from-input.js";
import { root } from "../support/paths.js";
import { anyHistory, contents, parseRefusal, sample, statements } from "./support.js";

const schema = JSON.parse(readFileSync(join(root, "docs", "history.schema.json"), "utf8"));
const fitsSchema = new Ajv().compile(schema);
const FENCE = '{"kind": "fence"}';

test("the stored version 1 file opens whole", () => {
  const text = sample("version-1.json");
  const [history] = parseTraces(text);
  expect(history).toMatchObject({ name: "every field", expectations: [{ text: "sc=OK" }] });
  expect(statements(text)).toEqual([
    "init M[3] == 9",
    "2: acquire M[lock] grant 1",
    "2: begin",
    "2: M[18446744073709551608] := 18446744073709551615 @ 10:",
    "2: { M[3] == 9; M[3] := -1 } from init @ 11:15",
    "2: end",
    "2: release M[lock]",
    "2: signal 7",
    "2: barrier 1",
    "7: wait 2",
    "7: sync @ :20",
    "7: M[18446744073709551608] == 18446744073709551615 from 2",
    "7: barrier 1",
    "final M[3] == -1",
  ]);
  expect(history.line(0)).toBe(11);
  expect(JSON.parse(jsonText(history))).toEqual(JSON.parse(text));
  expect(contents(toHistory(JSON.parse(text)))).toEqual(contents(history));
  expect(fitsSchema(JSON.parse(text))).toBe(true);
});

test("all that is written fits the schema", () => {
  fc.assert(fc.property(anyHistory, (input) => fitsSchema(JSON.parse(jsonText(toHistory(input))))));
});

test.each([
  [`[[${FENCE}], []]`, 1],
  [`\ufeff {"$schema": "s", "threads": [[${FENCE}]], "version": 1}`, 1],
  [`[{"threads": [[${FENCE}]]}, {"threads": [[${FENCE}]]}]`, 2],
  [`{"threads": [[${FENCE}]]}\n[[${FENCE}]]\n[[${FENCE}]]\n`, 3],
])("%j holds %i traces", (text, count) => {
  expect(parseTraces(text).map(({ index }) => index)).toEqual([0, 1, 2].slice(0, count));
});

test("a number above 2^53 is read exactly", () => {
  const write = '{"kind": "write", "addr": 9007199254740995, "value": 9007199254740993}';
  expect(statements(`{"threads": [[${write}]], "final": {"1": -18446744073709551615}}`)).toEqual([
    "0: M[9007199254740995] := 9007199254740993",
    "final M[1] == -18446744073709551615",
  ]);
});

test("operations that share a line go by their ids", () => {
  expect(parseTraces(`[[${FENCE}, ${FENCE}]]`)[0].line(1)).toBeUndefined();
});

test("writing renumbers from, because it groups operations by thread", () => {
  const [history] = parseTraces("1: x := 1\n0: x == 1 from 2\n1: x := 1\n0: x == 1 from 0\n");
  const { threads } = JSON.parse(jsonText(history));
  expect(threads[0].map(({ from }) => from)).toEqual([3, 2]);
});

test.each([
  [
    '{"threads": [[{"kind": "new"}]], "more": 1,\n"version": 4}',
    "line 2: the history has version 4",
  ],
  [`{"version": "1", "threads": [[${FENCE}]]}`, '"version" must be 1, 2 or 3, not the string "1"'],
  [`{"threads": [[${FENCE}]], "inital": {}}`, 'a history has no field "inital"'],
  [
    `[[${FENCE}],\n[${FENCE},\n{"kind": "read", "addr": 1}]]`,
    'line 3: threads[1][1]: the kind "read" needs the field "value"',
  ],
  ['[[{"kind": "read", "addr": 1, "value": 1e30}]]', "too large for a number to be exact"],
  ['[[{"kind": "read", "addr": 1, "value": 0.5}]]', '"value" must be a whole number'],
  ['[[{"kind": "fence", "request": 9007199254740993}]]', '"request" must be a whole number from 0'],
  [`{"threads": [[${FENCE}]], "final": {"x": null}}`, 'final["x"]: "value" must be a whole number'],
  [`[${FENCE}]`, "each thread is an array of operations"],
  [`{"threads": [${FENCE}]}`, "expected a thread: an array of operations"],
  ["[]", "the history has no operations"],
  ["{}", "the history has no operations"],
])("the reader and the schema refuse %j", (text, message) => {
  expect(parseRefusal(text)).toContain(message);
  expect(fitsSchema(JSON.parse(text))).toBe(false);
});

test.each([
  ['[[{"kind": "read", "addr": 1, "value": 9007199254740990.5}]]', "must be a whole number"],
  ['[[{"kind": "read", "addr": 9007199254740990.5, "value": 1}]]', "must be a whole number"],
  ['[[{"kind": "fence", "kind": "end"}]]', "the same field twice"],
  [`{"threads": [[${FENCE}]], "threads": []}`, 'the field "threads" is given twice'],
  [`{"threads": [[${FENCE}]], "threadIds": [1, 2]}`, "2 numbers for 1 threads"],
  [`[[\n${FENCE},\n]]`, 'line 3: expected a value, but found "]]"'],
  [`[[\n${FENCE}\n${FENCE}]]`, 'line 3: expected "," or "]"'],
  ["[[\n{kind: 1}]]", 'line 2: "{kind: 1}" is not valid JSON'],
  ['[[\n{"kind": ', "line 2: the JSON ends inside"],
  [`[[${"[".repeat(100_000)}${"]".repeat(100_000)}]]`, "an operation must be an object"],
])("the reader refuses case %#", (text, message) => expect(parseRefusal(text)).toContain(message));
