import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { parseTraces } from "../../src/formats/parse.js";
import { clientProgram } from "../../src/simulator/client/client-program.js";
import { operationsOf } from "../support/histories.js";
import { scratchFolder } from "../support/paths.js";
import { installed } from "../support/programs.js";
import { MONITORS, rtl, testMonitors } from "./monitors.js";

function compile(top, sources, parameters, output) {
  const flags = Object.entries(parameters).map(([name, value]) => `-P${top}.${name}=${value}`);
  execFileSync("iverilog", ["-g2012", "-s", top, ...flags, "-o", output, ...sources]);
  return output;
}

describe.skipIf(!installed("iverilog"))("under Icarus Verilog, a monitor", () => {
  testMonitors(
    (sources, XLEN, folder) => compile("bench", sources, { XLEN }, join(folder, `bench${XLEN}`)),
    [
      ["stack-4.log.gz", 64],
      ["ring-rv32.log.gz", 32],
    ],
  );
});

/** The trace of a bare-metal test on the example, which has three harts. */
function run(options, ...plusargs) {
  const cwd = scratchFolder();
  const XLEN = options.target === "riscv32" ? 32 : 64;
  const source = clientProgram(options);
  writeFileSync(join(cwd, "test.S"), source);
  // The file says how to assemble it.
  const [gcc, ...flags] = /riscv64-unknown-elf-gcc.*/.exec(source)[0].split(" ");
  execFileSync(gcc, [...flags, "-Wl,-Ttext=0"], { cwd, stdio: "pipe" });
  execFileSync("riscv64-unknown-elf-objcopy", ["-O", "verilog", "test.elf", "test.hex"], { cwd });
  const sources = [rtl("riscv_soc.sv"), ...MONITORS];
  const soc = compile("riscv_soc", sources, { XLEN, HARTS: 3 }, join(cwd, "soc"));
  return parseTraces(execFileSync(soc, ["+program=test.hex", ...plusargs], { cwd }))[0];
}

const valuesOf = (operations, field) => new Set(operations.map((operation) => operation[field]));

describe.skipIf(!installed("iverilog") || !installed("riscv64-unknown-elf-gcc"))(
  "the bare-metal test",
  () => {
    const base = 0x20000;

    test.each([
      ["riscv32", [1, 2, 4]],
      ["riscv64", [1, 2, 4, 8]],
    ])(
      "for %s uses every feature, parks spare harts and ends",
      { tags: "sweep" },
      async (target, widths) => {
        const history = run({ target, threads: 2, ops: 200, runs: 2, atomics: 20, base });
        expect(await check(history, { model: "rvwmo" })).toMatchObject({ verdict: "consistent" });
        const all = operationsOf(history);
        expect(all.at(-1)).toMatchObject({ thread: 0, kind: "write", value: 1 });
        expect(valuesOf(all, "thread")).toEqual(new Set([0, 1]));
        expect(valuesOf(all, "kind")).toEqual(new Set(["read", "write", "rmw", "fence"]));

        const shared = all.filter(({ addr }) => addr >= base);
        expect(valuesOf(shared, "width")).toEqual(new Set(widths));
        const details = shared.flatMap((each) => Object.keys({ ...each, ...each.dependsOn }));
        for (const detail of ["acquire", "release", "pairedWith", "address", "data", "control"]) {
          expect(details).toContain(detail);
        }
        for (const width of widths) {
          const stores = shared.filter((each) => each.kind === "write" && each.width === width);
          expect(stores.length).toBeLessThan(256 ** width);
          expect(valuesOf(stores, "value").size, `width ${width}`).toBe(stores.length);
        }
      },
    );

    test("adds up to no value that it also stores", () => {
      const history = run({
        target: "riscv32",
        threads: 1,
        ops: 300,
        runs: 1,
        atomics: 40,
        base,
        without: ["amomin", "amomax", "amominu", "amomaxu"],
      });
      const valuesBy = (kind) =>
        operationsOf(history)
          .filter((each) => each.kind === kind)
          .map(({ value }) => value);
      const stored = new Set(valuesBy("write"));
      expect(valuesBy("rmw").length).toBeGreaterThan(50);
      expect(valuesBy("rmw").filter((value) => stored.has(value))).toEqual([]);
    });

    test("shares lines falsely, and crowds a cache set", () => {
      const cache = { lineBytes: 32, setStride: 1024, lineWords: 3, locations: 24 };
      const history = run({ target: "riscv32", threads: 1, ops: 1, runs: 1, base, ...cache });
      const words = operationsOf(history).slice(0, 24);
      expect(valuesOf(words, "addr").size).toBe(24);
      const lines = [...new Set(words.map(({ addr }) => addr - (addr % 32)))];
      expect(lines).toHaveLength(8);
      expect(lines.filter((line) => line % 1024 === 0)).toHaveLength(4);
    });
  },
);
