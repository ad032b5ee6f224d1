import type { Value } from "../../history/operations.js";
import { fromBigInt, lowBytes } from "../../history/values.js";
import {
  NO_ORIGINS,
  merged,
  picked,
  ThreadDependencies,
  type Origins,
} from "../../isa/dependencies.js";
import {
  FFLAGS,
  FLAGS,
  FRM,
  NO_REGISTER,
  ZERO_REGISTER,
  type ControlWrite,
  type Formula,
  type Instruction,
} from "../../isa/instruction.js";
import { applied } from "../../isa/operators.js";

/** A running sum would otherwise depend on every load so far. */
const MOST_ORIGINS = 4;

/** What a log has shown of one thread's registers: their values, and the loads those came from. */
export class Registers {
  readonly dependencies = new ThreadDependencies(MOST_ORIGINS);
  private readonly highs = new Int32Array(NO_REGISTER + 1);
  private readonly lows = new Int32Array(NO_REGISTER + 1);
  private readonly known = new Uint8Array(NO_REGISTER + 1);
  /** The control registers last written. Those that may be two names of one share an entry. */
  private readonly controls = new Map<number, { number: number; origins: Origins }>();

  constructor() {
    this.forgetAll();
  }

  /** The low bytes of a register, if they are known. */
  value(register: number, width = 8): Value | undefined {
    if (this.known[register] === 0) return undefined;
    return lowBytes(this.highs[register], this.lows[register], width);
  }

  setValue(register: number, high: number, low: number): void {
    if (register === ZERO_REGISTER || register === NO_REGISTER) return;
    this.highs[register] = high;
    this.lows[register] = low;
    this.known[register] = 1;
  }

  setOrigins(register: number, origins: Origins): void {
    if (register !== ZERO_REGISTER && register !== NO_REGISTER)
      this.dependencies.set(register, origins);
  }

  originsOf(registers: readonly number[]): Origins {
    let origins = NO_ORIGINS;
    for (let index = 0; index < registers.length; index++) {
      origins = merged(origins, this.dependencies.of(registers[index]));
    }
    return origins;
  }

  /** A register takes a value that is not known. */
  overwrite(register: number, origins = NO_ORIGINS): void {
    if (register === ZERO_REGISTER || register === NO_REGISTER) return;
    this.known[register] = 0;
    this.dependencies.set(register, origins);
  }

  forgetAll(): void {
    for (let register = 1; register < NO_REGISTER; register++) this.overwrite(register);
    this.known[ZERO_REGISTER] = 1;
    if (this.controls.size > 0) this.controls.clear();
  }

  compute({
    target,
    clobbers,
    sources,
    picks,
    setsFlags,
    formula,
    resultWidth,
    control,
    floatControls,
  }: Instruction): void {
    if (control) {
      const given = this.dependencies.of(control.source);
      return this.overwrite(target, this.exchange(control.number, control.effect, given));
    }
    let origins = picks ? picked(this.originsOf(sources)) : this.originsOf(sources);
    if (floatControls & FRM) origins = merged(origins, this.exchange(FRM, "none", NO_ORIGINS));
    if (floatControls & FFLAGS) this.exchange(FFLAGS, "set", origins);
    const isWanted = formula !== undefined && resultWidth === 0 && target !== NO_REGISTER;
    const result = isWanted ? this.evaluate(formula) : undefined;
    this.overwrite(clobbers);
    this.overwrite(target, origins);
    if (setsFlags) this.overwrite(FLAGS, origins);
    if (result !== undefined) {
      this.setValue(target, Number(result >> 32n), Number(BigInt.asIntN(32, result)));
    }
  }

  /** An operand of a formula. */
  operand(operand: number | bigint, width: number): Value | undefined {
    if (typeof operand === "number") return this.value(operand, width);
    return fromBigInt(BigInt.asUintN(8 * width, operand));
  }

  /** Returns the origins of the old value. */
  private exchange(number: number, effect: ControlWrite["effect"], given: Origins): Origins {
    if (number === (FFLAGS | FRM))
      return merged(this.exchange(FFLAGS, effect, given), this.exchange(FRM, effect, given));
    // The parts of vcsr lie below 16. Other aliases differ only in their privilege.
    const entry = number <= FRM ? -number : number < 16 ? 0 : (number & 0xff) + 1;
    const last = this.controls.get(entry);
    const old = last?.number === number ? last.origins : NO_ORIGINS;
    const origins = effect === "replace" ? given : merged(old, given).slice(-MOST_ORIGINS);
    if (effect !== "none") this.controls.set(entry, { number, origins });
    return old;
  }

  private evaluate({ operator, left, right, width }: Formula): bigint | undefined {
    const [first, second] = [this.operand(left, width), this.operand(right, width)];
    if (first === undefined || second === undefined || operator === "cas") return undefined;
    return applied(operator, BigInt(first), BigInt(second), width);
  }
}
