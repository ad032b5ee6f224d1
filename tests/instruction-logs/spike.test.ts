import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { parseTraces } from "../../src/formats/parse.js";
import { readTraces } from "../../src/formats/read.js";
import { contents, parseRefusal, warnings } from "../formats/support.js";
import { fixture, scratchFolder } from "../support/paths.js";
import { elfFile, MACHINES, operations, spike, verdict } from "./support.js";

const realLog = (name) =>
  gunzipSync(readFileSync(fixture("instruction-logs", `${name}.log.gz`))).toString();
const linesOf = (log, hart) => log.match(new RegExp(`^core +${hart}:.*\n`, "gm")).join("");

const SD = "0x00b53023 mem 0x0000000000002000 0x0000000000000007";
const LD = "0x00053603 x12 0x0000000000000007 mem 0x0000000000002000";

describe("real logs", () => {
  test.each(["bank-4", "stack-4", "ring-rv32"])("%s is consistent", async (name) => {
    expect(await verdict(realLog(name), "sc")).toBe("consistent");
    expect(await verdict(realLog(name), "rvwmo")).toBe("consistent");
  });

  test("a stale load of race-free data is a violation", async () => {
    const lines = realLog("ring-rv32").split("\n");
    lines[4012] = "core   1: 3 0x80000090 (0x0006a803) x16 0x6a20786f mem 0x80043014";
    expect(await verdict(lines.join("\n"), "rvwmo")).toBe("inconsistent");
  });

  test("the lines of -l give an operation its text and symbol", () => {
    const [history] = parseTraces(
      readFileSync(fixture("instruction-logs", "bank-disassembled.log")),
    );
    expect(history.instruction(1)).toEqual({
      pc: "0x8000011c",
      text: "c.sdsp s1, 56(sp)",
      symbol: "run+2",
    });
  });

  test("logs of one hart each join into the same threads", async () => {
    const log = realLog("stack-4");
    const folder = scratchFolder();
    const paths = [0, 1, 2, 3].map((hart) => join(folder, `hart${hart}.log`));
    paths.forEach((path, hart) => writeFileSync(path, linesOf(log, hart)));
    const grouped = [0, 1, 2, 3].map((hart) => linesOf(log, hart)).join("");
    const { value: joined } = await readTraces(paths).next();
    expect(contents(joined)).toEqual(contents(parseTraces(grouped)[0]));
    expect(await verdict(grouped, "rvwmo")).toBe("consistent");
    await expect(readTraces([paths[0], paths[1], paths[0]]).next()).rejects.toThrow(
      /hart0.log:1: this hart also runs in/,
    );
  });
});

test.each([
  [
    "a signed load",
    ["0x00050603 x12 0xffffffffffffff80 mem 0x0000000000000008"],
    ["0: M[8]:1 == 128"],
  ],
  [
    "a load into the zero register",
    [SD, "0x00053003 mem 0x0000000000000008"],
    ["0: M[8192]:8 := 7"],
  ],
  [
    "a boxed float",
    ["0x00052507 f10 0xffffffff3f800000 mem 0x0000000000000008"],
    ["0: M[8]:4 == 1065353216"],
  ],
  [
    "an atomic that discards a value which its operand gives back",
    [
      "0x00500693 x13 0x0000000000000005",
      "0x00d6202f mem 0x0000000000000008 mem 0x0000000000000008 0x00000007",
    ],
    ["0: { M[8]:4 == 2; M[8]:4 := 7 }"],
  ],
  [
    "a compare-and-swap that fails",
    ["0x2ed625af x11 0x0000000000000003 mem 0x0000000000000008"],
    ["0: M[8]:4 == 3 acq"],
  ],
  [
    "a store-conditional that fails, and then one that succeeds",
    [
      "0x100425af x11 0x0000000000000000 mem 0x0000000000000008",
      "0x19e422af x5  0x0000000000000001",
      "0x100425af x11 0x0000000000000002 mem 0x0000000000000008",
      "0x19e422af x5  0x0000000000000000 mem 0x0000000000000008 0x00000003",
    ],
    ["0: M[8]:4 == 0", "0: M[8]:4 == 2", "0: M[8]:4 := 3 pair ^1"],
  ],
  [
    "dependencies through xor and a branch",
    [LD, "0x00c645b3 x11 0x0000000000000000", "0x00061463", SD],
    ["0: M[8192]:8 == 7", "0: M[8192]:8 := 7 data ^1 ctrl ^1"],
  ],
  [
    "an unknown instruction, which ends a dependency",
    [LD, "0x00060593 x11 0x0000000000000007", "0x0000058b x11 0x0000000000000007", SD],
    ["0: M[8192]:8 == 7", "0: M[8192]:8 := 7"],
  ],
  [
    "a vector store",
    [
      "0x02056027 c8_vstart 0x0000000000000000 mem 0x0000000000000008 0x00000001 mem 0x000000000000000c 0x00000002",
    ],
    ["0: M[8]:8 := 8589934593 split 4"],
  ],
  [
    "a vector load, and the timer",
    [
      "0x02056007 e32 mf2 l1 v0  0x00000000000000000000000000000001 mem 0x0000000000000008",
      LD.replace("0002000", "200bff8"),
      SD,
    ],
    ["0: M[8192]:8 := 7"],
  ],
  [
    "Zcmp's push, whose bits are those of a store of 8 bytes",
    ["0x0000b842 x2  0x00000ff0 mem 0x00000ffc 0x00000001"],
    ["0: M[4092]:4 := 1"],
  ],
  ["virtual memory", [SD, "0x18051073 c384_satp 0x8000000000080001", LD], ["0: M[8192]:8 := 7"]],
])("%s", (_, lines, expected) => {
  expect(operations(spike(0, ...lines))).toEqual(expected);
});

test("a last line that is cut short is left out with a warning", () => {
  const log = spike(0, LD, SD).slice(0, -9);
  expect(operations(log)).toEqual(["0: M[8192]:8 == 7"]);
  expect(warnings(log)).toEqual(["line 2: left out the last line, which is cut short"]);
  expect(operations(spike(0, LD, SD).trimEnd())).toHaveLength(2);
});

test.each([
  SD.replace(/ mem.*/, ""),
  SD.replace(/ 0x\w+$/, ""),
  SD.replace("mem 0x0", "mem 0xq"),
  `${SD}${spike(1, SD)}`,
])("%s is refused", (line) => {
  expect(parseRefusal(spike(0, LD, line))).toMatch(
    /^line 2: this line of a Spike commit log is damaged/,
  );
});

test("a log made with -l alone is refused with advice", () => {
  expect(parseRefusal("core   0: 0x0000000000001000 (0x00000297) auipc   t0, 0x0\n")).toContain(
    "--log-commits",
  );
});

describe("with the program", () => {
  const program = (options) =>
    elfFile(MACHINES.riscv, [0x00053603], { entry: 0x80000000, ...options });

  test("memory starts as the file has it", async () => {
    expect(await verdict(spike(0, LD), "sc", { program: program({ data: [7] }) })).toBe(
      "consistent",
    );
    expect(await verdict(spike(0, LD), "sc", { program: program({ data: [6] }) })).toBe(
      "inconsistent",
    );
  });

  test("the host may write fromhost", () => {
    const options = { program: program({ symbols: { fromhost: 0x2000 } }) };
    expect(operations(spike(0, LD, SD.replace("2000", "2008")), options)).toEqual([
      "0: M[8200]:8 := 7",
    ]);
  });

  test("other bits are another program", () => {
    expect(parseRefusal(spike(0, SD), { program: program() })).toMatch(
      "is not the program that ran",
    );
  });
});
