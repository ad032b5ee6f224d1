import { expect, test } from "vitest";
import { checkSC } from "../../src/api/check.js";
import { parseTraces } from "../../src/formats/parse.js";
import { parseRefusal, sample, statements, warnings } from "./support.js";

const STORE = "0: store-req 4 0x8 #0 @10\n0: resp 0 #0 @12\n";
const RESERVE = "1: load-reserve-req 0x8 #0 @20\n1: resp 4 #0 @22\n";
const CONDITIONAL = `${RESERVE}1: store-cond-req 5 0x8 #0 @23\n`;

test("requests and responses become operations in request order", async () => {
  const log = sample("rocket.log");
  expect(statements(log)).toEqual([
    "0: M[2147483656] := 4 @ 20:",
    "1: M[2147483656] == 4 @ 21:52",
    "1: M[2147483664] == 0 @ 22:25",
    "0: sync @ 41:43",
    "0: { M[2147483664] == 0; M[2147483664] := 8 } @ 53:60",
    "1: { M[2147483656] == 4; M[2147483656] := 5 } @ 54:",
    "1: M[2147483664] == 8 @ 71:88",
  ]);
  expect(warnings(log)).toEqual([]);
  expect(parseTraces(log)[0].line(4)).toBe(10);
  expect((await checkSC(parseTraces(log)[0])).verdict).toBe("consistent");
});

test.each([
  ["1: load-req 0x8 #0 @20\n", []],
  ["1: fence-req @20\n", []],
  ["1: store-req 5 0x8 #0 @20\n", ["1: M[8] := 5 @ 20:"]],
  ["1: swap-req 5 0x8 #0 @20\n", ["1: M[8] := 5 @ 20:"]],
  [CONDITIONAL, ["1: M[8] == 4 @ 20:22"]],
  [
    `${CONDITIONAL}0: load-req 0x8 #0 @30\n0: resp 5 #0 @40\n`,
    ["1: { M[8] == 4; M[8] := 5 } @ 20:22", "0: M[8] == 5 @ 30:40"],
  ],
  ["1: store-req 5 0x", []],
  ["1: load-req 0x8 #0 @20\n1: resp 4 #0 @2", []],
])("a log that ends with %j", (ending, kept) => {
  expect(statements(STORE + ending)).toEqual(["0: M[8] := 4 @ 10:", ...kept]);
  expect(warnings(STORE + ending)[0]).toMatch(/^line \d: the log was cut short/);
});

test("a log cut anywhere is still consistent", async () => {
  const log = sample("rocket.log");
  for (let end = log.indexOf(" 1: load-req"); end < log.length; end++) {
    expect((await checkSC(parseTraces(log.slice(0, end))[0])).verdict).toBe("consistent");
  }
});

test.each([
  ["0: resp 1 #3 @20", "line 3: this response has no request"],
  ["0: fence-resp @20", "line 3: this response has no request"],
  ["0: load-req 0x8 #0 @20\n0: load-req 0x8 #0 @21", "line 4: tag #0 of thread 0 still awaits"],
  ["0: store-cond-req 5 0x8 #0 @20", "line 3: this store-conditional follows no load-reserve"],
  ["0: store-req 0x8 #0 @20", 'line 3: expected "T: store-req VALUE 0xADDR #TAG @CYCLE"'],
  ["0: load-req 0x8 #0", "line 3: expected"],
  ["0: store-req x 0x8 #0 @20", "four-state"],
  ["0: lod-req 0x8 #0 @20", "line 3: this line of a Rocket Chip log is damaged"],
  ["load-req 0x8 #0 @20", "damaged"],
  ["0: load-req 0x8 #0 @20 1: load-req 0x8 #0 @20", "damaged"],
])("%j is refused", (lines, message) =>
  expect(parseRefusal(`${STORE}${lines}\n`)).toContain(message),
);
