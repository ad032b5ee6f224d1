import { PASSES_ALL } from "../../../history/marks.js";
import type { Value } from "../../../history/operations.js";
import { cutTo, offsetIn, plus } from "../../../history/values.js";
import { NO_ORIGINS } from "../../../isa/dependencies.js";
import {
  isAccess,
  VECTOR_BYTES,
  WIDEST_STORE,
  type Instruction,
} from "../../../isa/instruction.js";
import { CONVENTIONS } from "../../../isa/system-calls.js";
import type { Lines } from "../../lines.js";
import type { Place, Recorder } from "../recorder.js";
import { Thread, type Access } from "../thread.js";
import type { Gem5Site } from "./decoder.js";
import { ByteSet, Doubts } from "./doubts.js";
import { Kernel } from "./kernel.js";
import { MemoryPort } from "./memory-port.js";
import { Outcome, type Finding } from "./outcome.js";
import type { Result } from "./result.js";

/** What the threads of a log share. */
export class Machine {
  readonly kernel: Kernel;
  /** See `Doubts`. */
  readonly zeroed = new ByteSet();
  readonly idleBranches = new Set<string>();
  /** The size of a vector register, once the log has shown one. */
  vectorBytes = WIDEST_STORE;

  constructor(readonly recorder: Recorder) {
    this.kernel = new Kernel(recorder);
  }
}

/** Follows one hardware thread of gem5, line by line. */
export class Core {
  readonly thread: Thread;
  private readonly port: MemoryPort;
  private readonly lines: Lines;
  /** An access that shows no value. If it faulted, the same line comes next. */
  private unanswered: Place | undefined;
  private outcome: Outcome | undefined;
  /** The first half of an x86 atomic. */
  private locked: { access: Access; value: Value | undefined } | undefined;
  /** What the last line stored, if it was a plain store. */
  private storedAddress: Value | undefined;
  private storedValue: Value | undefined;

  constructor(
    private readonly machine: Machine,
    number: number,
  ) {
    this.lines = machine.recorder.lines;
    this.thread = new Thread(machine.recorder, number);
    this.port = new MemoryPort(
      machine.recorder,
      this.thread,
      new Doubts(machine.zeroed, machine.recorder.memory),
    );
  }

  execute(site: Gem5Site, result: Result): void {
    const { thread, machine } = this;
    const { instruction } = site;
    const { kind, target, resultWidth } = instruction;
    const line = this.lines.number;
    const isRepeated = thread.site === site;
    if (this.unanswered || this.outcome) this.catchUp(site, result, isRepeated);
    if (!isRepeated) this.storedAddress = undefined;
    // gem5 starts a system call by way of a fault.
    if (result.didNothing && kind !== "system call") {
      return thread.advance({ ...site, instruction: { ...instruction, kind: "hint" } }, line);
    }
    thread.advance(site, line);
    if (result.vectorBytes > 0) machine.vectorBytes = result.vectorBytes;
    if (kind === "branch") {
      // A branch after an access that is still held back would seem to come before it.
      if (!this.outcome) thread.branch(site);
    } else if (isAccess(instruction)) this.access(site, result, isRepeated);
    else if (kind === "system call") {
      // One that has to wait is logged each time that it is tried.
      if (!isRepeated) this.systemCall(site, line);
    } else if (kind === "fence") {
      if (instruction.hidesOption) machine.recorder.gaps.add("barrier", line);
      if ((instruction.marks & PASSES_ALL) === 0) this.port.doubts.guessed.clear();
    }
    if (resultWidth > 0 && result.hasValue) {
      thread.registers.setValue(target, resultWidth === 8 ? result.high : 0, result.low);
    }
  }

  /** Records what is still held back when the log ends. */
  finish(): void {
    if (this.unanswered) this.accessUnseen(this.unanswered);
    if (this.outcome) this.settle(this.outcome, {});
    if (this.locked) this.port.load(this.locked.access, this.locked.value);
    this.unanswered = this.locked = undefined;
  }

  private catchUp(site: Gem5Site, result: Result, isRepeated: boolean): void {
    const { unanswered, outcome } = this;
    const faulted = isRepeated && (unanswered ?? outcome?.access)?.address === result.address;
    this.unanswered = undefined;
    if (faulted) this.outcome = this.storedAddress = undefined;
    else if (unanswered) this.accessUnseen(unanswered);
    else if (outcome) {
      const finding = outcome.watch(this.thread, site, result);
      if (finding) this.settle(outcome, finding);
    }
  }

  private announce(
    access: Access,
    operand: Value | undefined,
    expected: Value | undefined,
  ): Outcome {
    const doubtfulBytes = this.port.announce(access, operand, this.weighWidth(access));
    return new Outcome(access, operand, expected, doubtfulBytes, this.machine.idleBranches);
  }

  private settle(outcome: Outcome, finding: Finding): void {
    this.outcome = undefined;
    this.port.settle(outcome, finding);
  }

  private access(site: Gem5Site, result: Result, isRepeated: boolean): void {
    const { thread } = this;
    const { instruction } = site;
    const { width } = instruction;
    const { address } = result;
    const line = this.lines.number;
    if (site.isUndecoded) thread.registers.forgetAll();
    if (address === undefined) {
      // It trapped before it had an address, or it is a piece of a vector that touches nothing.
      if (result.hasValue && width > 0) throw this.lines.error("the access shows no address (A=)");
      return thread.registers.overwrite(instruction.target);
    }
    const showsValue = width > 0 && (result.hasValue || result.vectorBytes > 0);
    if (!showsValue) this.unanswered = { site, line, address, width };
    else if (instruction.kind === "load") this.load(site, line, address, result);
    else if (instruction.shows === "value" && instruction.kind === "store") {
      this.store(site, line, address, result, isRepeated);
    } else this.accessByRegister({ site, line, address, width }, result);
  }

