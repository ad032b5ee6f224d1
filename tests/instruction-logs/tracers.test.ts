// Commit logs as the test benches of real cores print them, and the less common instructions.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { parseTraces } from "../../src/formats/parse.js";
import { readTraces } from "../../src/formats/read.js";
import { parseRefusal, warnings } from "../formats/support.js";
import { fixture, scratchFolder } from "../support/paths.js";
import { elfFile, MACHINES, operations, spike, verdict } from "./support.js";

const real = (name) => readFileSync(fixture("instruction-logs", name));
const rv32 = (log) => log.replace(/: 3 0x0{8}/g, ": 3 0x");
const rvfi = (log) =>
  log.replace(
    /^core +(\d+): (\d) (\S+) \(0x(\w+)\)/gm,
    "7 | core   $1: $3 (0x$4) DASM($4)\n$2 $3 (0x$4)",
  );

const A3_IS_5 = "0x00500693 x13 0x5";
const LD = "0x00053603 x12 0x7 mem 0x8";
const FLD = "0x00053087 f1 0x7 mem 0x8";
const FADD = "0x0210f153 f2 0xe";
const SD = "0x00b53023 mem 0x10 0x0000000000000007";
const LR = "0x100425af x11 0x0 mem 0x8";
const sc = (status, rest = "") => `0x18d422af x5  0x${status} ${rest}`;
const AMOADD = "0x00d625af x11 0x2";

describe("a real log has the same operations", () => {
  const stored = /(?<=mem \S+ 0x)\w+$/gm;
  const forms = {
    "after a prefix": (log) => log.replace(/^core/gm, "# [  120 ns] tb.mon: core"),
    "with padded data": (log) =>
      log.replace(stored, (digits) => digits.padStart(16, /^0+$/.test(digits) ? "0" : "f")),
    "with bare data": (log) => log.replace(stored, (digits) => digits.replace(/^0+(?=.)/, "")),
    "with one mem for an AMO": (log) => log.replace(/(mem \S+) \1/g, "$1"),
    "with data after a load": (log) => log.replace(/(0x\w+) mem \S+$/gm, "$& $1"),
    "in capitals": (log) => log.toUpperCase(),
    // It pads the pc of RV32 too, and has the address for the data of an AMO or an sc.
    "from CVA6's tracer": (log) =>
      rvfi(
        log
          .replace(/(?<=: \d 0x)\w+/g, (digits) => digits.padStart(16, "0"))
          .replace(/^(.*[2a]f\).*?) mem (\S+).*/gm, "$1 mem $2 $2"),
      ),
  };

  test.each(["bank-4", "stack-4", "ring-rv32"])("%s", (name) => {
    const lines = gunzipSync(real(`${name}.log.gz`))
      .toString()
      .split("\n");
    const log = `${lines.slice(0, 1500).join("\n")}\n`;
    const expected = operations(log);
    expect(expected.length).toBeGreaterThan(100);
    for (const [form, change] of Object.entries(forms))
      expect(operations(change(log)), form).toEqual(expected);
  });
});

