// An instruction's bits say what an access is and how wide. Its line only gives address and values,
// since tracers differ in what else they print.
import { LIMITS } from "../../../history/limits.js";
import { RELEASE_MARK, splitMarks } from "../../../history/marks.js";
import type { Value } from "../../../history/operations.js";
import { beneath, bytesAt, cutTo, lowBytes, offsetIn, plus } from "../../../history/values.js";
import {
  instruction,
  isAccess,
  NO_REGISTER,
  ZERO_REGISTER,
  type Instruction,
} from "../../../isa/instruction.js";
import { combined, undone } from "../../../isa/operators.js";
import { FIRST_FLOAT_REGISTER } from "../../../isa/riscv/register-names.js";
import type { Recorder, Site } from "../recorder.js";
import type { Access, Thread } from "../thread.js";
import type { CommitLine } from "./commit-line.js";
import { Devices, type Addressing } from "./platform.js";

const UNDECODED = instruction("unknown");
/** By the digits of its value. Spike 1.1 gives a small byte only one. */
const WIDTH_OF_DIGITS: Record<number, number | undefined> = { 1: 1, 2: 1, 4: 2, 8: 4, 16: 8 };

/** Turns the line at hand into the operations of its access. */
export class Accesses {
  /** The digits of every stored value, once the tracer has been seen to pad one. */
  paddedDigits = 0;
  /** Whether the tracer has been seen to print the store of an `sc` that failed. */
  private showsAttempts = false;
  private readonly devices: Devices;

  constructor(
    private readonly recorder: Recorder,
    private readonly commit: CommitLine,
    private readonly addressing: Addressing,
  ) {
    this.devices = new Devices(recorder);
  }

  /** For an access, and for any other instruction whose line has a `mem`. */
  record(thread: Thread, site: Site): void {
    const { instruction: decoded } = site;
    if (!isAccess(decoded)) return this.recordUndecoded(thread, site);
    const { kind, shows, width } = decoded;
    const result = this.result(decoded);
    if (shows === "status" && !this.succeeded(thread, site, result)) return;
    const address = this.address(thread, decoded);
    if (address === undefined) return this.recordUnplaced(thread, decoded);
    const data = this.data(width);
    if (kind === "load") this.load(thread, site, address, result, data);
    else if (kind === "atomic") this.atomic(thread, site, address, result, data);
    else this.store(thread, site, address, data);
  }

  /** Whether a line that lacks its end has all that its instruction needs. */
  isComplete(decoded: Instruction): boolean {
    const { loadCount, storeCount, stores, writtenCount, lows, addressDigits, pcDigits } =
      this.commit;
    if (decoded.shows === "status" && writtenCount > 0 && lows[0] !== 0) return true;
    if (!isAccess(decoded)) return loadCount + storeCount === 0;
    if (storeCount === 0)
      return decoded.kind === "load" && loadCount === 1 && addressDigits === pcDigits;
    const digits = Math.max(this.paddedDigits, 2 * decoded.width);
    return storeCount === 1 && stores[0].digits >= digits;
  }

  private load(
    thread: Thread,
    site: Site,
    address: Value,
    result: Value | undefined,
    data: Value | undefined,
  ): void {
    const { width, pairing } = site.instruction;
    // CVA6 prints data after an `lr` that has nothing to do with it.
    const shown = pairing ? undefined : data;
    if (shown !== undefined && result !== undefined && !isOnBus(shown, result, address, width))
      throw this.damaged("its register and its data differ");
    const value = result ?? (shown !== undefined && this.isExact(width) ? shown : undefined);
    const access = this.begin(thread, site, address, width);
    if (this.devices.claims(access)) return;
    thread.load(access, value);
    shareOrigins(thread, site.instruction);
  }

