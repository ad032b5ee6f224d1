import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { parseTraces } from "../../src/formats/parse.js";
import { fixture } from "../support/paths.js";
import { contents, parseRefusal, sample, statements, warnings } from "./support.js";

const shared = { addresses: [0x10000000, 0x1fffffff] };
const realLog = (name) => readFileSync(fixture("gem5-logs", name));

let pc = 0x1000;
const line = (instruction, result = "No_OpClass : ", cpu = "system.cpu0: T0") =>
  ` 500: ${cpu} : 0x${(pc += 4).toString(16)} @main    : ${instruction}   : ${result}\n`;
const store = (instruction, value, offset = 0, cpu = undefined) =>
  line(instruction, `MemWrite :  D=0x${value} A=0x1000000${offset}`, cpu);
const load = (instruction, value, offset = 0) =>
  line(instruction, `MemRead :  D=0x${value} A=0x1000000${offset}`);
const SD = store("sd t1, 0(s0)", "1");

describe("real logs", () => {
  test.each([
    ["mesi-timing", "consistent"],
    ["hammer-o3", "inconsistent"],
    ["mi-minor", "inconsistent"],
  ])("%s has the accesses and verdicts of its twin", async (name, verdict) => {
    const [log] = parseTraces(realLog(`${name}.log`), shared);
    const [twin] = parseTraces(realLog(`${name}.axe`));
    const accesses = (history) =>
      contents(history)
        .operations.map((operation, id) => ({ ...operation, addr: history.columns.addresses[id] }))
        .filter(({ kind }) => kind !== "fence");
    expect(accesses(log)).toEqual(accesses(twin));
    expect((await check(log, { model: "sc" })).verdict).toBe(verdict);
    expect((await check(log, { model: "tso" })).verdict).toBe("consistent");
    expect(warnings(realLog(`${name}.log`), shared)).toEqual([]);
  });

  test("amoswap is refused, unless its address is left out", () => {
    expect(parseRefusal(realLog("amoswap.log"), shared)).toMatch(
      /^line 51: .*amoswap_d shows the value read but not the value stored/,
    );
    expect(parseTraces(realLog("amoswap.log"), { addresses: [0x11000, 0x11040] })).toHaveLength(1);
  });

  test("with no range there is advice, and with a wrong one an error", () => {
    expect(warnings(realLog("mi-minor.log"))).toEqual([expect.stringContaining("--addresses")]);
    expect(parseRefusal(realLog("mi-minor.log"), { addresses: [1, 2] })).toMatch("no access has");
  });
});

test("x86 lines", () => {
  expect(statements(sample("gem5-x86.log"), shared)).toEqual([
    "1: M[268435456] := 7",
    "1: sync",
    "1: M[268435472] := 156",
    "0: sync",
    "0: { M[268435464] == 0; M[268435464] := 3 }",
    "0: sync",
    "0: M[268435456] == 7",
    "0: M[268435472] == 156",
  ]);
  expect(warnings(sample("gem5-x86.log"), shared)).toEqual([
    expect.stringMatching(/^line 21: left out a partial fence/),
  ]);
});

test("Arm lines", () => {
  expect(statements(sample("gem5-arm.log"), shared)).toEqual([
    "0: M[268435456] := 1",
    "0: sync",
    "0: M[268435464] := 65534",
    "1: M[268435464] == 65534",
    "1: M[268435456] == 1",
  ]);
  expect(warnings(sample("gem5-arm.log"), shared)).toEqual([
    expect.stringMatching(/^line 2: took a barrier for a full fence/),
    expect.stringMatching(/^line 10: read an acquire or release as a plain access/),
  ]);
});

test("a narrow load is cut to its width", () => {
  const log = store("c_sw a0, 0(a1)", "80000001") + load("lw a0, 0(a1)", "ffffffff80000001");
  expect(statements(log)).toEqual([
    "0: M[268435456] := 2147483649",
    "0: M[268435456] == 2147483649",
  ]);
});

test.each([
  ["fence rw, rw", 1],
  ["fence iorw, iorw", 1],
  ["dmb ish", 1],
  ["fence r, rw", 0],
  ["fence rw, w", 0],
  ["fence w, r", 0],
  ["fence_i", 0],
  ["fence.tso", 0],
  ["sfence_vma zero, zero", 0],
  ["0x0c73ae2f fence", 0],
  ["lfence", 0],
  ["dmb ishst", 0],
])("%s is %i full fences", (instruction, count) => {
  expect(statements(SD + line(instruction))).toHaveLength(1 + count);
});

test("threads are told apart by CPU and T number", () => {
  const cpus = ["system.cpu10: T0", "system.cpu2: T1", "system.cpu2: T0"];
  const [history] = parseTraces(cpus.map((cpu) => store("sd t1, 0(s0)", "1", 0, cpu)).join(""));
  expect([0, 1, 2].map((id) => history.thread(id))).toEqual([2, 1, 0]);
});

test("what did not happen is passed over", () => {
  const retried = load("ld t1, 0(s0)", "1");
  const log = [
    "gem5 Simulator System.\n 400: system.cpu0.dcache: access for ReadReq [40:47] hit\n",
    SD,
    retried.replace("D=0x1", ""),
    retried,
    line("streq   r1, [r0]", "MemWrite : Predicated False"),
  ];
  expect(statements(log.join(""))).toHaveLength(2);
});

test.each([
  [load("lw t1, 0(s0)", "1"), "4-byte access at 0x10000000 overlaps the 8-byte one"],
  [store("sb t1, 7(s0)", "1", 7), "overlapping accesses of different widths"],
  [store("sc_d t2, t1, (s0)", "0"), "not the value stored"],
  [store("stxr   w2, x1, [x0]", "0"), "not the value stored"],
  [load("ldadd   x1, x2, [x0]", "0"), "not the value stored"],
  [load("ldp_uop   x1,x2, [ureg0, #0]", "0"), "does not show the width and value"],
  [load("MOVSD_XMM_M : ldfp   %xmm0_low, DS:[rax]", "0"), "does not show the width and value"],
  [load("XCHG_M_R : ldstl   t1, DS:[rsi]", "1"), "this locked load has no locked store"],
  [SD.replace(/ A=.*/, ""), "shows no address"],
  [SD.replace("D=0x1", ""), "shows no value"],
  [SD.replace("D=0x1", "D=0xq"), "damaged"],
  [SD.replace("T0 :", ""), "damaged"],
  [SD.replace(/ +: MemW.*/, ""), "damaged"],
  [SD.replace("\n", "") + SD, "damaged"],
  [line("fence rw, rw").replace(/w +: No.*/, ""), "damaged"],
])("%s is refused", (bad, cause) => {
  const message = parseRefusal(SD + bad, shared);
  expect(message).toMatch(/^line 2: /);
  expect(message).toContain(cause);
});
