// A bus monitor prints a whole word of the bus, and a bit for each byte of it that counts.
import type { HistoryBuilder } from "../../history/builder.js";
import { InputError } from "../../history/input-error.js";
import { RMW, WRITE } from "../../history/kinds.js";
import type { Operation, Value } from "../../history/operations.js";
import { bytesAt, fromBigInt, hex, offsetIn, plus } from "../../history/values.js";
import type { WrittenMemory, WrittenOperation } from "../text-trace.js";

const NARROWEST_BUS = 4;

type Access = Extract<Operation, { kind: "read" | "write" | "rmw" }>;
type Word = Pick<Access, "addr" | "value" | "width">;

/**
 * The narrowest aligned access that has all the enabled bytes, with a mask if it has others too.
 * A store that enables none is no operation, and a load that enables none takes the whole word.
 */
export function enabledAccess(
  written: WrittenOperation,
  enables?: bigint,
): WrittenOperation | undefined {
  const whole = written.operation as Access;
  if (enables === 0n && whole.kind === "write") return undefined;
  if (!enables) return { ...written, operation: { ...whole, width: wholeWidth(whole) } };
  const { start, bits } = wordOf(whole, enables);
  const width = powerOfTwoFrom((bits.indexOf("1") ^ (bits.length - 1)) + 1);
  const first = bits.indexOf("1") & -width;
  const [addr, mask] = [plus(start, first), fromBigInt(enables >> BigInt(first))];
  const operation = { ...whole, addr, width, mask, value: bytesAt(whole.value, first, width) };
  if (operation.kind === "rmw") operation.old = bytesAt(operation.old, first, width);
  return { ...written, operation, spelling: addr === whole.addr ? written.spelling : hex(addr) };
}

/** A first or last value is a word of the bus too. It makes one for each run of enabled bytes. */
export function enabledMemory(memory: WrittenMemory, enables?: bigint): WrittenMemory[] {
  const whole = { ...memory, addr: memory.address };
  if (!enables) return [{ ...memory, width: wholeWidth(whole) }];
  const { start, bits } = wordOf(whole, enables);
  return [...bits.matchAll(/1+/g)].map(({ index: first, 0: { length: width } }) => {
    const address = plus(start, first);
    const spelling = address === whole.addr ? memory.spelling : hex(address);
    return { ...memory, address, width, spelling, value: bytesAt(memory.value, first, width) };
  });
}

/** In JSON Lines the first byte enables may come late. The rows before them were whole words. */
export function widenToWords(builder: HistoryBuilder): void {
  const history = builder.build();
  const { kinds, addresses, addressNames, readValues, writeValues, widths } = history.columns;
  const widthOf = (address: number, code: number): number =>
    wholeWidth({ addr: addressNames[address], value: history.value(code) });
  kinds.forEach((kind, row) => {
    if (!(kind & RMW) || widths?.[row]) return;
    const code = (kind & WRITE ? writeValues : readValues)[row];
    builder.setWidth(builder.firstId + row, widthOf(addresses[row], code));
  });
  for (const [address, stated] of [...history.columns.initial, ...history.columns.final])
    stated.width ??= widthOf(address, stated.value);
}

/** Where the word of the bus starts, and its enables from the lowest byte to the last enabled one. */
function wordOf(word: Word, enables: bigint): { start: Value; bits: string } {
  const address = numberOf(word);
  const bits = [...enables.toString(2)].reverse().join("");
  // The address is that of the word, or of a byte in it up to the first that is enabled.
  const offset = offsetIn(address, powerOfTwoFrom(bits.length));
  if (offset <= bits.indexOf("1")) return { start: plus(address, -offset), bits };
  throw new InputError(
    `the address is that of byte ${offset} in a word of the bus, but byte ${bits.indexOf("1")} is enabled`,
  );
}

/** Without a width, as many bytes as the value shows the bus to have. */
function wholeWidth(word: Word): number {
  const address = numberOf(word);
  if (word.width !== undefined) return word.width;
  const bytes = Math.ceil(word.value.toString(16).length / 2);
  const width = powerOfTwoFrom(Math.max(bytes, NARROWEST_BUS));
  if (offsetIn(address, width) === 0) return width;
  throw new InputError("an access inside a word of the bus needs byte enables, or a width");
}

function numberOf({ addr }: Word): Value {
  if (typeof addr !== "string") return addr;
  throw new InputError(`byte enables need an address that is a number, not "${addr}"`);
}

function powerOfTwoFrom(least: number): number {
  return 2 ** Math.ceil(Math.log2(least));
}