  private store(thread: Thread, site: Site, address: Value, data: Value | undefined): void {
    const { width, pairing } = site.instruction;
    let value = data;
    if (pairing && this.commit.isRvfi) value = this.operandOf(thread, site, address, data);
    else if (data === undefined) throw this.damaged("its store shows no value");
    else if (this.commit.stores[0].digits > 2 * width) {
      const operand = valueOf(thread, site.instruction, site.instruction.data);
      const showsOperand = operand !== undefined && isOnBus(data, operand, address, width);
      value = showsOperand ? operand : lowEnd(data, address, width);
    }
    const access = this.begin(thread, site, address, width);
    if (!this.devices.claims(access)) thread.store(access, value);
    this.devices.noteStore(thread, access, value);
  }

  private atomic(
    thread: Thread,
    site: Site,
    address: Value,
    loaded: Value | undefined,
    data: Value | undefined,
  ): void {
    const { isRvfi, loadCount } = this.commit;
    const { instruction: decoded } = site;
    const { width, operator } = decoded;
    const operand = valueOf(thread, decoded, decoded.data);
    const expected = operator === "cas" ? valueOf(thread, decoded, decoded.target) : undefined;
    let stored = data === undefined || this.isExact(width) ? data : lowEnd(data, address, width);
    // With one `mem`, the data may be what the core sent to memory: the operand, not the result.
    if (isRvfi || stored === undefined || (loadCount === 0 && stored === operand)) {
      const isCopy = operator === "swap" || operator === "cas";
      const shown = isRvfi ? undefined : stored;
      stored = isCopy
        ? this.operandOf(thread, site, address, data)
        : (combined(operator, loaded, operand, width) ?? shown);
    }
    const access = this.begin(thread, site, address, width);
    let failed = false;
    if (operator === "cas") {
      const isDecided = loaded !== undefined && expected !== undefined;
      failed = isDecided ? loaded !== expected : data === undefined && !isRvfi;
      if (!isDecided && isRvfi) stored = undefined;
      // One that fails is no release, and may write back what it found.
      const mayHaveFailed = !isDecided && (stored === undefined || stored === loaded);
      if (failed || mayHaveFailed) access.marks &= ~RELEASE_MARK;
    }
    if (!this.devices.claims(access)) {
      if (failed) thread.load(access, loaded);
      else thread.atomic(access, loaded ?? undone(operator, stored, operand, width), stored);
      shareOrigins(thread, decoded);
    }
    if (!failed) this.devices.noteStore(thread, access, stored);
  }

  /** What an `sc` or a swap stores. For these, CVA6 prints the operand or else the address again. */
  private operandOf(
    thread: Thread,
    { instruction: decoded }: Site,
    address: Value,
    data: Value | undefined,
  ): Value | undefined {
    const shown =
      data === undefined || (this.commit.isRvfi && data === address)
        ? undefined
        : lowEnd(data, address, decoded.width);
    return valueOf(thread, decoded, decoded.data) ?? shown;
  }

  /** Of an `sc`. Its status decides, and where it discards that, whether the line shows a store. */
  private succeeded(thread: Thread, site: Site, status: Value | undefined): boolean {
    const { storeCount, isRvfi } = this.commit;
    const line = this.recorder.lines.number;
    if (status === 0) return true;
    if (status !== undefined) this.showsAttempts ||= storeCount > 0;
    else if (storeCount > 0 || isRvfi) {
      if (!isRvfi && !this.showsAttempts) return true;
      const address = this.address(thread, site.instruction);
      if (address === undefined) throw this.damaged("its access shows no address");
      if (thread.mayStore({ site, line, address, width: site.instruction.width }))
        this.recorder.gaps.add("outcome", line);
    }
    thread.endReservation(line);
    thread.registers.overwrite(site.instruction.target);
    return false;
  }

  /** A load into the zero register may show no address, and in CVA6 so does one of a float. */
  private recordUnplaced(thread: Thread, { kind, target, pairing }: Instruction): void {
    const isFloat = this.commit.isRvfi && target >= FIRST_FLOAT_REGISTER;
    if (kind !== "load" || (target !== ZERO_REGISTER && !isFloat))
      throw this.damaged("its access shows no address");
    if (isFloat) this.recorder.gaps.add("address", this.recorder.lines.number);
    if (pairing) thread.endReservation(0);
    thread.registers.overwrite(target);
  }