test.each([
  ["a store in its lanes", [A3_IS_5, "0x00d50023 mem 0xa 0x00050000"], ["M[10]:1 := 5"]],
  ["a padded c.sw", ["0xc114 mem 0x8 0xffffffff00000005"], ["M[8]:4 := 5"]],
  ["a store byte by byte", ["0x00d51023 mem 0x9 0xa mem 0xa 0x1"], ["M[9]:2 := 266"]],
  ["a load byte by byte", ["0x00051603 x12 0x10a mem 0x9 mem 0xa"], ["M[9]:2 == 266"]],
  ["an AMO with no data", [A3_IS_5, `${AMOADD} mem 0x8`], ["{ M[8]:4 == 2; M[8]:4 := 7 }"]],
  ["an AMO's operand", [A3_IS_5, `${AMOADD} mem 0x8 0x5`], ["{ M[8]:4 == 2; M[8]:4 := 7 }"]],
  ["a failed sc with data", [LR, sc(1, "mem 0x8 0x5")], ["M[8]:4 == 0"]],
  [
    "after that, an sc that discards its status",
    [LR, sc(1, "mem 0x8 0x5"), "0x18d4202f mem 0x8 0x5"],
    ["M[8]:4 == 0", "M[8]:4 := ?"],
  ],
  ["an sc beside its lr", [LR, sc(0, "mem 0xc 0x5")], ["M[8]:4 == 0", "M[12]:4 := 5 pair ^1"]],
  [
    "lr.aqrl and sc.aqrl",
    ["0x160425af x11 0x0 mem 0x8", "0x1ed422af x5  0x0 mem 0x8 0x5"],
    ["M[8]:4 == 0 acq rel", "M[8]:4 := 5 acq rel pair ^1"],
  ],
  [
    "lr.rl and sc.aq",
    ["0x120425af x11 0x0 mem 0x8", "0x1cd422af x5  0x0 mem 0x8 0x5"],
    ["M[8]:4 == 0", "M[8]:4 := 5 pair ^1"],
  ],
  [
    "hlv, hlvx and hsv",
    ["0x640545f3 x11 0x1 mem 0x8", "0x683545f3 x11 0x2 mem 0x8", "0x66b54073 mem 0x8 0x00000002"],
    ["M[8]:2 == 1", "M[8]:4 == 2", "M[8]:2 := 2 data ^1"],
  ],
  [
    "amocas, which uses its rd as data",
    [LD, "0x28d5262f x12 0x7 mem 0x8 mem 0x8 0x00000005", "0x00063583 x11 0x0 mem 0x10"],
    ["M[8]:8 == 7", "{ M[8]:4 == 7; M[8]:4 := 5 } data ^1", "M[16]:8 == 0 addr ^1"],
  ],
  [
    "an amocas.rl that fails and shows data",
    ["0x00100613 x12 0x1", "0x2ad5262f x12 0x7 mem 0x8 0x00000005"],
    ["M[8]:4 == 7"],
  ],
  [
    "a control register that is set, and then replaced",
    [LD, "0x34062073", "0x340025f3 x11 0x7", SD, "0x3400d073", "0x340025f3 x11 0x1", SD],
    ["M[8]:8 == 7", "M[16]:8 := 7 data ^1", "M[16]:8 := 7"],
  ],
  [
    "an amocas.aqrl that fails, which acquires and does not release",
    ["0x00100613 x12 0x1", "0x2ed5262f x12 0x7 mem 0x8"],
    ["M[8]:4 == 7 acq"],
  ],
  [
    "flags that accrue, and are read through fflags or fcsr but not frm",
    [
      FLD,
      FADD,
      "0x02317253 f4 0x0",
      ...[1, 3, 2].flatMap((csr) => [`0x00${csr}025f3 x11 0x7`, SD]),
    ],
    ["M[8]:8 == 7", "M[16]:8 := 7 data ^1", "M[16]:8 := 7 data ^2", "M[16]:8 := 7"],
  ],
  [
    "flags that fcsr replaces, or that a change of sign leaves alone",
    [FLD, FADD, "0x00301073", "0x221081d3 f3 0x7", "0x001025f3 x11 0x7", SD],
    ["M[8]:8 == 7", "M[16]:8 := 7"],
  ],
  [
    "a rounding mode, which only a dynamic instruction uses",
    [LD, "0x00261073", ...["0", "7"].flatMap((mode) => [`0xc220${mode}5d3 x11 0x7`, SD])],
    ["M[8]:8 == 7", "M[16]:8 := 7", "M[16]:8 := 7 data ^2"],
  ],
  [
    "padded data that may lie in its lanes, from a register that is not known",
    [
      "0x00b51123 mem 0xa 0xbeef0000",
      "0x00b51123 mem 0xa 0x1234beef",
      "0x00b51123 mem 0xa 0x00000000",
    ],
    ["M[10]:2 := ?", "M[10]:2 := 48879", "M[10]:2 := 0"],
  ],
  [
    "an AMO whose data lies in its lanes",
    [A3_IS_5, `${AMOADD} mem 0xc mem 0xc 0x0000000700000000`],
    ["{ M[12]:4 == 2; M[12]:4 := 7 }"],
  ],
  ["a flush with data", ["0x0025200f mem 0x8 0x5", SD], ["M[16]:8 := 7"]],
  ["cbo.zero with one mem", ["0x0045200f mem 0x48 0x0"], ["M[64]:64 := ?"]],
  ["vsatp", [SD, "0x28059073 c640_vsatp 0x8000000000080001", LD], ["M[16]:8 := 7"]],
  ["a satp that is not shown", [SD, "0x18059073", LD], ["M[16]:8 := 7"]],
  ["one that stays bare", ["0x00000593 x11 0x0", "0x18059073", LD], ["M[8]:8 == 7"]],
])("%s", (_, lines, expected) => {
  const padded = lines.map((line) =>
    line.replace(/^\w+/, (bits) => `0x${bits.slice(2).padStart(8, "0")}`),
  );
  expect(operations(spike(0, ...padded))).toEqual(expected.map((text) => `0: ${text}`));
});

