// What gem5's lines hide: it must weaken the check no more than it has to.
import { describe, expect, test } from "vitest";
import { parseTraces } from "../../src/formats/parse.js";
import { parseRefusal, warnings } from "../formats/support.js";
import { alu, elfFile, gem5, load, MACHINES, operations, store, verdict } from "./support.js";

const movz = (register, value) => alu(`  movz   ${register}, #${value}, #0`, value);

describe("a store-exclusive on Arm", () => {
  const pair = (...after) =>
    operations(
      gem5(
        0,
        movz("w1", 5),
        load("  ldxr   x0, xzr, [x2]", 4, 12),
        store("  stxr   x1, x3, [x2]", 0, 12),
        ...after,
      ),
    ).slice(1);
  const [SUCCESS, FAILURE, UNKNOWN] = [["0: M[12]:4 := 5 pair ^1"], [], ["0: M[12]:4 := ?"]];
  const [CBNZ, NOP] = [alu("  cbnz   w3, <main>"), alu("  nop")];
  const COMPARE = alu("  subs   w3, #0", 1);

  test.each([
    ["a branch not taken", [CBNZ, NOP], SUCCESS],
    ["a branch taken", [CBNZ, -16, NOP], FAILURE],
    ["a comparison and a branch", [COMPARE, alu("  b.eq   <main+64>"), 44, NOP], SUCCESS],
    ["cset", [COMPARE, alu("  csinc   w0, wzr, wzr, ne", 0)], FAILURE],
    ["a move", [alu("  orr   w0, wzr, w3", 0)], SUCCESS],
    ["the end of the log", [CBNZ], UNKNOWN],
    ["a branch to the next instruction", [alu("  cbnz   w3, <main+16>"), NOP], UNKNOWN],
    ["a branch on a new value", [movz("w3", 0), CBNZ, NOP], UNKNOWN],
    [
      "a branch on other flags",
      [COMPARE, alu("  subs   w7, #0", 1), alu("  b.ne   <main>"), NOP],
      UNKNOWN,
    ],
    ["missing lines", [40, CBNZ, NOP], UNKNOWN],
  ])("followed by %s", (_, after, expected) => {
    expect(pair(...after)).toEqual(expected);
  });
});

test.each([
  ["swpa   x0, x1", [], "0: { M[12]:4 == ?; M[12]:4 := 5 } acq"],
  [
    "ldaddla   x0, x1",
    [alu("  orr   w7, wzr, w0", 2)],
    "0: { M[12]:4 == 2; M[12]:4 := 7 } acq rel",
  ],
  ["casl   x1, x0", [alu("  orr   w7, wzr, w0", 9)], "0: { M[12]:4 == 9; M[12]:4 := 5 } rel"],
  ["casl   x1, x0", [alu("  orr   w7, wzr, w0", 8)], "0: M[12]:4 == 8"],
  ["swp   x0, x1", [alu("  add   x7, x1, x0", 8)], "0: { M[12]:4 == 3; M[12]:4 := 5 }"],
  [
    "stadd   xzr, x1",
    [alu("  orr   w7, wzr, wzr", 0), alu("  add   w7, wzr, w1", 5)],
    "0: { M[12]:4 == ?; M[12]:4 := ? } noret",
  ],
  ["casl   x1, x0", [], "0: { M[12]:4 == ?; M[12]:4 := ? }"],
])("the Arm atomic %s, then %j", (text, after, expected) => {
  const log = gem5(0, movz("w0", 9), movz("w1", 5), store(`  ${text}, [x2]`, 0, 12), ...after);
  expect(operations(log)).toEqual([expected]);
});

test("a compare-and-swap that may be 8 bytes wide may fail though its low half matches", () => {
  const cas = [
    movz("x0", 1),
    movz("x1", 5),
    store("  cas   x1, x0, [x2]", 0, 8),
    alu("  orr   x7, xzr, x0", 2 ** 32 + 1),
  ];
  expect(operations(gem5(0, ...cas))).toEqual(["0: { M[8]:4 == 1; M[8]:4 := ? }"]);
});

