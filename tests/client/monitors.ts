import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { parseTraces } from "../../src/formats/parse.js";
import { fixture, root } from "../support/paths.js";

export const rtl = (name) => join(root, "examples", "rtl", name);
export const MONITORS = [rtl("seqcheck_rvfi_monitor.sv"), rtl("seqcheck_bus_monitor.sv")];

/** The inputs of bench.sv for one cycle, in which up to two instructions retire. */
function cycleText({ reset = 0, hart = 0, retired = [], bus = {} }, xlen) {
  const widths = { valid: 1, order: 64, insn: 32, trap: 1, rd: 5, pc: xlen, addr: xlen };
  Object.assign(widths, { rmask: xlen / 8, wmask: xlen / 8, rdata: xlen, wdata: xlen });
  const ports = Object.entries(widths).map(([name, bits]) => {
    const [low = 0n, high = 0n] = retired.map((each) => BigInt({ valid: 1, ...each }[name] ?? 0));
    return low | (high << BigInt(bits));
  });
  const { done = 0, isWrite = 0, address = 0, enables = 0, data = 0 } = bus;
  const fields = [reset, hart, ...ports, done, isWrite, address, enables, data];
  return `${fields.map((field) => field.toString(16)).join(" ")}\n`;
}

/** What the harts of a commit log would show on RVFI, two at a time and out of order. */
function cyclesOf(log, history) {
  const accesses = new Map();
  for (let id = 0; id < history.length; id++) accesses.set(history.line(id), history.operation(id));
  const harts = [];
  log.split("\n").forEach((line, index) => {
    const [, hart, pc, insn] = /^core +(\d+): \d (\w+) \((\w+)\)/.exec(line) ?? [];
    if (!hart) return;
    const { kind, addr, width = 0, value, old = value } = accesses.get(index + 1) ?? {};
    const mask = 2 ** width - 1;
    const [rmask, wmask] = [kind === "write" ? 0 : mask, kind === "read" ? 0 : mask];
    const rd = / x(\d+) /.exec(line)?.[1];
    const order = (harts[hart] ??= []).length + 1;
    harts[hart].push({ order, insn, pc, rd, addr, rmask, wmask, rdata: old, wdata: value });
  });
  const random = new Random(1);
  return harts.flatMap((instructions, hart) => {
    const turns = instructions.map((each, index) => [index && index + random.below(6), each]);
    const shuffled = turns.sort(([first], [second]) => first - second).map(([, each]) => each);
    const cycles = [{ reset: 1 }];
    while (shuffled.length > 0) cycles.push({ hart, retired: shuffled.splice(0, 2) });
    return cycles;
  });
}

/** Each thread's operations, with links as distances, of which the monitor knows up to 32. */
function threadsOf(history) {
  const threads = [];
  const places = [];
  for (let id = 0; id < history.length; id++) {
    const thread = (threads[history.thread(id)] ??= []);
    places[id] = thread.length;
    const { dependsOn, pairedWith, ...operation } = history.operation(id);
    const back = (earlier) => places[id] - places[earlier];
    const links = Object.entries(dependsOn ?? {}).flatMap(([sort, ids]) =>
      ids.filter((earlier) => back(earlier) <= 32).map((earlier) => `${sort} ${back(earlier)}`),
    );
    // A commit log has no times, and hides what is loaded into x0.
    const unshown = { request: 0, unknownOld: false };
    // The monitor drops the mark of sc.aq.
    if (operation.kind === "write" && !operation.release) delete operation.acquire;
    thread.push({ ...operation, ...unshown, links: links.sort(), pair: back(pairedWith) });
  }
  return threads;
}

const A = { addr: 0x100, rdata: 7, wdata: 9 };
const load = (insn) => ({ ...A, insn, rd: (insn >> 7) & 31, rmask: 15 });
const store = (insn) => ({ ...A, insn, wmask: 15 });
const amo = (insn) => ({ ...load(insn), wmask: 15 });
const LW_A0 = load(0x0005a503); // lw a0, 0(a1)
const SW_A0 = store(0x00a5a023); // sw a0, 0(a1)
const [LR, SC, AMOSWAP, AMOADD] = [0x1005a52f, 0x18c5a52f, 0x08c5a52f, 0x00c5a52f];
const [AQ, RL] = [1 << 26, 1 << 25];
const [LOADED, STORED] = ["M[0x100]:4 == 0x7", "M[0x100]:4 := 0x9"];