  /** Vector accesses, blocks and pushes. The line shows each store whole, but no loaded value. */
  private recordUndecoded(thread: Thread, site: Site): void {
    const { loadCount, loads, storeCount, stores } = this.commit;
    const { kind, target, doubtfulBytes } = site.instruction;
    // A prefetch or the flush of a cache block has an address, and changes nothing.
    if (kind === "hint" || (target === ZERO_REGISTER && storeCount === 0)) return;
    if (kind !== "unknown" && (kind !== "compute" || target !== NO_REGISTER))
      throw this.damaged("it shows an access, but its bits are those of another instruction");
    const plain = { ...site, instruction: UNDECODED };
    if (loadCount > 0) {
      thread.load(this.begin(thread, plain, this.addressing.untagged(loads[0]), 0), undefined);
    }
    if (doubtfulBytes > 0 && storeCount === 1) {
      const address = this.addressing.untagged(stores[0].address);
      const start = plus(address, -offsetIn(address, doubtfulBytes));
      const block = this.begin(thread, plain, start, doubtfulBytes);
      if (thread.mayStore(block)) this.recorder.gaps.add("stored", block.line);
    } else this.storeElements(thread, plain, stores.slice(0, storeCount));
    site.noteIndex = plain.noteIndex;
  }

  /** The stores of one instruction have no order, so those that adjoin are one access in parts. */
  private storeElements(thread: Thread, site: Site, elements: CommitLine["stores"]): void {
    const runs: { address: Value; value: Value; width: number; split: number }[] = [];
    for (const { address: shown, value, digits } of elements) {
      const [address, split] = [this.addressing.untagged(shown), WIDTH_OF_DIGITS[digits]];
      if (!split || digits === this.paddedDigits)
        throw this.damaged("neither its bits nor its digits tell the width of its store");
      const run = runs.at(-1);
      const mayJoin = run?.split === split && run.width < LIMITS.widthBytes;
      if (mayJoin && plus(run.address, run.width) === address) {
        [run.value, run.width] = [beneath(value, run.value, run.width), run.width + split];
      } else if (mayJoin && plus(address, split) === run.address) {
        [run.address, run.value, run.width] = [
          address,
          beneath(run.value, value, split),
          run.width + split,
        ];
      } else runs.push({ address, value, width: split, split });
    }
    if (runs.length > 1) this.recorder.builder.hasSplitAccesses = true;
    for (const { address, value, width, split } of runs) {
      const access = this.begin(thread, site, address, width);
      if (split < width) access.marks |= splitMarks(split);
      if (!this.devices.claims(access)) thread.store(access, value);
    }
  }

  /** What the access put in its target, if the line shows that. */
  private result({ target, clobbers, width, usesPairs }: Instruction): Value | undefined {
    const { written, writtenCount, highs, lows } = this.commit;
    if (writtenCount === 0 || (writtenCount === 1 && written[0] === ZERO_REGISTER))
      return undefined;
    const place = usesPairs && written[0] === clobbers ? 1 : 0;
    // CVA6 takes some floating-point registers for integer ones.
    const isTarget = target !== NO_REGISTER && (written[place] & 31) === (target & 31);
    if (writtenCount !== (usesPairs ? 2 : 1) || !isTarget)
      throw this.damaged("it writes other registers than its bits name");
    if (!usesPairs) return width > 8 ? undefined : lowBytes(highs[0], lows[0], width);
    const half = (index: number): Value => lowBytes(highs[index], lows[index], width / 2);
    return beneath(half(1 - place), half(place), width / 2);
  }

