import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { parseTraces } from "../../src/formats/parse.js";
import { fixture } from "../support/paths.js";
import { alu, elfFile, gem5, load, MACHINES, operations, store, verdict } from "./support.js";
import { contents, parseRefusal, sample, warnings } from "../formats/support.js";

const shared = { addresses: [0x10000000, 0x1fffffff] };
const realLog = (name) => readFileSync(fixture("gem5-logs", name));

const SD = gem5(0, store("sd t1, 0(s0)", 1, 8));

describe("real logs", () => {
  test.each([
    ["mesi-timing", "consistent"],
    ["hammer-o3", "inconsistent"],
    ["mi-minor", "inconsistent"],
  ])("%s has the accesses and verdicts of its twin", async (name, expected) => {
    const [log] = parseTraces(realLog(`${name}.log`), shared);
    const [twin] = parseTraces(realLog(`${name}.axe`));
    const accesses = (history) =>
      contents(history)
        .operations.map((operation, id) => ({ ...operation, addr: history.columns.addresses[id] }))
        .filter(({ kind }) => kind !== "fence");
    expect(accesses(log)).toEqual(accesses(twin));
    expect((await check(log, { model: "sc" })).verdict).toBe(expected);
    expect((await check(log, { model: "tso" })).verdict).toBe("consistent");
    expect(warnings(realLog(`${name}.log`), shared)).toEqual([]);
  });

  test("a whole log needs no range, and a wrong range is an error", async () => {
    expect(await verdict(realLog("amoswap.log"), "sc")).toBe("consistent");
    expect(await verdict(realLog("mi-minor.log"), "sc")).toBe("inconsistent");
    expect(await verdict(realLog("mi-minor.log"), "rvwmo")).toBe("consistent");
    expect(parseRefusal(realLog("mi-minor.log"), { addresses: [1, 2] })).toMatch("no access has");
  });

  test("two exclusive pairs of gem5's Arm O3 core succeed on one value", async () => {
    const [log] = parseTraces(readFileSync(fixture("instruction-logs", "arm-o3-stack.log")));
    const { violation } = await check(log, { model: "armv8" });
    const lines = violation.operations.map((id) => log.line(id) + 18849);
    expect(lines).toEqual(expect.arrayContaining([18860, 18890, 18893, 18917]));
  });
});

test("x86 lines", () => {
  expect(operations(sample("gem5-x86.log")).slice(2)).toEqual([
    "1: sync",
    "1: { M[4961092]:4 == 0; M[4961092]:4 := 1 }",
    "1: sync",
  ]);
  expect(warnings(sample("gem5-x86.log"))).toEqual([]);
});

test("Arm lines", () => {
  expect(operations(sample("gem5-arm.log"))).toEqual([
    "0: M[549755747808]:8 := 0",
    "0: M[549755747816]:8 := 4195888",
    "0: sync",
    "0: M[4879413]:1 := 0",
  ]);
  expect(warnings(sample("gem5-arm.log"))).toEqual([
    expect.stringMatching(
      /^line 5: .* the option of 1 barrier.* --program FILE would supply the true/,
    ),
  ]);
});

test("a narrow load is cut to its width", () => {
  const log = gem5(0, store("c_sw a0, 0(a1)", 0x80000001, 8), load("lw a0, 0(a1)", -0x7fffffff, 8));
  expect(operations(log, { addresses: [0, 99] })).toEqual([
    "0: M[8] := 2147483649",
    "0: M[8] == 2147483649",
  ]);
  const high = load("  MOV_R_M : ld   ah, DS:[rdi]", 0x9c07, 8);
  expect(operations(gem5(0, high))).toEqual(["0: M[8]:1 == 156"]);
});

test.each([
  ["fence rw, rw", {}],
  ["fence iorw, iorw", {}],
  ["fence iorw, ow", { pred: "rw", succ: "w" }],
  ["fence r, rw", { pred: "r", succ: "rw" }],
  ["fence.tso", { variant: "tso" }],
  ["  dmb", {}],
  ["  dmb.w   #0", {}],
  ["  dmb   ishst", { pred: "w", succ: "w" }],
  ["  isb", { variant: "isb" }],
  ["\tOR_LOCKED_M_I.mfence", {}],
  ["  SFENCE", { pred: "w", succ: "w" }],
  ["fence i, o", undefined],
  ["fence_i", undefined],
  ["sfence_vma zero, zero", undefined],
  ["0x0c73ae2f fence", undefined],
])("%s is the fence %j", (text, sets) => {
  const { operations: all } = contents(parseTraces(SD + gem5(0, alu(text)))[0]);
  expect(all.slice(1)).toEqual(sets ? [{ thread: 0, kind: "fence", ...sets }] : []);
});