test("a RISC-V atomic stores what follows from its register, unless lines are missing", () => {
  const amo = ["amoadd_w_aq a2, a3, (a1)", -4, load("amoadd_w[l] a2, a3, (a1)", 2, 8)];
  expect(operations(gem5(0, alu("addi a3, zero, 5", 5), ...amo))).toEqual([
    "0: { M[8]:4 == 2; M[8]:4 := 7 } acq",
  ]);
  expect(operations(gem5(0, alu("addi a3, zero, 5", 5), 8, ...amo))).toEqual([
    "0: { M[8]:4 == 2; M[8]:4 := ? } acq",
  ]);
});

test("a pair shows its second register, and a vector its bytes in order", () => {
  const vector =
    "  ldfp16_uop   x0, [ureg0] : MemRead :  D=[01020000_00000000_03000000_00000000] A=0x20";
  const log = gem5(
    0,
    load("  ldp_uop   x1, x2, [ureg0]", 7, 8),
    vector,
    "  st1   {z0}, p0/z, , [x0] : MemWrite :  A=0x30",
  );
  expect(operations(log)).toEqual([
    "0: M[16]:8 == 7",
    "0: M[32]:8 == 513",
    "0: M[40]:8 == 3",
    "0: M[48]:16 := ?",
  ]);
});

test("a store that no decoder knows may write anything near its address", async () => {
  const log = (address) =>
    gem5(
      0,
      store("sb a0, 0(a1)", 1, address),
      store("novel a0, (a2)", 0, 0x100),
      load("lbu a0, 0(a1)", 2, address),
    );
  expect(await verdict(log(0x140), "sc")).toBe("consistent");
  expect(await verdict(log(0x40), "sc")).toBe("inconsistent");
});

test("a store that may not have happened does not hold back a stale load", async () => {
  const writer = gem5(
    1,
    store("  str   x1, [x0, #4]", 1, 12),
    alu("  dmb"),
    store("  strb   w1, [x3]", 1, 64),
  );
  const neighbour = (value) => load("  ldr   x4, [x0, #4]", value, 12);
  const reader = [
    load("  ldrb   w1, [x3]", 1, 64),
    alu("  cbz   w1, <main>"),
    store("  str   x2, [x0]", 3, 8),
  ];
  const log = writer + gem5(0, ...reader, neighbour(0), alu("  dmb"), neighbour(1));
  expect(await verdict(log, "armv8", { initial: "zero" })).toBe("consistent");
});

test("another thread may load what an atomic of unknown width cleared, before it is settled", async () => {
  const swap = gem5(
    0,
    load("  ldr   x0, [x2]", 2 ** 32, 8),
    movz("x1", 0),
    store("  swp   x0, x1, [x2]", 0, 8),
  );
  expect(await verdict(swap + gem5(1, load("  ldr   x0, [x2, #4]", 0, 12)), "sc")).toBe(
    "consistent",
  );
});

