import { RELEASE_MARK } from "../../../history/marks.js";
import type { Value } from "../../../history/operations.js";
import { cutTo, offsetIn, plus } from "../../../history/values.js";
import { NO_ORIGINS } from "../../../isa/dependencies.js";
import { combined } from "../../../isa/operators.js";
import { RecentStores } from "../host.js";
import type { Place, Recorder } from "../recorder.js";
import type { Access, Thread } from "../thread.js";
import type { Doubts } from "./doubts.js";
import type { Finding, Outcome } from "./outcome.js";

/** Records as much of one thread's accesses as is certain. Values are whole, not yet cut. */
export class MemoryPort {
  readonly recent = new RecentStores();

  constructor(
    private readonly recorder: Recorder,
    private readonly thread: Thread,
    readonly doubts: Doubts,
  ) {}

  load(access: Access, value: Value | undefined): void {
    const width = value === undefined ? 0 : this.doubts.certainWidth(access, value);
    if (width > 0) access.width = width;
    this.thread.load(access, value === undefined || width === 0 ? undefined : cutTo(value, width));
  }

  /** `doubtfulBytes` more may have been stored to. */
  store(access: Access, value: Value | undefined, doubtfulBytes: number): void {
    this.recent.add(access, value);
    this.doubts.guessed.delete(access);
    this.thread.store(access, value === undefined ? value : cutTo(value, access.width));
    const rest = this.unexplained(access, doubtfulBytes, value);
    if (rest > 0) this.mayStore(after(access, rest));
  }

  atomic(access: Access, old: Value | undefined, stored: Value | undefined): void {
    const isCertain = old !== undefined && this.doubts.certainWidth(access, old) === access.width;
    this.doubts.guessed.delete(access);
    this.thread.atomic(access, isCertain ? old : undefined, stored);
  }

  /** An atomic other than compare-and-swap, whose stored value follows from its operator. */
  combine(access: Access, old: Value | undefined, operand: Value | undefined): void {
    const { operator } = access.site.instruction;
    this.atomic(access, old, combined(operator, old, operand, access.width));
  }

  /**
   * Starts an Arm atomic or store-exclusive. Other threads may load its data before it is settled,
   * so the doubts that it raises hold from now. Returns the `doubtfulBytes` for `settle`.
   */
  announce(access: Access, operand: Value | undefined, doubtfulBytes: number): number {
    const { operator = "swap" } = access.site.instruction;
    this.recorder.memory.noteShape(access.address, access.width);
    const copiesOperand = operator === "swap" || operator === "cas";
    return this.unexplained(access, doubtfulBytes, copiesOperand ? operand : undefined);
  }

  /** Records it, once no more will be learnt of it. */
  settle({ access, operand, expected, doubtfulBytes }: Outcome, { is, isNot }: Finding): void {
    const { kind, operator } = access.site.instruction;
    if (kind === "store") {
      if (is === 0) this.store(access, operand, doubtfulBytes);
      else if (is === undefined && isNot !== 0) this.mayHaveSucceeded(access, doubtfulBytes);
      return;
    }
    // The low half of a value does not tell how the whole compares.
    const mayBeWider =
      access.site.instruction.doubtfulBytes > 0 && offsetIn(access.address, 8) === 0;
    const isBlurred = mayBeWider && /^(?:cas|min|max)/.test(operator ?? "");
    if (operator !== "cas") this.combine(access, is, isBlurred ? undefined : operand);
    else if (expected !== undefined && is === expected && !isBlurred) {
      this.atomic(access, is, operand === undefined ? operand : cutTo(operand, access.width));
    } else {
      // Only one that succeeds is a release, and stores its data.
      access.marks &= ~RELEASE_MARK;
      access.dataOrigins = NO_ORIGINS;
      const differs = is === undefined ? isNot === expected : is !== expected;
      if (expected !== undefined && differs) return this.load(access, is);
      this.atomic(access, is, undefined);
    }
    if (doubtfulBytes > 0) this.mayStore(after(access, doubtfulBytes));
  }

  mayStore(place: Place): boolean {
    const isKept = this.thread.mayStore(place);
    if (isKept) this.doubts.guessed.add(place);
    return isKept;
  }

  /** With no pair, no mark and no value, the store can also stand for one that failed. */
  private mayHaveSucceeded(access: Access, doubtfulBytes: number): void {
    if (this.mayStore({ ...access, width: access.width + doubtfulBytes }))
      this.recorder.gaps.add("outcome", access.line);
  }

  /**
   * Allows for the bytes after a store of unknown width, and returns how many still need an unknown
   * store. That keeps later loads checked, but lets a flag or a lock there take any value once.
   * Where one is likely and the bytes can only have been cleared, loads of zero go unchecked instead.
   */
  private unexplained(access: Access, doubtfulBytes: number, value: Value | undefined): number {
    if (doubtfulBytes === 0 || value === undefined || cutTo(value, access.width) !== value)
      return doubtfulBytes;
    const { marks, pairing, operator } = access.site.instruction;
    const synchronises = marks !== 0 || pairing !== undefined || operator !== undefined;
    if (!synchronises && value !== 0 && !this.recorder.isRestricted) return doubtfulBytes;
    this.doubts.zeroed.add(after(access, doubtfulBytes));
    return 0;
  }
}

function after({ site, line, address, width }: Place, bytes: number): Place {
  return { site, line, address: plus(address, width), width: bytes };
}
