import type { Value } from "../../../history/operations.js";
import { cutTo } from "../../../history/values.js";
import {
  FLAGS,
  NO_REGISTER,
  ZERO_REGISTER,
  type Instruction,
  type ZeroTest,
} from "../../../isa/instruction.js";
import { undone } from "../../../isa/operators.js";
import type { Site } from "../recorder.js";
import type { Access, Thread } from "../thread.js";
import type { Result } from "./result.js";

/** Code tests a result at once, or after a return. Waiting longer would delay the operation. */
const MOST_INSTRUCTIONS = 12;
/** A conditional branch reaches no further, so a longer jump is an interrupt. */
const BRANCH_REACH = 2 ** 20;
const STATUS_BYTES = 4;

/** What the instructions after an access say of its result. With neither field, nothing. */
export interface Finding {
  is?: Value;
  isNot?: Value;
}

/**
 * gem5 shows no result for an Arm atomic or store-exclusive. This watches what the thread does with
 * it next: a move or a sum shows it, and a test followed by a branch tells whether it equals some value.
 */
export class Outcome {
  /** The bytes of the result. */
  private readonly width: number;
  private instructionsLeft = MOST_INSTRUCTIONS;
  /** What the flags compare the result with. */
  private compared: Value | undefined;
  private branch: { site: Site; value: Value; ifZero: boolean } | undefined;

  constructor(
    readonly access: Access,
    /** The whole register that it stores or combines with memory. */
    readonly operand: Value | undefined,
    /** What a compare-and-swap expects. */
    readonly expected: Value | undefined,
    /** The bytes after the access that it may cover too. */
    readonly doubtfulBytes: number,
    /** The texts of branches that lead to the next instruction, and so tell nothing. */
    private readonly idleBranches: Set<string>,
  ) {
    this.width = access.site.instruction.kind === "atomic" ? access.width : STATUS_BYTES;
    if (access.target === ZERO_REGISTER) access.target = NO_REGISTER;
  }

  /** Call before the thread takes each next line. Undefined while it is worth waiting. */
  watch(thread: Thread, site: Site, result: Result): Finding | undefined {
    const { instruction } = site;
    const { kind, test } = instruction;
    if (this.branch) return this.afterBranch(this.branch, site);
    const isHarmless = kind === "compute" || kind === "branch" || kind === "hint";
    if (!isHarmless || !thread.leadsTo(site) || this.instructionsLeft-- === 0) return {};
    const value = test && this.testedValue(test);
    if (test && value !== undefined) {
      if (kind === "branch") this.branch = { site, value, ifZero: test.ifZero };
      else if (result.hasValue) return this.equality(value, (result.low === 0) === test.ifZero);
    }
    return this.followRegisters(thread, instruction, result);
  }

  private followRegisters(
    { registers }: Thread,
    instruction: Instruction,
    result: Result,
  ): Finding | undefined {
    const { access, width } = this;
    const { formula, setsFlags, target, clobbers } = instruction;
    if (setsFlags || clobbers === FLAGS) this.compared = undefined;
    const isLeft = formula?.left === access.target;
    const usesResult =
      access.target !== NO_REGISTER && isLeft !== (formula?.right === access.target);
    if (formula && usesResult && formula.width >= width) {
      const other = registers.operand(isLeft ? formula.right : formula.left, formula.width);
      if (setsFlags && formula.operator === "sub") this.compared = other;
      const is = setsFlags
        ? undefined
        : undone(formula.operator, result.value(width), other, width);
      if (is !== undefined) return { is };
    }
    if (target === access.target) access.target = NO_REGISTER;
    return undefined;
  }

  private testedValue({ register, width }: ZeroTest): Value | undefined {
    if (register === FLAGS) return this.compared;
    return register === this.access.target && register !== NO_REGISTER && width >= this.width
      ? 0
      : undefined;
  }

  private afterBranch(
    { site, value, ifZero }: NonNullable<Outcome["branch"]>,
    next: Site,
  ): Finding {
    const distance = (next.pc - site.pc) | 0;
    const isTaken = distance !== site.instruction.length;
    const { text } = site.note;
    const { pc, symbol } = next.note;
    // gem5 gives equal instructions the text of the first, so only that one names its true target.
    if (!isTaken && (text.endsWith(`<${symbol}>`) || (pc !== "" && text.endsWith(pc)))) {
      this.idleBranches.add(text);
    }
    if (this.idleBranches.has(text) || Math.abs(distance) > BRANCH_REACH) return {};
    return this.equality(value, isTaken === ifZero);
  }

  private equality(value: Value, holds: boolean): Finding {
    return holds ? { is: cutTo(value, this.width) } : { isNot: value };
  }
}