test.each([
  ["0x00500693 x13 0x5 mem 0x8 0x5", "its bits are those of another instruction"],
  ["0x00053603 x13 0x7 mem 0x8", "other registers than its bits name"],
  [`${LD} 0x6`, "its register and its data differ"],
  [`${AMOADD} mem 0x8 mem 0xc 0x7`, "several addresses"],
  [sc(0), "shows no address"],
  ["0x02056027 mem 0x8 0x001", "the width of its store"],
])("%s is refused", (line, cause) => {
  expect(parseRefusal(spike(0, LR, line))).toMatch(new RegExp(`^line 2: .*${cause}`));
});

describe("an sc that succeeds with no reservation", () => {
  const success = sc(0, "mem 0x8 0x5");

  test.each([sc(1), success])("is refused after %s", (first) => {
    expect(parseRefusal(spike(0, LR, first, success))).toMatch(
      "line 3: this sc succeeded with no reservation, which the sc on line 2 had ended",
    );
  });

  test.each([spike(0, success), spike(0, LR, sc(1)) + spike(0, success)])(
    "earns a warning where its lr may be missing",
    (log) => expect(warnings(log)).toEqual([expect.stringContaining("no reservation in the log")]),
  );

  test("is not paired with another word across a gap", () => {
    expect(
      operations(spike(0, LR) + spike(0, SD, SD, sc(0, "mem 0xc 0x5")).split("\n")[2] + "\n"),
    ).toEqual(["0: M[8]:4 == 0", "0: M[12]:4 := 5"]);
  });
});

describe("CVA6's tracer", () => {
  test("shows no address for the load of a float, and none for an AMO in older versions", () => {
    const log = rvfi(spike(0, A3_IS_5, "0x00800613 x12 0x8", AMOADD, "0x00052507 f10 0x1"));
    expect(operations(log)).toEqual(["0: { M[8]:4 == 2; M[8]:4 := 7 }"]);
    expect(warnings(log)).toEqual([expect.stringContaining("the address of 1 load")]);
  });

  test("a commit that has lost its hart is not taken for one of its lines", () => {
    for (const prefix of ["", "hart 1: "])
      expect(parseRefusal(spike(0, LD, SD).replace(/\ncore +0: /, `\n${prefix}`))).toMatch(
        "damaged",
      );
  });

  test("files that all claim one hart are numbered in the order given", async () => {
    const folder = scratchFolder();
    const path = (name, log) => (writeFileSync(join(folder, name), log), join(folder, name));
    const paths = ["a", "b", "c"].map((name) => path(name, rvfi(spike(0, SD))));
    const messages = [];
    const { value } = await readTraces(paths, { onWarning: (text) => messages.push(text) }).next();
    expect([0, 1, 2].map((id) => value.thread(id))).toEqual([0, 1, 2]);
    expect(messages).toEqual([expect.stringContaining("all 3 files claim hart 0")]);
    await expect(readTraces([...paths, path("d", spike(1, SD))]).next()).rejects.toThrow(
      /d:1: other files have only hart 0/,
    );
  });
});

test("hart 1000 has no space before it", () => {
  expect(operations(spike(0, SD).replace("   0", "1000"))).toEqual(["1000: M[16]:8 := 7"]);
});

test("a padded store that is cut short is left out", () => {
  const sw = "0x00b52023 mem 0x8 0x0000000000000007";
  expect(operations(spike(0, sw, sw).slice(0, -9))).toEqual(["0: M[8]:4 := 7"]);
});