  private load(site: Gem5Site, line: number, address: Value, result: Result): void {
    const { thread, port } = this;
    const { instruction } = site;
    const { offset, shift, pairing } = instruction;
    this.checkUnlocked();
    if (instruction.width === 16) {
      for (const half of [0, 8])
        port.load(thread.begin(site, line, plus(address, half), 8), result.value(8, half));
      return;
    }
    const width = shownWidth(instruction, result);
    const access = thread.begin(site, line, offset === 0 ? address : plus(address, offset), width);
    const value = shift === 0 ? result.value(width) : (result.low >>> shift) & 0xff;
    const { recorder } = this.machine;
    if (offset > 0 && recorder.keeps(address, width)) recorder.gaps.add("loaded", line);
    this.weighWidth(access);
    if (pairing === "locked") this.locked = { access, value };
    else port.load(access, value);
  }

  private store(
    site: Gem5Site,
    line: number,
    address: Value,
    result: Result,
    isRepeated: boolean,
  ): void {
    const { thread, port, locked } = this;
    const { instruction } = site;
    const width = shownWidth(instruction, result);
    const value = result.value(width);
    // The line before was this store too, which faulted. It stands for both.
    if (isRepeated && address === this.storedAddress && value === this.storedValue) return;
    this.storedAddress = address;
    this.storedValue = value;
    if (instruction.pairing === "locked") {
      if (locked?.access.address !== address)
        throw this.lines.error("this locked store has no locked load");
      this.locked = undefined;
      return port.atomic(locked.access, locked.value, value);
    }
    this.checkUnlocked();
    const access = thread.begin(site, line, address, width);
    // An Arm floating-point register has the name of an integer one, which then holds another value.
    if (
      access.dataOrigins.length > 0 &&
      (thread.registers.value(instruction.data, width) ?? value) !== value
    ) {
      access.dataOrigins = NO_ORIGINS;
    }
    port.store(access, value, this.weighWidth(access));
  }

  /** An atomic or a store-conditional: what it stores is in a register, and not on its line. */
  private accessByRegister({ site, line, address, width }: Place, result: Result): void {
    const { thread, port } = this;
    const { kind, shows, data, target, pairing } = site.instruction;
    const operand = thread.registers.value(data);
    const expected = thread.registers.value(target, width);
    const access = thread.begin(site, line, address, width);
    if (shows === "value") port.combine(access, result.value(width), operand);
    else if (shows === "status") {
      if (result.value(8) === 0) port.store(access, operand, 0);
      else thread.endReservation(line);
    } else if (kind === "atomic" || pairing === "exclusive") {
      this.outcome = this.announce(access, operand, expected);
    } else port.store(access, operand, 0);
  }

  /** An access whose line shows no value that can be used. */
  private accessUnseen({ site, line, address, width }: Place): void {
    const { thread, port, machine } = this;
    const { kind, pairing, shows, data, doubtfulBytes } = site.instruction;
    const operand = shows === "nothing" ? thread.registers.value(data) : undefined;
    const access = thread.begin(site, line, address, width);
    if (kind === "load") port.load(access, undefined);
    else if (kind === "atomic" || pairing === "exclusive") {
      this.settle(this.announce(access, operand, undefined), {});
    } else if (width > 0) port.store(access, operand, this.weighWidth(access));
    else {
      access.width = doubtfulBytes === VECTOR_BYTES ? machine.vectorBytes : doubtfulBytes;
      if (port.mayStore(access)) machine.recorder.gaps.add("stored", line);
    }
  }

  /** Returns the bytes past an access that it may cover too, and counts the gap if there are any. */
  private weighWidth({ site: { instruction }, address, width, line }: Place): number {
    const { recorder } = this.machine;
    const rest = instruction.width + instruction.doubtfulBytes - width;
    if (rest <= 0) return 0;
    const mustAlign =
      instruction.pairing === "exclusive" ||
      instruction.kind === "atomic" ||
      instruction.marks !== 0;
    if (mustAlign && offsetIn(address, 2 * width) !== 0) return 0;
    if (recorder.keeps(address, width + rest)) recorder.gaps.add("width", line);
    return rest;
  }

  private systemCall(site: Gem5Site, line: number): void {
    const { thread, port } = this;
    const { registers } = thread;
    const outputs = CONVENTIONS[site.architecture].outputs;
    if (!this.machine.kernel.call(thread, port.recent, site, line)) registers.forgetAll();
    for (const register of outputs) registers.overwrite(register);
  }

  private checkUnlocked(): void {
    const line = this.locked?.access.line;
    if (line) throw this.lines.error("this locked load has no locked store", line);
  }
}

/** A value too large for the narrower width shows the wider one, for every run of the instruction. */
function shownWidth(instruction: Instruction, result: Result): number {
  if (instruction.doubtfulBytes > 0) {
    const value = result.value(instruction.width + instruction.doubtfulBytes) ?? 0;
    while (cutTo(value, instruction.width) !== value) {
      instruction.doubtfulBytes -= instruction.width;
      instruction.width *= 2;
    }
  }
  return instruction.width;
}