test("threads are told apart by CPU and T number", () => {
  const cpus = ["system.cpu10: T0", "system.cpu2: T1", "system.cpu2: T0"];
  const [history] = parseTraces(cpus.map((cpu) => gem5(cpu, store("sd t1, 0(s0)", 1, 8))).join(""));
  expect([0, 1, 2].map((id) => history.thread(id))).toEqual([2, 1, 0]);
});

test.each([
  ["system.cpu1", "system.switch_cpus1", "inconsistent"],
  ["system.cpu", "system.switch_cpus", "inconsistent"],
  ["board.processor.start0.core", "board.processor.switch0.core", "inconsistent"],
  ["system.big.cpus0", "system.little.cpus0", "consistent"],
])("a store on %s that a load on %s misses is %s", async (before, after, expected) => {
  const log =
    gem5(`${before}: T0`, store("sd a1, 0(a0)", 3, 8)) +
    gem5(`${after}: T0`, load("ld a2, 0(a0)", 0, 8));
  expect(await verdict(log, "sc", { initial: "zero" })).toBe(expected);
});

test("what did not happen is passed over", () => {
  const faultedStore = store("sd a1, 8(a0)", 2, 16);
  const lines = gem5(
    0,
    ...[load("ld t1, 0(s0)", undefined, 8), -4, load("ld t1, 0(s0)", 1, 8)],
    ...[faultedStore, -4, faultedStore],
    `${store("sd a1, 16(a0)", 3, 24)}  FAULTING`,
    "fsd fa0, 8(sp) : FloatMemWrite : ",
    "  dmbeq   #0 : IntAlu : Predicated False",
    "  streq   r1, [r0] : MemWrite : Predicated False",
    load("  prfm   PLDL1KEEP, [x0]", undefined, 8),
  );
  const log = `gem5 Simulator System.\n 400: system.cpu0.dcache: access for ReadReq [40:47] hit\n${lines}`;
  expect(operations(log)).toEqual(["0: M[8]:8 == 1", "0: M[16]:8 := 2"]);
  expect(warnings(log)).toEqual([]);
});

test.each([
  [
    gem5(0, load("XCHG_M_R : ldstl   t1, DS:[rsi]", 1, 8), load("POP_R : ld   t1, SS:[rsp]", 1, 8)),
    "this locked load has no locked store",
  ],
  [gem5(0, store("XCHG_M_R : stul   rax, DS:[rsi]", 1, 8)), "this locked store has no locked load"],
  [SD.replace(/ A=.*/, ""), "shows no address"],
  [SD.replace("D=0x0", "D=0xq"), "damaged"],
  [SD.replace("T0 :", ""), "damaged"],
  [SD.replace(/ +: MemW.*/, ""), "damaged"],
  [SD.replace("\n", "") + SD, "damaged"],
  [gem5(0, "fence rw, r"), "damaged"],
])("%s is refused", (bad, cause) => {
  const message = parseRefusal(SD + bad);
  expect(message).toMatch(/^line 2: /);
  expect(message).toContain(cause);
});

test("a log without micro-ops is refused, since it lacks their stores", () => {
  expect(parseRefusal(gem5(0, "stp", load("  ldrb   w0, [w1]", 1, 8)))).toMatch(
    /^line 2: the micro-ops of "stp"/,
  );
});

test.each([
  ["lr_w_rl a0, (a1)", "sc_w_aq a2, a3, (a1)", ["0: M[8]:4 == 0", "0: M[8]:4 := 5 pair ^1"]],
  [
    "lr_w_aq a0, (a1)",
    "sc_w_rl a2, a3, (a1)",
    ["0: M[8]:4 == 0 acq", "0: M[8]:4 := 5 rel pair ^1"],
  ],
])("%s and %s", (lr, sc, expected) => {
  const log = gem5(0, alu("addi a3, zero, 5", 5), load(lr, 0, 8), store(sc, 0, 8));
  expect(operations(log)).toEqual(expected);
});

