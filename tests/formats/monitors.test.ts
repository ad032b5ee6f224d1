// Axe text as testbenches print it.
import { describe, expect, test } from "vitest";
import { operationText } from "../../src/formats/axe-writer.js";
import { parseTraces } from "../../src/formats/parse.js";
import { parseRefusal, sample, statements, warnings } from "./support.js";

const lengths = (text) => parseTraces(text).map(({ length }) => length);

describe("numbers", () => {
  test.each([
    ["0: M[32'h8000_0000] := 8'd255", "0: M[2147483648] := 255"],
    ["0: M['hFF] := 4'b1_01", "0: M[255] := 5"],
    ["0: M[1_000] := -8'sd1", "0: M[1000] := 255"],
    ["0: M[6'o17] := 64'hffff_ffff_ffff_ffff", "0: M[15] := 18446744073709551615"],
    ["0: sync @ 15ns:1.5 us", "0: sync @ 15000:1500000"],
    ["0: sync @ 1_000.00", "0: sync @ 1000:"],
  ])("%s", (written, meant) => expect(statements(written)).toEqual([meant]));

  test("a finer time rescales the earlier ones of its trace only", () => {
    const text = "0: sync @ 2:\n0: sync @ 2.5:2.75\n0: sync @ 3:\ncheck\n0: sync @ 3:\n";
    expect(statements(text)).toEqual([
      "0: sync @ 200:",
      "0: sync @ 250:275",
      "0: sync @ 300:",
      "0: sync @ 3:",
    ]);
  });

  test.each([
    ["0: M[1] := 4'hff", "do not fit its size"],
    ["0: M[1] := 4'b2", "do not fit its size"],
    ["0: M[1] := 32'hxxxx_xxxx", "four-state"],
    ["0: M[1] := 5f", "--radix 16"],
    ["0: sync @ 5:\n0: sync @ 6ns", "line 2: some times have a unit and some have none"],
    ["0: sync @ 6ns\n0: sync @ 7:", "line 2: some times have a unit and some have none"],
    ["0: sync @ 5kg", 'expected a time, but found "5kg"'],
  ])("%j is refused", (text, cause) => expect(parseRefusal(text)).toContain(cause));

  test("the radix is that of addresses and values only", () => {
    const text =
      "init M[a] == 10\n10: M[C0]:4 := 0010 @ 10:\n10: M[0xc0]:4 == 8'd16\n1: M[flag] == 0\n";
    expect(statements(text, { radix: 16 })).toEqual([
      "init M[10] == 16",
      "10: M[192]:4 := 16 @ 10:",
      "10: M[192]:4 == 16",
      "1: M[flag] == 0",
    ]);
  });

  test.each([["0x00FF"], ["32'h8000_0000"], ["0xffffffffffffff00"], ["12"], ["0000beef", 16]])(
    "a message spells the address %s as the input does",
    (address, radix) => {
      for (const text of [
        `0: M[${address}] := 1\n`,
        `\t0: M[${address}] := 1\n`,
        `thread,op,addr,value\n0,W,${address},1\n`,
      ]) {
        expect(operationText(parseTraces(text, { radix })[0], 0)).toBe(`M[${address}] := 1`);
      }
    },
  );
});

describe("doubtful names", () => {
  test.each([
    ["0: M[deadbeef] := 1\n1: M[0xdeadbeef] == 1\n", "another address than the number 0xdeadbeef"],
    ["0: M[v1] := 1\n1: v1 == 1\n", "another address than the number 1"],
    ["0: M[c0000010] := 1\n1: M[80000010] == 0\n", "--radix 16"],
    ["0: M[1] := 1\n1: M[X] == 0\n", "four-state"],
  ])("%j earns a warning", (text, cause) => {
    expect(warnings(`${text}check\n${text}`)).toEqual([expect.stringContaining(cause)]);
  });

  test.each([
    "0: x := 1\n0: z := 1\n",
    "0: x := 1\n0: y := 1\n0: M[1] := 1\n",
    "0: x1 := 1\n0: flag := 1\n0: v1 := 1\n",
  ])("%j earns none", (text) => expect(warnings(text)).toEqual([]));

  test.each([["x"], ["X"], ["z"], ["0000xx10", 16], ["c000XX10", 16]])(
    "a log's address %s is refused",
    (address, radix) => {
      const text = `#AXE 0: M[16] := 1\n#AXE 1: M[${address}] == 0\n`;
      expect(parseRefusal(text, { radix })).toMatch(/^line 2: .*four-state/);
    },
  );
});

