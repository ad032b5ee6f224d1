import { describe, expect, test } from "vitest";
import { check, InputError, parseTraces } from "../../src/index.js";

const checkLines = (model, lines) => check(parseTraces(lines.join("\n"))[0], { model });

async function expectError(model, lines, line, cause) {
  const error = await checkLines(model, lines).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.cause).toMatch(cause);
  expect(error.line).toBe(line);
}

const acquire = (thread, grant, lock = 1) => `${thread}: acquire M[${lock}] grant ${grant}`;
const release = (thread, lock = 1) => `${thread}: release M[${lock}]`;

describe.each(["sc", "wsc", "ccm", "lc", "ofc", "rc", "psc", "titanium"])(
  "locks under %s",
  (model) => {
    test.each([
      [[acquire(0, 1), release(1)], 2, "release with no acquire: thread 1 does not hold M[1]"],
      [[acquire(0, 1), release(0), release(0)], 3, "release with no acquire"],
      [[acquire(0, 1), acquire(0, 2)], 2, "which it has held since line 1"],
      [
        [acquire(0, 1), release(0), acquire(1, 3)],
        3,
        "missing grant: this is grant 3 of M[1], but none is grant 2",
      ],
      [[acquire(0, 2), release(0)], 1, "none is grant 1"],
      [[acquire(0, 0)], 1, /count.* from 1/],
      [[acquire(0, 1), release(0), acquire(1, 1)], 3, "grant 1 of M[1] is also given at line 1"],
      [[acquire(0, 1), acquire(1, 2), release(1)], 1, "never released, yet line 2 gets the next"],
    ])("%j is an error", (lines, line, cause) => expectError(model, lines, line, cause));

    test("the last grant may stay held", async () => {
      const { verdict } = await checkLines(model, [acquire(0, 1), release(0), acquire(1, 2)]);
      expect(verdict).toBe("consistent");
    });

    test("grants against program order are a violation", async () => {
      const { violation } = await checkLines(model, [
        acquire(0, 2),
        release(0),
        acquire(0, 1),
        release(0),
      ]);
      expect(violation.kind).toBe("cycle");
    });

    test("an error is reported even if the trace is also inconsistent", () =>
      expectError(model, ["0: M[0] == 7", release(0)], 2, "release with no acquire"));
  },
);

describe.each(["sc", "ofc", "rc", "psc"])("signals under %s", (model) => {
  test.each([
    [["1: wait 0"], 1, "wait with no signal: thread 0 signals thread 1 0 times"],
    [["0: signal 2", "1: wait 0"], 2, "wait with no signal"],
    [["0: signal 1", "1: wait 0", "1: wait 0"], 3, "signals thread 1 once, and this is wait 2"],
  ])("%j is an error", (lines, line, cause) => expectError(model, lines, line, cause));

  test("a signal that nobody waits for orders nothing", async () => {
    const { verdict } = await checkLines(model, ["0: M[0] := 1", "0: signal 1", "1: M[0] == 0"]);
    expect(verdict).toBe("consistent");
  });

  test("threads that wait for each other are a violation", async () => {
    const { violation } = await checkLines(model, [
      "0: wait 1",
      "0: signal 1",
      "1: wait 0",
      "1: signal 0",
    ]);
    expect(violation.operations).toEqual([0, 1, 2, 3]);
  });
});

describe.each(["sc", "ofc", "rc", "psc", "titanium"])("barriers under %s", (model) => {
  test("a missing arrival is an error", () =>
    expectError(
      model,
      ["0: barrier 1", "0: barrier 1", "1: barrier 1"],
      2,
      "thread 1 reaches it only once",
    ));

  test("barriers passed in opposite orders are a violation", async () => {
    const { violation } = await checkLines(model, [
      "0: barrier 1",
      "0: barrier 2",
      "1: barrier 2",
      "1: barrier 1",
    ]);
    expect(violation.kind).toBe("cycle");
  });
});

describe.each(["atomicity", "tso-atomicity"])("regions under %s", (model) => {
  test.each([
    [["0: begin", "0: M[0] := 1", "1: begin", "1: end"], 1, "unclosed region"],
    [["0: begin", "0: begin", "0: end", "0: end"], 2, "regions do not nest"],
    [["0: begin", "0: end", "0: end"], 3, "end with no begin"],
  ])("%j is an error", (lines, line, cause) => expectError(model, lines, line, cause));
});

test.each([
  ["sc", "0: begin"],
  ["tso", acquire(0, 1)],
  ["lc", "0: barrier 1"],
  ["lc", "0: signal 1"],
  ["lc", "0: { M[0] == 0; M[0] := 1 }"],
  ["ofc", "0: { M[0] == 0; M[0] := 1 }"],
  ["rc", "0: begin"],
  ["titanium", "0: sync"],
  ["titanium", "0: signal 1"],
  ["atomicity", acquire(0, 1)],
  ["tso-atomicity", "0: barrier 1"],
])("%s gives no meaning to %s", (model, line) =>
  expectError(model, ["0: M[5] := 1", line], 2, `has no meaning in the model ${model}`),
);

test.each([
  ["ofc", [acquire(0, 1), acquire(0, 1, 2), release(0), "0: signal 1", release(0, 2)], 4],
  ["ofc", [acquire(0, 1), "0: barrier 1"], 2],
  ["tso-atomicity", ["0: begin", "0: sync", "0: end"], 2],
  ["tso-atomicity", ["0: begin", "0: { M[0] == 0; M[0] := 1 }", "0: end"], 2],
])("%s forbids the nesting in %j", (model, lines, line) =>
  expectError(model, lines, line, "has no meaning inside a"),
);

test.each(["lc", "ofc", "rc", "psc", "titanium", "atomicity", "tso-atomicity"])(
  "%s needs unique values",
  (model) =>
    expectError(model, ["0: M[0] := 1", "1: M[0] := 1", "2: M[0] == 1"], 2, "needs unique values"),
);