  /** A misaligned access may show each of its bytes, and an atomic its address twice. */
  private address(
    thread: Thread,
    { kind, pairing, sources, width }: Instruction,
  ): Value | undefined {
    const { loads, loadCount, stores, storeCount, isRvfi } = this.commit;
    if (loadCount + storeCount === 0) {
      // Older versions of CVA6 show nothing of an atomic, whose address is that in its register.
      const isAtomic = kind === "atomic" || pairing !== undefined;
      return isRvfi && isAtomic ? thread.registers.value(sources[0]) : undefined;
    }
    const first = loadCount > 0 ? loads[0] : stores[0].address;
    const last = loadCount > 1 ? loads[loadCount - 1] : first;
    const strays = last !== first && (last < first || last >= plus(first, width));
    if (strays || (storeCount > 0 && stores[0].address !== first))
      throw this.damaged("it shows several addresses for one access");
    return this.addressing.untagged(first);
  }

  /** The value after the address, not yet cut to its width. It may be spread over several `mem`. */
  private data(width: number): Value | undefined {
    const { stores, storeCount } = this.commit;
    if (storeCount === 0) return undefined;
    const [{ address, value, digits }] = stores;
    if (storeCount === 1 && digits > 2 * width) this.paddedDigits = digits;
    if (storeCount === 1) return value;
    const bytes = width / storeCount;
    let whole: Value = 0;
    for (let index = storeCount - 1; index >= 0; index--) {
      if (!Number.isInteger(bytes) || stores[index].address !== plus(address, index * bytes))
        throw this.damaged("it shows several addresses for one access");
      whole = beneath(whole, cutTo(stores[index].value, bytes), bytes);
    }
    return whole;
  }

  /** Whether the data has no more digits than the access has. */
  private isExact(width: number): boolean {
    return this.commit.stores[0].digits <= 2 * width;
  }

  private begin(thread: Thread, site: Site, address: Value, width: number): Access {
    const { operator, usesPairs, data, target } = site.instruction;
    const line = this.recorder.lines.number;
    if (operator !== "cas" && !usesPairs) return thread.begin(site, line, address, width);
    const lowHalves = [data, operator === "cas" ? target : NO_REGISTER].filter(
      (register) => register !== ZERO_REGISTER && register !== NO_REGISTER,
    );
    const highHalves = usesPairs ? lowHalves.map((register) => register + 1) : [];
    const dataOrigins = thread.registers.originsOf([...lowHalves, ...highHalves]);
    return { ...thread.begin(site, line, address, width), dataOrigins };
  }

  private damaged(detail: string): Error {
    return this.recorder.lines.error(`this line of a Spike commit log is damaged: ${detail}`);
  }
}

/** As much of a register, or of the pair that it starts, as the instruction uses. */
function valueOf(
  { registers }: Thread,
  { width, usesPairs }: Instruction,
  register: number,
): Value | undefined {
  if (register === ZERO_REGISTER) return 0;
  if (!usesPairs) return width > 8 ? undefined : registers.value(register, width);
  const [low, high] = [register, register + 1].map((half) => registers.value(half, width / 2));
  return low === undefined || high === undefined ? undefined : beneath(high, low, width / 2);
}

/** Both registers of a pair depend on the whole access. */
function shareOrigins({ registers }: Thread, { usesPairs, target, clobbers }: Instruction): void {
  if (usesPairs) registers.setOrigins(clobbers, registers.dependencies.of(target));
}

/** The value in padded data. Undefined if that may as well have been shifted to its lanes of a bus. */
function lowEnd(data: Value, address: Value, width: number): Value | undefined {
  const isShifted = (offset: number): boolean =>
    offset > 0 && cutTo(data, offset) === 0 && bytesAt(data, offset, width) !== 0;
  const isPadded = cutTo(data, width) !== data;
  return isPadded && [4, 8].some((bus) => isShifted(offsetIn(address, bus)))
    ? undefined
    : cutTo(data, width);
}

/** Whether data has a value at its low end, or where a bus of 4 or 8 bytes carries that address. */
function isOnBus(data: Value, value: Value, address: Value, width: number): boolean {
  const offsets = [0, offsetIn(address, 4), offsetIn(address, 8)];
  return offsets.some((offset) => bytesAt(data, offset, width) === value);
}
