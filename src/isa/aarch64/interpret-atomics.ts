// AArch64's exclusives and atomics. Here a pair of registers makes one access.
import { RELEASE_MARK } from "../../history/marks.js";
import type { Instruction, Operands } from "../assembly.js";
import { constant, derived, ZERO, ZERO_REGISTER, type Core, type Datum } from "../core.js";
import { merged, picked } from "../dependencies.js";
import { OPERATORS } from "../operators.js";
import {
  read,
  takeAddress,
  takeRegister,
  takeRegisters,
  WIDTHS,
  type Register,
} from "./operands.js";
import { ATOMIC_OPERATORS, atomicMarks } from "./ordering.js";

export function atomic(mnemonic: string, operands: Operands): Instruction | undefined {
  if (mnemonic === "clrex") return (core) => void (core.reservation = undefined);
  return (
    exclusive(mnemonic, operands) ??
    compareAndSwap(mnemonic, operands) ??
    update(mnemonic, operands)
  );
}

function widthOf(registers: Register[], size: string): number {
  return WIDTHS[size] ?? (registers.length * registers[0].bits) / 8;
}

/** The first register is the low half. */
function readJoined(core: Core, [low, high]: Register[], width: number): Datum {
  const first = read(core, low);
  const second = high ? read(core, high) : ZERO;
  return derived(8 * width, first.value | (second.value << BigInt(low.bits)), first, second);
}

function writeSplit(core: Core, registers: Register[], datum: Datum): void {
  registers.forEach(({ number, bits }, index) =>
    core.set(number, derived(bits, datum.value >> BigInt(bits * index), datum)),
  );
}

function exclusive(mnemonic: string, operands: Operands): Instruction | undefined {
  const match = /^(?:ld(a)?|(st)(l)?)x(?:r([bh])?|(p))$/.exec(mnemonic);
  if (!match) return undefined;
  const [, acquire, stores, release, size, pair] = match;
  const status = stores ? takeRegister(operands) : undefined;
  const registers = takeRegisters(operands, Boolean(pair));
  const { resolve } = takeAddress(operands);
  const width = widthOf(registers, size);
  const marks = atomicMarks(Boolean(acquire), Boolean(release), false);
  return (core) => {
    const access = { address: resolve(core), width, marks };
    if (!status) return writeSplit(core, registers, core.loadReserved(access));
    const { reservation } = core;
    const covered = reservation?.address === access.address.value && reservation.width === width;
    const stored = core.storeConditional(access, readJoined(core, registers, width), covered);
    core.set(status.number, constant(stored ? 0n : 1n));
  };
}

function compareAndSwap(mnemonic: string, operands: Operands): Instruction | undefined {
  const match = /^cas(p)?(a)?(l)?([bh])?$/.exec(mnemonic);
  if (!match) return undefined;
  const [, pair, acquire, release, size] = match;
  const compared = takeRegisters(operands, Boolean(pair));
  const replacement = takeRegisters(operands, Boolean(pair));
  const { resolve } = takeAddress(operands);
  const width = widthOf(compared, size);
  const marks = atomicMarks(
    Boolean(acquire),
    Boolean(release),
    compared[0].number === ZERO_REGISTER,
  );
  return (core) => {
    const access = { address: resolve(core), width, marks };
    const expected = readJoined(core, compared, width);
    const old = core.load({ ...access, marks: marks & ~RELEASE_MARK });
    const succeeds = old.value === expected.value;
    // One that fails may write the old value back.
    if (succeeds || core.choose(2) === 1) {
      const { value, origins } = succeeds
        ? readJoined(core, replacement, width)
        : constant(old.value);
      const data = { value, origins: merged(origins, picked(expected.origins)) };
      core.storeAtomically(access, data, picked(old.origins));
    }
    // One that succeeds may return the value that it expected, which memory has then only picked.
    const keepsExpected = succeeds && (expected.origins.length === 0 || core.choose(2) === 1);
    const origins = keepsExpected ? merged(expected.origins, picked(old.origins)) : old.origins;
    writeSplit(core, compared, { value: old.value, origins });
  };
}

function update(mnemonic: string, operands: Operands): Instruction | undefined {
  const match = /^(?:swp|(ld|st)(add|clr|eor|set|[su]m(?:ax|in)))(a)?(l)?([bh])?$/.exec(mnemonic);
  if (!match) return undefined;
  const [, kind, operation, acquire, release, size] = match;
  if (kind === "st" && acquire) return undefined;
  const operand = takeRegister(operands);
  const result = kind === "st" ? ZERO_REGISTER : takeRegister(operands).number;
  const { resolve } = takeAddress(operands);
  const width = widthOf([operand], size);
  const marks = atomicMarks(Boolean(acquire), Boolean(release), result === ZERO_REGISTER);
  const operator = operation ? OPERATORS[ATOMIC_OPERATORS[operation]] : undefined;
  return (core) => {
    const access = { address: resolve(core), width, marks };
    core.set(result, core.update(access, read(core, operand), operator));
  };
}
