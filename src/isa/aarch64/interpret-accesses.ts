// AArch64's loads, stores, atomics and barriers.
import { ACQUIRE_MARK, RELEASE_MARK } from "../../history/marks.js";
import * as operators from "../arithmetic.js";
import type { Operator } from "../arithmetic.js";
import { tableOf, type Instruction, type Operands } from "../assembly.js";
import { constant, derived, ZERO_REGISTER, type Access, type Datum } from "../core.js";
import { merged, picked } from "../dependencies.js";
import { read, takeAddress, takeRegister, type Register } from "./operands.js";
import {
  ACQUIRE_PC_MARKS,
  atomicMarks,
  barrierMarks,
  ISB_MARKS,
  type BarrierTypes,
} from "./ordering.js";

const WIDTHS: Record<string, number | undefined> = { b: 1, h: 2, w: 4 };

interface Transfer {
  marks: number;
  pair?: boolean;
  exclusive?: boolean;
}

/** By mnemonic, without the letters for sign and size. */
const TRANSFERS = tableOf<Transfer>({
  ldr: { marks: 0 },
  ldur: { marks: 0 },
  ldar: { marks: ACQUIRE_MARK },
  ldapr: { marks: ACQUIRE_PC_MARKS },
  ldapur: { marks: ACQUIRE_PC_MARKS },
  ldxr: { marks: 0, exclusive: true },
  ldaxr: { marks: ACQUIRE_MARK, exclusive: true },
  ldp: { marks: 0, pair: true },
  ldiapp: { marks: ACQUIRE_PC_MARKS, pair: true },
  ldxp: { marks: 0, pair: true, exclusive: true },
  ldaxp: { marks: ACQUIRE_MARK, pair: true, exclusive: true },
  str: { marks: 0 },
  stur: { marks: 0 },
  stlr: { marks: RELEASE_MARK },
  stlur: { marks: RELEASE_MARK },
  stxr: { marks: 0, exclusive: true },
  stlxr: { marks: RELEASE_MARK, exclusive: true },
  stp: { marks: 0, pair: true },
  stilp: { marks: RELEASE_MARK, pair: true },
  stxp: { marks: 0, pair: true, exclusive: true },
  stlxp: { marks: RELEASE_MARK, pair: true, exclusive: true },
});

const ATOMIC_OPERATORS = tableOf<Operator>({
  add: operators.add,
  clr: operators.andNot,
  eor: operators.xor,
  set: operators.or,
  smax: operators.maxSigned,
  smin: operators.minSigned,
  umax: operators.max,
  umin: operators.min,
});

export function accessOrBarrier(mnemonic: string, operands: Operands): Instruction | undefined {
  const [, stem, signedSize, size] = /^(\w+?)(?:s([bhw])|([bh]))?$/.exec(mnemonic) ?? [];
  const transfer = TRANSFERS.get(stem);
  if (!transfer) return atomic(mnemonic, operands) ?? barrier(mnemonic, operands);
  const width = WIDTHS[signedSize ?? size];
  if (stem.startsWith("ld")) return load(transfer, width, signedSize !== undefined, operands);
  return signedSize ? undefined : store(transfer, width, operands);
}

function takeRegisters({ pair }: Transfer, operands: Operands): Register[] {
  return pair ? [takeRegister(operands), takeRegister(operands)] : [takeRegister(operands)];
}

/** Each register of a pair is an access of its own. */
function accessOf(start: Datum, index: number, width: number, marks: number): Access {
  const address = index === 0 ? start : derived(64, start.value + BigInt(width), start);
  return { address, width, marks };
}

function load(
  transfer: Transfer,
  statedWidth: number | undefined,
  signed: boolean,
  operands: Operands,
): Instruction {
  const registers = takeRegisters(transfer, operands);
  const width = statedWidth ?? registers[0].bits / 8;
  const { resolve } = takeAddress(operands);
  return (core) => {
    const start = resolve(core);
    if (transfer.exclusive) {
      const loads = registers.map((_, index) => core.operations + index);
      core.reservation = { address: start.value, width, loads };
    }
    registers.forEach(({ number, bits }, index) => {
      const datum = core.load(accessOf(start, index, width, transfer.marks));
      core.set(
        number,
        signed ? derived(bits, BigInt.asIntN(8 * width, datum.value), datum) : datum,
      );
    });
  };
}

