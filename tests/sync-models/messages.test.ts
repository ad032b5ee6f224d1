import { expect, test } from "vitest";
import { check, fence, parseTraces, read, write } from "../../src/index.js";
import { literalRc } from "../reference/rc.js";

const crossed = "0: M[0] := 1\n0: M[0] == 2\n1: M[0] := 2\n1: M[0] == 1";

test.each([
  [
    "psc",
    "0: acquire M[9] grant 1\n0: M[0] := 1\n0: release M[9]\n1: acquire M[9] grant 2\n1: M[0] == 0",
    "line 5 loads 0 from M[0], the initial value, after the store at line 2 has overwritten that: " +
      "line 2 comes before line 5 through the release at line 3 and the acquire at line 4",
  ],
  [
    "ofc",
    "0: M[0] := 1\n0: barrier 1\n1: barrier 1\n1: M[0] == 0",
    "through the barrier at line 2 and the barrier at line 3",
  ],
  [
    "ofc",
    "0: M[0] := 1\n0: M[0] := 2\nfinal M[0] == 1",
    "M[0] ends with the value of line 1, but the store at line 2 overwrites that",
  ],
  [
    "lc",
    "0: M[0] == 2\n0: M[0] := 1\n1: M[0] == 1\n1: M[0] := 2",
    "a load cannot see a store that was not yet issued",
  ],
  ["rc", crossed, "the order of stores follows from the load at line 2 and the load at line 4"],
  ["rc", "0: wait 0\n0: signal 0", "the synchronisation cannot have run"],
  [
    "titanium",
    "0: M[0] := 1\n0: barrier 1\n0: M[0] == 1\n1: M[0] := 2\n1: barrier 1\n1: M[0] == 2",
    /^threads disagree at the barrier at line 5: .* line 3 loads 1 .* line 6 loads 2/,
  ],
  [
    "titanium",
    "0: M[0] := 1\n0: M[0] := 2\n1: M[0] == 2\n1: M[0] == 1",
    "thread 1 goes back to a value that it has moved past",
  ],
  [
    "atomicity",
    "0: begin\n0: M[0] == 0\n0: M[0] := 1\n0: end\n1: begin\n1: M[0] == 0\n1: M[0] := 2\n1: end",
    "the load at line 2 (in the region at line 1) needs a value that the store at line 7 (in the region at line 5) overwrites",
  ],
  [
    "tso-atomicity",
    "0: begin\n0: M[0] == 0\n0: M[0] == 1\n0: end\n1: M[0] := 1",
    "a region runs in isolation, and the load at line 2 in it has another value",
  ],
])("%s explains %j", async (model, text, message) => {
  const { violation } = await check(parseTraces(text)[0], { model });
  expect(violation.message).toMatch(message);
});

test("rc names the loads when no single cycle refutes a history", async () => {
  const thread = (addr, value, ...seen) => [
    write(addr, value),
    fence(),
    ...seen.map((other) => read(1 - addr, other)),
  ];
  const threads = [
    thread(0, 1, 4, 3),
    thread(0, 2, 1),
    thread(0, 3, 4),
    thread(1, 1, 1, 3),
    thread(1, 3, 2),
    thread(1, 4, 1, 2),
  ];
  const { violation } = await check(threads, { model: "rc" });
  expect(literalRc({ threads, final: {} })).toBe(false);
  expect(violation.kind).toBe("no-order");
  expect(violation.message).toMatch("suits all threads; see the load at operation 2");
});