describe("a system call", () => {
  const call = (number, ...inputs) => [
    ...inputs.map((value, index) => alu(`addi a${index}, zero, ${value}`, value)),
    alu(`addi a7, zero, ${number}`, number),
    alu("ecall"),
  ];
  /** Whether the calls excuse a change of the byte at an address. */
  async function mayChange(address, ...lines) {
    const log = gem5(
      0,
      store("sb t0, 0(t1)", 1, address),
      ...lines,
      load("lbu t0, 0(t1)", 2, address),
    );
    return (await verdict(log, "sc")) === "consistent";
  }

  test.each([
    ["read", call(63, 0, 0x5001, 10), [0x5001, 0x500a], [0x5000, 0x500b]],
    ["a long read", call(63, 0, 0x5000, 0x100000), [0x104fff], [0x105000]],
    [
      "one that is marked as a fault",
      call(63, 0, 0x5000, 1).with(-1, "ecall : No_OpClass :  FAULTING"),
      [0x5000],
      [0x5001],
    ],
    ["write", call(64, 1, 0x5000, 10), [], [0x5000]],
    ["munmap", call(215, 0x5000, 0x800000), [0x9000], [0x4fff]],
    ["munmap of part of a page", call(215, 0x5000, 100), [0x5fff], [0x6000]],
    ["a fixed mmap", call(222, 0x5000, 4097, 3, 0x32), [0x6fff], [0x7000]],
    ["a fixed mremap", call(216, 0x5000, 1, 1, 3, 0x8000), [0x5fff, 0x8fff], [0x6000]],
    ["a break inside a page", [...call(214, 0x8001), ...call(214, 0x5001)], [0x8fff], [0x5fff]],
    ["a lower break", [...call(214, 0x9000), ...call(214, 0x5000)], [0x8fff], [0x9000]],
    ["clone", call(220, 0x300100, 0, 0x5000, 0, 0x6000), [0x5000], [0x6000]],
    [
      "the exit after a clone",
      [...call(220, 0x200100, 0, 0x5000, 0, 0x6000), ...call(93, 0)],
      [0x6000],
      [0x5000],
    ],
    ["fork", call(220, 17, 0, 0, 0, 0), [0x5000], []],
    ["an unknown call", call(999), [0x5000], []],
    ["a call with unknown arguments", call(80), [0x5000], []],
  ])("%s", async (_, lines, changed, kept) => {
    for (const address of changed) expect(await mayChange(address, ...lines)).toBe(true);
    for (const address of kept) expect(await mayChange(address, ...lines)).toBe(false);
  });

  test("is counted, with all else, in one warning", () => {
    const log = gem5(
      0,
      load("vle8_v v1, (a0)", undefined, 8),
      ...call(278, 0x5000, 8),
      ...call(278, 0x5000, 8),
    );
    expect(warnings(log)).toEqual([
      "line 1: the log does not show the value of 1 load or the data of 2 system calls, which weakens the check; --program FILE would supply the initial memory",
    ]);
  });
});

describe("the program", () => {
  // str w1, [x0]; dmb ishst; ldr x2, [x0, #8]
  const CODE = [0xb9000001, 0xd5033abf, 0xf9400402];
  const program = elfFile(MACHINES.aarch64, CODE, {
    data: [0, 0, 0, 0, 0, 0, 0, 0, 9],
    symbols: { main: 0x1000 },
  });
  const lines = (value) => [
    store("  str   x1, [x0]", 5, 0x2000),
    alu("  dmb"),
    load("  ldr   x2, [x0, #8]", value, 0x2008),
  ];
  const log = gem5(0, ...lines(9));

  test("supplies widths, the options of barriers and the true text", () => {
    const [history] = parseTraces(log, { program });
    expect([0, 1, 2].map((id) => history.operation(id))).toMatchObject([
      { width: 4 },
      { pred: "w", succ: "w" },
      { width: 8 },
    ]);
    expect([0, 1].map((id) => history.instruction(id).text)).toEqual(["str w1, [x0]", "dmb ishst"]);
    expect(warnings(log, { program })).toEqual([]);
  });

  test("supplies the initial memory, unless the log starts later", async () => {
    expect(await verdict(log, "sc", { program })).toBe("consistent");
    expect(await verdict(gem5(0, ...lines(8)), "sc", { program })).toBe("inconsistent");
    const late = gem5(0, 4, ...lines(8).slice(1));
    expect(await verdict(late, "sc", { program })).toBe("consistent");
    expect(warnings(late, { program })).toEqual([expect.stringContaining("first instruction")]);
  });

  test.each([
    [elfFile(MACHINES.riscv, CODE), "it is for another architecture"],
    [
      elfFile(MACHINES.aarch64, CODE.toReversed().fill(0xd503201f)),
      'another instruction for "str x1, [x0]"',
    ],
    [elfFile(MACHINES.aarch64, CODE, { symbols: { main: 0x1004 } }), "it has main at 0x1004"],
    [Buffer.from(log), "is not an ELF file"],
    [program.subarray(0, 0x402), "is damaged or cut short"],
    [Buffer.from(program).fill(3, 16, 17), "has no fixed addresses"],
  ])("is refused, case %#", (bytes, cause) => {
    expect(parseRefusal(log, { program: bytes })).toContain(cause);
  });
});