function store(
  transfer: Transfer,
  statedWidth: number | undefined,
  operands: Operands,
): Instruction {
  const status = transfer.exclusive ? takeRegister(operands) : undefined;
  const registers = takeRegisters(transfer, operands);
  const width = statedWidth ?? registers[0].bits / 8;
  const { resolve, preIndexed } = takeAddress(operands);
  // A STILP that pushes releases the higher address first.
  const order = !transfer.pair ? [0] : preIndexed ? [1, 0] : [0, 1];
  return (core) => {
    const data = registers.map((register) => read(core, register));
    const start = resolve(core);
    const access = (index: number): Access => accessOf(start, index, width, transfer.marks);
    if (!status) return order.forEach((index) => core.store(access(index), data[index]));
    const { reservation } = core;
    core.reservation = undefined;
    const succeeds =
      reservation?.address === start.value &&
      reservation.width === width &&
      reservation.loads.length === registers.length &&
      core.choose(2) === 0;
    if (succeeds) {
      for (const index of order)
        core.storePaired(access(index), data[index], reservation.loads[index]);
    }
    core.set(status.number, constant(succeeds ? 0n : 1n));
  };
}

function atomic(mnemonic: string, operands: Operands): Instruction | undefined {
  const match = /^(swp|cas|ld|st)(add|clr|eor|set|[su]m(?:ax|in))?(a)?(l)?([bh])?$/.exec(mnemonic);
  if (!match) return undefined;
  const [, kind, operation, acquire, release, size] = match;
  const operator = ATOMIC_OPERATORS.get(operation);
  if ((kind === "ld" || kind === "st") !== (operator !== undefined)) return undefined;
  if (kind === "st" && acquire) return undefined;
  const first = takeRegister(operands);
  const second = kind === "st" ? { ...first, number: ZERO_REGISTER } : takeRegister(operands);
  const { resolve } = takeAddress(operands);
  const width = WIDTHS[size] ?? first.bits / 8;
  const result = (kind === "cas" ? first : second).number;
  const marks = atomicMarks(Boolean(acquire), Boolean(release), result === ZERO_REGISTER);
  if (kind !== "cas") {
    const combine = operator && ((old: bigint, value: bigint) => operator(old, value, 8 * width));
    return (core) => {
      const access = { address: resolve(core), width, marks };
      core.set(result, core.update(access, read(core, first), combine));
    };
  }
  return (core) => {
    const access = { address: resolve(core), width, marks };
    const expected = read(core, first);
    const old = core.load({ ...access, marks: marks & ~RELEASE_MARK });
    const succeeds = old.value === BigInt.asUintN(8 * width, expected.value);
    // One that fails may write the old value back.
    if (succeeds || core.choose(2) === 1) {
      const { value, origins } = succeeds ? read(core, second) : constant(old.value);
      const data = { value, origins: merged(origins, picked(expected.origins)) };
      core.storeAtomically(access, data, picked(old.origins));
    }
    // One that succeeds may return the value that it expected, which memory has then only picked.
    const keepsExpected = succeeds && (expected.origins.length === 0 || core.choose(2) === 1);
    const origins = keepsExpected ? merged(expected.origins, picked(old.origins)) : old.origins;
    core.set(result, { value: old.value, origins });
  };
}

function barrier(mnemonic: string, operands: Operands): Instruction | undefined {
  if (mnemonic === "clrex") return (core) => void (core.reservation = undefined);
  if (mnemonic !== "isb" && mnemonic !== "dmb" && mnemonic !== "dsb") return undefined;
  const types = operands.left > 0 ? operands.take("a barrier's option", barrierTypesOf) : "all";
  const marks = mnemonic === "isb" ? ISB_MARKS : barrierMarks(mnemonic, types);
  return (core) => core.fence(marks);
}

function barrierTypesOf(option: string): BarrierTypes | undefined {
  const match = /^(?:sy|[ion]sh|(?:[ion]sh)?(?:(ld)|(st)))$/i.exec(option);
  return match ? (match[1] ? "loads" : match[2] ? "stores" : "all") : undefined;
}
