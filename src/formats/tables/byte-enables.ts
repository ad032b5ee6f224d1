// A bus monitor prints a whole word of the bus, and a bit for each byte of it that counts.
import { InputError } from "../../history/input-error.js";
import type { Operation } from "../../history/operations.js";
import { bytesAt, fromBigInt, hex } from "../instructions/values.js";
import type { WrittenOperation } from "../text-trace.js";

const NARROWEST_BUS = 4;

type Access = Extract<Operation, { kind: "read" | "write" | "rmw" }>;

/** One access for each run of enabled bytes. A load that enables none takes the whole word. */
export function inEnabledLanes(written: WrittenOperation, enables?: bigint): WrittenOperation[] {
  const operation = written.operation as Access;
  if (enables === 0n && operation.kind === "write") return [];
  if (typeof operation.addr === "string") {
    throw new InputError(`byte enables need an address that is a number, not "${operation.addr}"`);
  }
  const address = BigInt(operation.addr);
  const lanes = [...(enables ?? 0n).toString(2)].reverse().join("");
  const runs = [...lanes.matchAll(/1+/g)];
  if (runs.length === 0) return [{ ...written, operation: whole(operation, address) }];
  // The address is that of the word, or of a byte in it up to the first that is enabled.
  const offset = Number(address % BigInt(powerOfTwoFrom(lanes.length)));
  if (offset > runs[0].index) {
    throw new InputError(
      `the address is that of byte ${offset} in a word of the bus, but byte ${runs[0].index} is enabled`,
    );
  }
  return runs.map(({ index: lane, 0: { length: width } }) => {
    const addr = fromBigInt(address + BigInt(lane - offset));
    const part = { ...operation, addr, width, value: bytesAt(operation.value, lane, width) };
    if (part.kind === "rmw") part.old = bytesAt(part.old, lane, width);
    const spelling = lane === offset ? written.spelling : hex(addr);
    return { ...written, operation: part, spelling };
  });
}

/** With no width, it has as many bytes as its value shows the bus to have. */
function whole(operation: Access, address: bigint): Access {
  if (operation.width !== undefined) return operation;
  const bytes = Math.ceil(operation.value.toString(16).length / 2);
  const width = powerOfTwoFrom(Math.max(bytes, NARROWEST_BUS));
  if (address % BigInt(width) === 0n) return { ...operation, width };
  throw new InputError("an access inside a word of the bus needs byte enables, or a width");
}

function powerOfTwoFrom(least: number): number {
  return 2 ** Math.ceil(Math.log2(least));
}