describe("#AXE lines among commits", () => {
  const dma = "#AXE 4: M[0x8]:8 := 7\n";

  test.each([dma + spike(0, LD), `${spike(0, LD)}# 9 ns: ${dma}`])("are operations", (log) => {
    expect(operations(log).sort()).toEqual(["0: M[8]:8 == 7", "4: M[8]:8 := 7"]);
  });

  test("obey the range of addresses", () => {
    expect(operations(spike(0, SD) + dma, { addresses: [16, 23] })).toEqual(["0: M[16] := 7"]);
  });

  test.each([
    [dma.replace("4", "0"), "thread 0 has both instructions and #AXE lines"],
    [dma.replace(":8", ""), "an address with a width"],
    [dma.replace("7", "q"), "a value"],
  ])("%j is refused", (line, cause) => {
    expect(parseRefusal(spike(0, LD) + line)).toMatch(new RegExp(`^line 2: .*${cause}`));
  });

  test("Axe text of the harts themselves may quote their commits", () => {
    const [commit, store] = [spike(0, SD), "0: M[1] := 2\n"];
    for (const text of [
      `# ${commit}${store}`,
      `#AXE ${store}${commit}`,
      `[tb] ${commit}#AXE ${store}`,
    ])
      expect(operations(text)).toEqual(["0: M[1] := 2"]);
  });
});

describe("real logs of extensions", () => {
  const short = (name) =>
    operations(real(name)).map((text) =>
      text.slice(3).replace(/M\[(\d+)/g, (_, at) => `M[${at % 256}`),
    );

  test("on RV64", async () => {
    const [before, after] = [(2n << 64n) + 1n, (10n << 64n) - 7n];
    expect(short("extensions-rv64.log")).toEqual([
      `{ M[0]:16 == ${before}; M[0]:16 := ${after} } acq rel`,
      `M[0]:16 == ${after} acq`,
      "M[16]:8 := 9 data ^1",
      "M[0]:4 == 4294967289",
      "M[0]:2 := 65529 data ^1",
      "M[0]:4 == 4294967289",
      "{ M[0]:4 == 4294967289; M[0]:4 := 2 }",
      "M[3]:4 := 4294967289",
      `M[1]:8 == ${0x09fffffffff90000n}`,
      "M[24]:8 := 9",
      "M[24]:8 == 9",
    ]);
    const stale = String(real("extensions-rv64.log")).replace(/9(?= mem 0x0000000080000118)/, "4");
    expect(await verdict(stale, "rvwmo")).toBe("inconsistent");
  });

  test("on RV32, pairs fall into words and doubles into bytes", async () => {
    const accesses = short("extensions-rv32.log");
    const pair = 10 * 2 ** 32 - 7;
    expect(accesses.slice(0, 3)).toEqual([
      `{ M[0]:8 == 1; M[0]:8 := ${pair} }`,
      `M[0]:8 == ${pair} split 4`,
      `M[8]:8 := ${pair} split 4 data ^1`,
    ]);
    expect(accesses.map((text) => /split (\d)/.exec(text)?.[1] ?? "-").join("")).toBe("-444411-");
    expect(await verdict(real("extensions-rv32.log"), "rvwmo")).toBe("consistent");
  });

  test("a double may be torn on RV32 only", async () => {
    const log =
      spike(0, "0x00153027 mem 0x8 0x400921fb54442d18") + spike(1, "0x00053107 f2  0x2d18 mem 0x8");
    expect(await verdict(rv32(log), "rvwmo", { initial: "zero" })).toBe("consistent");
    expect(await verdict(log, "rvwmo", { initial: "zero" })).toBe("inconsistent");
  });

  test("the host fills the buffer of a read, and no more", () => {
    const symbols = { tohost: 0x80000080, fromhost: 0x800000c0 };
    const program = elfFile(MACHINES.riscv, [0x00000517], { entry: 0x80000000, symbols });
    const [history] = parseTraces(real("htif-read.log"), { program });
    const filled = Array.from({ length: history.length }, (_, id) => history.operation(id));
    expect(filled.filter(({ unknownValue }) => unknownValue)).toMatchObject([
      { addr: 0x80000100, width: 8 },
      { addr: 0x80000140, width: 8 },
    ]);
  });
});
