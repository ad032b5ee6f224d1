import type { Value } from "../../../history/operations.js";
import {
  CONVENTIONS,
  effectOfCall,
  type CallBuffer,
  type SpecialCall,
} from "../../../isa/system-calls.js";
import { WORD_BYTES } from "../memory.js";
import type { Place, Recorder } from "../recorder.js";
import { cutTo, fromBigInt, plus } from "../values.js";
import type { Gem5Site } from "./decoder.js";

/** Of a longer region, only what has been touched gets stores. The rest has one value anyway. */
const MOST_STORED_BYTES = 4096;
const ALL_MEMORY = 2n ** 64n;

const CLONE_VM = 0x100;
const CLONE_PARENT_SETTID = 0x10_0000;
const CLONE_CHILD_CLEARTID = 0x20_0000;
const CLONE_CHILD_SETTID = 0x100_0000;
/** gem5 writes a thread's id as a `long`. */
const THREAD_ID_BYTES = 8;
const FUTEX_WAKE_OP = 5;
const MAP_FIXED = 0x10;
/** The requests of `ioctl` that concern terminals, all of which gem5 refuses. */
const TERMINAL_REQUESTS = 0x54;

/** A region that a call may write. It is unknown if its start or its length is. */
interface Region {
  start: Value | undefined;
  length: Value | undefined;
  /** It is unmapped, so what was never touched is as fresh as before. */
  isUnmapped?: boolean;
}

const ANYWHERE: Region[] = [{ start: undefined, length: undefined }];

/** What the kernel needs of the thread that calls it. */
export interface Caller {
  value(register: number): Value | undefined;
  /** The word that the thread has just stored there. */
  lastStored(address: Value): Value | undefined;
  mayStore(place: Place): boolean;
}

/** gem5 runs system calls itself, and logs nothing of what they write. That becomes unknown stores. */
export class Kernel {
  /** The words that some thread clears when it exits. The log does not say which is whose. */
  private readonly clearedAtExit = new Set<Value | undefined>();
  private highestBreak: Value = 0;

  constructor(private readonly recorder: Recorder) {}

  /** Returns whether the thread goes on. */
  call(caller: Caller, site: Gem5Site, line: number): boolean {
    const { recorder } = this;
    const convention = CONVENTIONS[site.architecture];
    const number = convention && caller.value(convention.number);
    // In a log that shows no calls' numbers, chosen addresses are taken to be out of their reach.
    if (number === undefined && recorder.isRestricted) {
      recorder.gaps.remark(
        "system calls whose numbers it does not show are taken to leave --addresses alone",
      );
      return true;
    }
    const effect = typeof number === "number" ? effectOfCall(site.architecture, number) : undefined;
    const inputs = convention?.inputs.map((register) => caller.value(register)) ?? [];
    const regions =
      typeof effect === "string"
        ? this.regionsOf(effect, inputs, caller, site)
        : (effect?.map((buffer) => regionOf(buffer, inputs)) ?? ANYWHERE);
    const written = regions.filter((region) => this.write(region, caller, site, line));
    if (written.length > 0) recorder.gaps.add("call", line);
    return effect !== "exit";
  }

  private regionsOf(
    call: SpecialCall,
    inputs: (Value | undefined)[],
    caller: Caller,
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
          first === undefined ? first : caller.lastStored(plus(first, offset));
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
      case "mmap":
        return first === 0 || ((bitsOf(fourth) ?? MAP_FIXED) & MAP_FIXED) === 0
          ? []
          : [{ start: first, length: second }];
      case "munmap":
        return [{ start: first, length: second, isUnmapped: true }];
      case "brk": {
        if (first === undefined) return ANYWHERE;
        const length = fromBigInt(BigInt(this.highestBreak) - BigInt(first));
        if (length < 0) this.highestBreak = first;
        return length > 0 ? [{ start: first, length, isUnmapped: true }] : [];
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

  /** Returns whether that weakens the check. */
  private write(
    { start, length, isUnmapped }: Region,
    caller: Caller,
    site: Gem5Site,
    line: number,
  ): boolean {
    const { builder, memory } = this.recorder;
    if (start === 0 || length === 0) return false;
    if (start !== undefined && length !== undefined && length <= MOST_STORED_BYTES) {
      return caller.mayStore({ site, line, address: start, width: Number(length) });
    }
    const end =
      start === undefined || length === undefined ? ALL_MEMORY : BigInt(start) + BigInt(length);
    const reachesKept = this.recorder.keeps(start ?? 0, Number(end - BigInt(start ?? 0)));
    if (reachesKept && !isUnmapped) builder.startsUnknown = true;
    const words = memory.replace(start ?? 0, end);
    for (const address of words) caller.mayStore({ site, line, address, width: WORD_BYTES });
    return reachesKept;
  }
}

function regionOf([pointer, size]: CallBuffer, inputs: (Value | undefined)[]): Region {
  return {
    start: inputs[pointer],
    length: typeof size === "number" ? size : inputs[size.argument],
  };
}