describe("untagged lines of a log", () => {
  test.each([
    ["# #AXE ", "# "],
    ["# AXE ", "# "],
    ["[  15 ns] ### AXE ", "[1500 ns] "],
    ["UVM_INFO tb.sv(12) @ 10: mon [TR] #AXE ", "UVM_INFO tb.sv(40) @ 990: mon [TR] "],
  ])("after %j, the prefix %j marks check, init and final", (tag, prefix) => {
    const text = `${tag}0: M[1] := 1\n${prefix}final M[1] == 1\n${prefix}check\n${prefix}init v1 == 2\n${tag}1: M[1] == 2\n`;
    expect(lengths(text)).toEqual([1, 1]);
    expect(statements(text)).toEqual([
      "0: M[1] := 1",
      "final M[1] == 1",
      "init M[1] == 2",
      "1: M[1] == 2",
    ]);
    expect(warnings(text)).toEqual([]);
  });

  test.each(["# check", "[scoreboard] check", "init x == 5"])(
    "%j is passed over with a warning",
    (line) => {
      const text = `#AXE 0: x := 1\n${line}\n#AXE 0: x == 1\n`;
      expect(statements(text)).toEqual(["0: M[x] := 1", "0: M[x] == 1"]);
      expect(warnings(text)).toEqual([expect.stringMatching(/^line 2: passed over/)]);
    },
  );

  test.each(["starting the parity check", "final count == 8"])("%j is noise", (line) => {
    const text = `#AXE 0: x := 1\n${line}\n#AXE 0: x == 1\n`;
    expect([lengths(text), warnings(text)]).toEqual([[2], []]);
  });

  test("a simulator's own lines name no trace", () => {
    expect(parseTraces("# Loading work.tb\n# #AXE 0: sync\n")[0].name).toBeUndefined();
    expect(parseTraces("# run 3\n#AXE 0: sync\n")[0].name).toBe("run 3");
  });

  test("an init line in a Rocket Chip log earns a warning", () => {
    expect(warnings(`init M[0x10] == 5\n${sample("rocket.log")}`)).toEqual([
      expect.stringMatching(/^line 1: passed over/),
    ]);
  });
});

test.each([
  ["#AXE 0: M[0] := 7\n#AXE 1: M[0] == 7", true],
  ["0: M[0] := 123\n1: M[0] == 12", true],
  ["0: M[0] == 0x5f\n1: M[0] := 0x5", true],
  ["thread,op,addr,value\n0,W,0,123\n1,R,0,12", true],
  ["0: M[0] := 123\n1: M[0] == 123", false],
  ["#AXE 0: M[0] := 123\n#AXE 1: M[0] == 12\n", false],
])("whether %j may be cut short: %s", (text, isDoubtful) => {
  expect(warnings(text)).toEqual(isDoubtful ? [expect.stringContaining("may be cut short")] : []);
});

test("input in no known format lists the formats", () => {
  expect(parseRefusal("LD 0x10 5\nST 0x10 6\n")).toMatch(/axe.*csv.*json.*gem5.*spike.*rocket/);
});

test("an option that the format has no use for earns a warning", () => {
  expect(warnings(sample("rocket.log"), { radix: 16 })).toEqual([
    expect.stringContaining("--radix has no effect"),
  ]);
  expect(warnings(sample("version-1.json"), { radix: 16 })).toEqual([
    expect.stringContaining("--radix has no effect"),
  ]);
});
