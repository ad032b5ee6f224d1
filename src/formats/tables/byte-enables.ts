// A bus monitor prints a whole word of the bus, and a bit for each byte of it that counts.
import type { HistoryBuilder } from "../../history/builder.js";
import { InputError } from "../../history/input-error.js";
import { RMW, WRITE } from "../../history/kinds.js";
import type { Operation, Value } from "../../history/operations.js";
import { bytesAt, fromBigInt, hex } from "../../history/values.js";
import type { WrittenMemory, WrittenOperation } from "../text-trace.js";

const NARROWEST_BUS = 4;

type Access = Extract<Operation, { kind: "read" | "write" | "rmw" }>;
type Word = Pick<Access, "addr" | "value" | "width">;

/** Some adjacent bytes of a word. */
interface Part {
  addr: Value;
  width: number;
  spelling: string | undefined;
  /** Takes the part's bytes from a value of the whole word. */
  of(word: Value): Value;
}

/** One access for each run of enabled bytes. A load that enables none takes the whole word. */
export function enabledAccesses(written: WrittenOperation, enables?: bigint): WrittenOperation[] {
  const operation = written.operation as Access;
  if (enables === 0n && operation.kind === "write") return [];
  return partsOf(operation, written.spelling, enables).map(({ addr, width, spelling, of }) => {
    const part = { ...operation, addr, width, value: of(operation.value) };
    if (part.kind === "rmw") part.old = of(part.old);
    return { ...written, operation: part, spelling };
  });
}

/** A first or last value is a word of the bus too, though the accesses may be narrower. */
export function enabledMemory(memory: WrittenMemory, enables?: bigint): WrittenMemory[] {
  const parts = partsOf({ ...memory, addr: memory.address }, memory.spelling, enables);
  return parts.map(({ addr: address, width, spelling, of }) => {
    return { ...memory, address, width, spelling, value: of(memory.value) };
  });
}

/** In JSON Lines the first byte enables may come late. The rows before them were whole words. */
export function widenToWords(builder: HistoryBuilder): void {
  const history = builder.build();
  const { kinds, addresses, addressNames, readValues, writeValues, widths } = history.columns;
  const widthOf = (address: number, code: number): number =>
    partsOf({ addr: addressNames[address], value: history.value(code) }, undefined)[0].width;
  kinds.forEach((kind, row) => {
    if (!(kind & RMW) || widths?.[row]) return;
    const code = (kind & WRITE ? writeValues : readValues)[row];
    builder.setWidth(builder.firstId + row, widthOf(addresses[row], code));
  });
  for (const [address, stated] of [...history.columns.initial, ...history.columns.final])
    stated.width ??= widthOf(address, stated.value);
}

function partsOf(word: Word, spelling: string | undefined, enables = 0n): Part[] {
  if (typeof word.addr === "string") {
    throw new InputError(`byte enables need an address that is a number, not "${word.addr}"`);
  }
  const address = BigInt(word.addr);
  const bits = [...enables.toString(2)].reverse().join("");
  const runs = [...bits.matchAll(/1+/g)];
  if (runs.length === 0) {
    const width = word.width ?? busWidth(word.value, address);
    return [{ addr: word.addr, width, spelling, of: (value) => value }];
  }
  // The address is that of the word, or of a byte in it up to the first that is enabled.
  const offset = Number(address % BigInt(powerOfTwoFrom(bits.length)));
  if (offset > runs[0].index) {
    throw new InputError(
      `the address is that of byte ${offset} in a word of the bus, but byte ${runs[0].index} is enabled`,
    );
  }
  return runs.map(({ index: firstByte, 0: { length: width } }) => {
    const addr = fromBigInt(address + BigInt(firstByte - offset));
    const of = (value: Value): Value => bytesAt(value, firstByte, width);
    return { addr, width, spelling: firstByte === offset ? spelling : hex(addr), of };
  });
}

/** As many bytes as a value shows the bus to have. */
function busWidth(value: Value, address: bigint): number {
  const width = powerOfTwoFrom(Math.max(Math.ceil(value.toString(16).length / 2), NARROWEST_BUS));
  if (address % BigInt(width) === 0n) return width;
  throw new InputError("an access inside a word of the bus needs byte enables, or a width");
}

function powerOfTwoFrom(least: number): number {
  return 2 ** Math.ceil(Math.log2(least));
}
