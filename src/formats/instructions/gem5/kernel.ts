import type { Value } from "../../../history/operations.js";
import { cutTo, fromBigInt, offsetIn, plus } from "../../../history/values.js";
import { CONVENTIONS, effectOfCall, type SpecialCall } from "../../../isa/system-calls.js";
import { ANYWHERE, regionOf, writeRegions, type RecentStores, type Region } from "../host.js";
import type { Recorder } from "../recorder.js";
import type { Thread } from "../thread.js";
import type { Gem5Site } from "./decoder.js";

const PAGE_BYTES = 4096;
/** Where a 32-bit Arm program finds its thread's pointer. */
const THREAD_POINTER = { start: 0xffff0ff0, length: 4 };

const CLONE_VM = 0x100;
const CLONE_PARENT_SETTID = 0x10_0000;
const CLONE_CHILD_CLEARTID = 0x20_0000;
const CLONE_CHILD_SETTID = 0x100_0000;
/** gem5 writes a thread's id as a `long`. */
const THREAD_ID_BYTES = 8;
const FUTEX_WAKE_OP = 5;
const MAP_FIXED = 0x10;
const MREMAP_FIXED = 2;
/** The requests of `ioctl` that concern terminals, all of which gem5 refuses. */
const TERMINAL_REQUESTS = 0x54;

/** gem5 runs system calls itself, and logs nothing of what they write. That becomes unknown stores. */
export class Kernel {
  /** The words that some thread clears when it exits. The log does not say which is whose. */
  private readonly clearedAtExit = new Set<Value | undefined>();
  private highestBreak: Value = 0;

  constructor(private readonly recorder: Recorder) {}

  /** Returns whether the thread goes on. */
  call(thread: Thread, recent: RecentStores, site: Gem5Site, line: number): boolean {
    const { recorder } = this;
    const convention = CONVENTIONS[site.architecture];
    const number = thread.registers.value(convention.number);
    // In a log that shows no calls' numbers, chosen addresses are taken to be out of their reach.
    if (number === undefined && recorder.isRestricted) {
      recorder.gaps.remark(
        "system calls whose numbers it does not show are taken to leave --addresses alone",
      );
      return true;
    }
    const effect = typeof number === "number" ? effectOfCall(site.architecture, number) : undefined;
    const inputs = convention.inputs.map((register) => thread.registers.value(register));
    const regions =
      typeof effect === "string"
        ? this.regionsOf(effect, inputs, recent, site)
        : (effect?.map((buffer) => regionOf(buffer, inputs)) ?? ANYWHERE);
    writeRegions(recorder, thread, { site, line }, regions);
    return effect !== "exit";
  }

  private regionsOf(
    call: SpecialCall,
    inputs: (Value | undefined)[],
    recent: RecentStores,
    site: Gem5Site,
  ): Region[] {
    const [first, second, third, fourth, fifth] = inputs;
    const bitsOf = (value: Value | undefined): number | undefined =>
      value === undefined ? value : Number(cutTo(value, 4));
    switch (call) {
      case "clone":
        return this.clone(bitsOf(first), third, site.architecture === "x86" ? fourth : fifth);
      case "clone3": {
        const field = (offset: number): Value | undefined =>
          first === undefined ? first : recent.wordAt(plus(first, offset), 8);
        return this.clone(bitsOf(field(0)), field(24), field(16));
      }
      case "set_tid_address":
        this.clearedAtExit.add(first);
        return [];
      case "exit":
        return [...this.clearedAtExit].map((start) => ({ start, length: THREAD_ID_BYTES }));
      case "futex":
        return ((bitsOf(second) ?? FUTEX_WAKE_OP) & 0x7f) === FUTEX_WAKE_OP
          ? [{ start: fifth, length: 4 }]
          : [];
      case "ioctl":
        return (bitsOf(second) ?? 0) >>> 8 === TERMINAL_REQUESTS ? [] : ANYWHERE;
      case "set_tls":
        return [THREAD_POINTER];
      case "mmap":
        return first === 0 || ((bitsOf(fourth) ?? MAP_FIXED) & MAP_FIXED) === 0
          ? []
          : [{ start: first, length: inPages(second) }];
      case "munmap":
        return [{ start: first, length: inPages(second), isUnmapped: true }];
      case "mremap": {
        const left = { start: first, length: inPages(second), isUnmapped: true };
        const isFixed = ((bitsOf(fourth) ?? MREMAP_FIXED) & MREMAP_FIXED) !== 0;
        return isFixed ? [left, { start: fifth, length: inPages(third) }] : [left];
      }
      case "brk": {
        const end = inPages(first);
        if (end === undefined) return ANYWHERE;
        const length = fromBigInt(BigInt(this.highestBreak) - BigInt(end));
        if (length < 0) this.highestBreak = end;
        return length > 0 ? [{ start: end, length, isUnmapped: true }] : [];
      }
    }
  }

  private clone(
    flags: number | undefined,
    parentId: Value | undefined,
    childId: Value | undefined,
  ): Region[] {
    const mayHave = (flag: number): boolean => flags === undefined || (flags & flag) !== 0;
    if (!mayHave(CLONE_VM)) this.recorder.goBlind("starts a process with memory of its own");
    if (mayHave(CLONE_CHILD_CLEARTID)) this.clearedAtExit.add(childId);
    const starts = [
      mayHave(CLONE_PARENT_SETTID) ? parentId : 0,
      mayHave(CLONE_CHILD_SETTID) ? childId : 0,
    ];
    return starts.map((start) => ({ start, length: THREAD_ID_BYTES }));
  }
}

/** Memory is mapped by whole pages. */
function inPages(bytes: Value | undefined): Value | undefined {
  return bytes && plus(bytes, (PAGE_BYTES - offsetIn(bytes, PAGE_BYTES)) % PAGE_BYTES);
}
