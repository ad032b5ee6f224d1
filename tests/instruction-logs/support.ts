// Lines of gem5's and Spike's logs, spelled as the simulators print them, and small ELF files.
import { check } from "../../src/api/check.js";
import { parseTraces } from "../../src/formats/parse.js";
import { statements } from "../formats/support.js";

const padded = (value, digits = 16) =>
  `0x${BigInt.asUintN(4 * digits, BigInt(value))
    .toString(16)
    .padStart(digits, "0")}`;

export const alu = (text, value) =>
  `${text} : IntAlu : ${value === undefined ? "" : ` D=${padded(value)}`}`;
const access = (opClass) => (text, value, address) =>
  `${text} : ${opClass} : ${value === undefined ? "" : ` D=${padded(value)}`} A=0x${address.toString(16)}`;
export const load = access("MemRead");
export const store = access("MemWrite");

/** One CPU's lines from `main` on, 4 bytes apart. A number in their place moves by that many more. */
export function gem5(cpu, ...lines) {
  const name = typeof cpu === "number" ? `system.cpu${cpu}: T0` : cpu;
  let offset = -4;
  const printed = lines.map((line) => {
    offset += typeof line === "number" ? line : 4;
    const place = `0x${(0x1000 + offset).toString(16)} @main${offset ? `+${offset}` : ""}`;
    return typeof line === "number" ? "" : ` 500: ${name} : ${place}    : ${line}\n`;
  });
  return printed.join("");
}

/** One hart's lines, each the bits of an instruction and what it did. */
export function spike(hart, ...lines) {
  const start = (index) => `core   ${hart}: 3 ${padded(0x80000000 + 4 * index)}`;
  return lines
    .map((line, index) => `${start(index)} (${line.slice(0, 10)})${line.slice(10)}\n`)
    .join("");
}

/** The operations as Axe text has them, with addresses in decimal. */
export const operations = (log, options) =>
  statements(log, options).filter((line) => /^\d/.test(line));

export async function verdict(log, model, options = {}) {
  return (await check(parseTraces(log, options)[0], { model })).verdict;
}

export const MACHINES = { riscv: 243, aarch64: 183 };

/** A 64-bit executable: `code` at its entry, and `data` with 64 zero bytes after it at 0x2000. */
export function elfFile(machine, code, { data = [], symbols = {}, entry = 0x1000 } = {}) {
  const file = Buffer.alloc(0x1000);
  const put = (offset, widths, ...values) =>
    values.reduce((at, value, index) => {
      file.writeUIntLE(value, at, Math.min(widths[index], 6));
      return at + widths[index];
    }, offset);
  file.write("\x7fELF\x02\x01\x01", "latin1");
  put(
    16,
    [2, 2, 4, 8, 8, 8, 4, 2, 2, 2, 2, 2],
    2,
    machine,
    1,
    entry,
    64,
    0x100,
    0,
    64,
    56,
    2,
    64,
    2,
  );
  const segment = [4, 4, 8, 8, 8, 8, 8];
  put(64, segment, 1, 5, 0x400, entry, entry, 4 * code.length, 4 * code.length);
  put(120, segment, 1, 6, 0x800, 0x2000, 0x2000, data.length, data.length + 64);
  code.forEach((bits, index) => file.writeUInt32LE(bits, 0x400 + 4 * index));
  file.set(data, 0x800);
  const names = Object.keys(symbols);
  put(0x100, [4, 4, 8, 8, 8, 8, 4], 0, 2, 0, 0, 0xa00, 24 * names.length, 1);
  put(0x140, [4, 4, 8, 8, 8, 8], 0, 3, 0, 0, 0xc00, 0x400);
  names.forEach((name, index) => {
    put(0xa00 + 24 * index, [4, 4, 8], 32 * index, 0, symbols[name]);
    file.write(name, 0xc00 + 32 * index);
  });
  return file;
}