const CASES = {
  "masks that start within the word": [
    [{ ...LW_A0, rmask: 0b1100, rdata: 0x11223344 }, "M[0x102]:2 == 0x1122"],
    [{ ...store(0x00c58023), wmask: 0x80, wdata: 0xabn << 56n }, "M[0x107]:1 := 0xab"],
  ],
  "traps and devices": [
    [{ ...LW_A0, trap: 1 }],
    [{ ...LW_A0, addr: 0xfc }],
    [{ ...SW_A0, addr: 0xf0000000 }],
    [SW_A0, STORED],
  ],
  "masks that an instruction has no use for": [
    [{ ...load(0x00100513) }], // li a0, 1
    [{ ...SW_A0, rmask: 15 }, STORED],
  ],
  AMOs: [
    [amo(AMOADD | AQ | RL), `{ ${LOADED}; ${STORED} } acq rel`],
    [{ ...amo(AMOSWAP | RL), rmask: 0 }, `{ M[0x100]:4 == ?; ${STORED} } rel`],
    [{ ...amo(AMOADD), rmask: 0 }, "{ M[0x100]:4 == ?; M[0x100]:4 := ? }"],
  ],
  pairs: [
    [load(LR | AQ), `${LOADED} acq`],
    [LW_A0, LOADED],
    [store(SC | RL), `${STORED} rel pair ^2`],
    [load(LR | RL), LOADED],
    [store(SC | AQ), `${STORED} pair ^1`],
    [load(LR | AQ | RL), `${LOADED} acq rel`],
    [load(SC)],
    [store(SC), STORED],
  ],
  fences: [
    [{ insn: 0x0ff0000f }, "sync rw,rw"],
    [{ insn: 0x0120000f }, "sync w,r"],
    [{ insn: 0x8330000f }, "sync tso"],
    [{ insn: 0x0c30000f }], // fence io, rw
    [{ insn: 0x0000100f }], // fence.i
  ],
  "dependencies, and bits that only look like one": [
    [LW_A0, LOADED],
    [{ insn: 0x00a545b3, rd: 11 }], // xor a1, a0, a0
    [{ insn: 0x00050263 }], // beqz a0
    [SW_A0, `${STORED} addr ^1 data ^1 ctrl ^1`],
    [{ insn: 0x00a505b7, rd: 11 }], // lui a1, 0xa50
    [{ insn: 0x00a00513, rd: 10 }], // li a0, 10
    [SW_A0, STORED],
  ],
};

/** `compile(sources, xlen, folder)` returns the path of the simulation. */
export function testMonitors(compile, logs) {
  let folder;
  const simulations = {};
  beforeAll(() => void (folder = mkdtempSync(join(tmpdir(), "seqcheck-"))));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  function play(cycles, xlen = 64) {
    const sources = [join(root, "tests", "client", "bench.sv"), ...MONITORS];
    simulations[xlen] ??= compile(sources, xlen, folder);
    const file = join(folder, "cycles");
    writeFileSync(file, cycles.map((cycle) => cycleText(cycle, xlen)).join(""));
    return execFileSync(simulations[xlen], [`+cycles=${file}`], {
      encoding: "utf8",
      stdio: "pipe",
    });
  }
  const linesOf = (output) => output.match(/(?<=^#AXE ).*/gm);

  test.each(logs)("sees in %s what the reader of commit logs sees", (name, xlen) => {
    const log = gunzipSync(readFileSync(fixture("instruction-logs", name))).toString();
    const [expected] = parseTraces(log, { onWarning() {} });
    const [monitored] = parseTraces(play(cyclesOf(log, expected), xlen));
    expect(threadsOf(monitored)).toEqual(threadsOf(expected));
  });

  test.each(Object.entries(CASES))("prints %s", (_, steps) => {
    const cycles = steps.map(([each], order) => ({
      hart: 3,
      retired: [{ ...each, order, pc: 0xa0 + order }],
    }));
    const expected = steps.flatMap(([, text], order) =>
      text ? `3: ${text} @ ${order} # pc=a${order}` : [],
    );
    expect(linesOf(play(cycles))).toEqual(expected);
  });

  test("stops at an rvfi_order that is used twice", () => {
    const cycle = { retired: [{ ...LW_A0, order: 0 }] };
    expect(() => play([cycle, cycle])).toThrow(
      expect.objectContaining({
        stdout: expect.stringContaining("rvfi_order is 0 while 1 is due"),
      }),
    );
  });

  test("prints a transfer of a bus as aligned words, with their masks", () => {
    const bus = { done: 1, address: 0x100, enables: 0xff, data: 0x8877665544332211n };
    const transfers = [
      { ...bus, isWrite: 1, enables: 0b10111110 },
      {},
      bus,
      { ...bus, address: 0x106 },
    ];
    expect(linesOf(play(transfers.map((each) => ({ bus: each }))))).toEqual([
      "9: M[0x100]:8 := 0x8800665544332200 mask 0xbe split 4 @ 0",
      "9: sync @ 0",
      "9: M[0x100]:8 == 0x8877665544332211 split 4 @ 2",
      "9: sync @ 2",
      "9: M[0x100]:8 == 0x2211000000000000 mask 0xc0 split 4 @ 3",
      "9: M[0x108]:8 == 0x887766554433 mask 0x3f split 4 @ 3",
      "9: sync @ 3",
    ]);
  });
}