test("an sc that fails ends the reservation", () => {
  const sc = (status) => store("sc_w a2, a3, (a1)", status, 8);
  const log = gem5(0, load("lr_w a0, (a1)", 0, 8), sc(1), sc(0));
  expect(parseRefusal(log)).toMatch("line 3: this sc succeeded with no reservation");
});

describe("symbols", () => {
  test("in place of the pc, they give the same operations", () => {
    const log = readFileSync(fixture("instruction-logs", "arm-o3-stack.log"), "utf8");
    expect(operations(log.replace(/0x\w+ @/g, "@"))).toEqual(operations(log));
  });

  test.each(["f.1   ", "f.12   ", "f. 1", "f.12", "f.1. 0"])("%j is checked whole", (place) => {
    const name = place.endsWith(" ") ? place.trim() : place.replace(/\.[ \d]\d$/, "");
    const symbols = { f: 0x1004, "f.1": 0x1004, "f.12": 0x1004, [name]: 0x1000 };
    const program = elfFile(MACHINES.riscv, [0x00643023], { symbols });
    const [history] = parseTraces(SD.replace("main   ", place), { program });
    expect(history.instruction(0).symbol).toBe(name);
  });
});

describe("32-bit Arm", () => {
  const start = [alu("  nop"), alu("  mov   fp, #0", 0)];
  const word = (value) => load("  ldr   r3, [sp, #0]", value, 0x100);

  test.each([
    [store("  strd   r2, r3, [r0, #0]", 2 ** 33 + 1, 8), "M[8]:8 := 8589934593 split 4"],
    [load("  ldrdeq   r2, r3, [r0, #0]", 2, 8), "M[12]:4 == 2"],
    [load("  ldr2_uop   r4,r5, [r34, #0]", 2, 8), "M[12]:4 == 2"],
    [load("  ldrexd   r2, r3, [r0, #0]", 2, 8), "M[12]:4 == 2"],
    [load("  ldaexd   r2, r3, [r0, #0]", 2, 8), "M[12]:4 == 2 acq"],
    [store("  strexd   r1, r2, r3, [r0, #0]", 0, 8), "M[8]:8 := ?"],
  ])("shows as much of two words as %j has", (line, expected) => {
    expect(operations(gem5(0, ...start, line))).toEqual([`0: ${expected}`]);
  });

  test("is known by its registers, also after a line that AArch64 could have", () => {
    const log = gem5(0, ...start, store("  str_uop   r4, [r34, #8]", 7, 8));
    expect(operations(log)).toEqual(["0: M[8]:4 := 7"]);
  });

  test.each([
    [alu("  mov   r7, #3", 3), "consistent"],
    [alu("  movs   r7, #3", 0), "consistent"],
    [alu("  movs   r7, #4", 0), "inconsistent"],
    [alu("  adds   r7, r6, #4", 4), "consistent"],
  ])("a call after %s may change its buffer: %s", async (number, expected) => {
    const setUp = [alu("  mov   r1, sp", 0x100), alu("  mov   r2, #4", 4), alu("  bl   <call>", 9)];
    const log = gem5(0, ...start, word(1), ...setUp, 64, number, alu("  svc   #0"), word(2));
    expect(await verdict(log, "armv8")).toBe(expected);
  });
});

test.each([
  [[store("  swp   x3, x4, [x1]", 0, 8), alu("  mov   x5, x4", 6)], "{ M[8]:8 == 6; M[8]:8 := 1 }"],
  [[store("  stadd   w3, [x1]", 0, 8)], "{ M[8]:4 == ?; M[8]:4 := ? } noret"],
  [
    [
      store("  cas   w4, w3, [x1]", 0, 8),
      alu("  cmp   w4, #0x40", 1),
      alu("  b.ne   #0x10"),
      alu("  nop"),
    ],
    "{ M[8]:4 == 64; M[8]:4 := 1 }",
  ],
  [[store("  stxr   w4, x3, [x1]", 0, 8), alu("  cbnz   w4, #0x10"), alu("  nop")], "M[8]:8 := 1"],
  [[store("  str   h0, [x1]", 7, 8)], "M[8]:2 := 7"],
  [[load("  ldr   x0, [x1]", 7, 8)], "M[8]:8 == 7"],
])("Capstone's %j", (lines, expected) => {
  const log = gem5(0, alu("  mov   x3, #1", 1), alu("  mov   w4, #0x40", 64), ...lines);
  expect(operations(log)).toEqual([`0: ${expected}`]);
});
