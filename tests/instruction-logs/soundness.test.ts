// A plain machine runs random AArch64 code in one order, and prints it as gem5 would.
// However much the lines hide, the log must never be a violation.
import fc from "fast-check";
import { expect, test } from "vitest";
import { runs } from "../support/runs.js";
import { alu, gem5, load, store, verdict } from "./support.js";

const BASE = 0x100;
const NAMES = [
  "ldr",
  "ldar",
  "str",
  "stlr",
  "ldrb",
  "strb",
  "ldxr",
  "stxr",
  "swp",
  "ldadd",
  "cas",
  "dmb",
  "st1",
  "getrandom",
];
const anyStep = fc.record({
  cpu: fc.nat(2),
  name: fc.constantFrom(...NAMES),
  isWide: fc.boolean(),
  offset: fc.nat(15),
  value: fc.constantFrom(0n, 1n, 2n, 0x100n, 0xffffffffn, 0x100000000n, 0x200000001n),
  use: fc.constantFrom("none", "move", "sum", "branch"),
});

function run(steps, start) {
  const memory = Buffer.concat([start, Buffer.alloc(16)]);
  const reserved = [];
  const read = (offset, width) => BigInt.asUintN(8 * width, memory.readBigUInt64LE(offset));
  function write(offset, width, value) {
    for (let byte = 0; byte < width; byte++)
      memory[offset + byte] = Number((value >> BigInt(8 * byte)) & 0xffn);
    reserved.length = 0;
  }

  function linesOf({ cpu, name, isWide, offset: anyOffset, value, use }) {
    const width = name.endsWith("rb") ? 1 : isWide ? 8 : 4;
    const offset = anyOffset - (anyOffset % width);
    const [address, old, cut] = [
      BASE + offset,
      read(offset, width),
      BigInt.asUintN(8 * width, value),
    ];
    const size = isWide ? "x" : "w";
    const set = (register, number) => alu(`  movz   ${register}, #${number}, #0`, number);
    const used = (result) =>
      ({
        none: [],
        move: [alu(`  orr   ${size}7, ${size}zr, ${size}0`, result)],
        sum: [
          set("x5", 3),
          alu(`  add   x5, x5, ${isWide ? "x0" : "w0, UXTW"}`, 3n + BigInt(result)),
        ],
        branch: [alu(`  cbnz   ${size}0, <elsewhere>`), result ? 8 : 0, alu("  nop")],
      })[use];
    if (name === "dmb") return [alu("  dmb")];
    if (name === "ldxr") reserved[cpu] = `${offset} ${width}`;
    if (/^ld(?!add)/.test(name))
      return [load(`  ${name}   ${width === 1 ? "w" : "x"}0, [x2]`, old, address)];
    if (name === "stxr") {
      const succeeds = reserved[cpu] === `${offset} ${width}`;
      reserved[cpu] = undefined;
      if (succeeds) write(offset, width, cut);
      return [
        set("x1", value),
        store("  stxr   x1, x0, [x2]", 0, address),
        ...used(succeeds ? 0 : 1),
      ];
    }
    write(offset, width, { ldadd: old + cut, cas: old === 1n ? cut : old }[name] ?? cut);
    if (name === "st1")
      return [`  st1   {z0}, p0/z, , [x2] : MemWrite :  A=0x${address.toString(16)}`];
    if (name === "getrandom")
      return [set("x0", address), set("x1", width), set("x8", 278), alu("  svc   #0x0")];
    if (name.startsWith("st"))
      return [store(`  ${name}   ${width === 1 ? "w" : "x"}1, [x2]`, cut, address)];
    const registers = name === "cas" ? "x1, x0" : "x0, x1";
    return [
      set("x0", 1),
      set("x1", value),
      store(`  ${name}   ${registers}, [x2]`, 0, address),
      ...used(old),
    ];
  }

  // Each step has code of its own, since an instruction keeps its width.
  return steps.map((step, index) => gem5(step.cpu, 64 * index, ...linesOf(step))).join("");
}

test.each([
  ["sc", {}],
  ["armv8", {}],
  ["sc", { addresses: [BASE, BASE + 15], initial: "unknown" }],
])("no run is a violation of %s with %j", async (model, options) => {
  const first = { cpu: 0, name: "strb", offset: 0, value: 0n };
  const programs = fc.tuple(
    fc.array(anyStep, { maxLength: 16, size: "max" }),
    fc.uint8Array({ minLength: 16, maxLength: 16, max: 1 }),
  );
  await fc.assert(
    fc.asyncProperty(programs, async ([steps, start]) => {
      expect(await verdict(run([first, ...steps], start), model, options)).toBe("consistent");
    }),
    runs(150),
  );
});
