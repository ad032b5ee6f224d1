import type { HistoryBuilder } from "../../history/builder.js";
import type { Value } from "../../history/operations.js";
import { offsetIn, plus } from "../../history/values.js";
import type { Program } from "./elf.js";

export const WORD_BYTES = 8;
/** The narrowest access whose width a log may hide. */
export const UNIT_BYTES = 4;

/** Follows which memory a log has touched, and states its first contents from the program. */
export class TouchedMemory {
  /** Whether the log has the program's first instruction. Until then, its data may have changed. */
  sawEntry = false;
  private readonly words = new Set<Value>();
  /** The aligned units that some access has covered in part, or may have torn. */
  private readonly splitUnits = new Set<Value>();
  /** By address index. */
  private readonly widest: number[] = [];
  private hasSeveralWidths = false;
  /** Where the program's file no longer tells what memory holds. */
  private readonly replaced: { start: Value; end: Value }[] = [];

  constructor(
    private readonly builder: HistoryBuilder,
    private readonly program: Program | undefined,
  ) {}

  get isUntouched(): boolean {
    return this.widest.length === 0;
  }

  /** Returns the index of the address. */
  touch(address: Value, width: number): number {
    const index = this.builder.addressIndex(address);
    if (index >= this.widest.length || this.widest[index] !== width)
      this.widen(index, address, width);
    return index;
  }

  hasTouched(address: Value): boolean {
    return this.words.has(plus(address, -offsetIn(address, WORD_BYTES)));
  }

  /** For `isInWholeUnits`. `touch` does this too. */
  noteShape(address: Value, width: number): void {
    if (isWhole(address, width)) return;
    // A misaligned store of a unit may be one of two.
    const reach = width < UNIT_BYTES ? width : width + UNIT_BYTES;
    for (let offset = -offsetIn(address, UNIT_BYTES); offset < reach; offset += UNIT_BYTES) {
      this.splitUnits.add(plus(address, offset));
    }
  }

  /** Whether each unit of an access has only ever been accessed as a whole. */
  isInWholeUnits({ address, width }: { address: Value; width: number }): boolean {
    if (!isWhole(address, width) || this.splitUnits.has(address)) return false;
    return width === UNIT_BYTES || !this.splitUnits.has(plus(address, UNIT_BYTES));
  }

  /** The touched words of a region that has got new contents. */
  replace(start: Value, end: Value): Value[] {
    if (this.program?.segments.some((segment) => segment.start < end && segment.end > start)) {
      this.replaced.push({ start, end });
    }
    return [...this.words].filter((word) => word < end && plus(word, WORD_BYTES) > start);
  }

  /** Whether any two accesses share some bytes but not all. */
  hasOverlaps(addressNames: Value[]): boolean {
    if (this.hasSeveralWidths) return true;
    const spans = addressNames.map((start, index) => ({ start, width: this.widest[index] }));
    spans.sort((first, second) => (first.start < second.start ? -1 : 1));
    return spans.some(({ start, width }, place) => plus(start, width) > spans[place + 1]?.start);
  }

  private widen(index: number, address: Value, width: number): void {
    while (this.widest.length <= index) this.widest.push(0);
    if (this.widest[index] !== 0) this.hasSeveralWidths = true;
    this.noteShape(address, width);
    if (width < this.widest[index]) return;
    this.widest[index] = width;
    for (let offset = -offsetIn(address, WORD_BYTES); offset < width; offset += WORD_BYTES) {
      const word = plus(address, offset);
      if (this.words.has(word)) continue;
      this.words.add(word);
      if (this.program) this.stateInitial(this.program, word, WORD_BYTES);
    }
  }

  private stateInitial(program: Program, address: Value, width: number): void {
    const { builder } = this;
    const last = plus(address, width - 1);
    const segment = program.segmentAt(address) ?? program.segmentAt(last);
    if (!segment || (segment.isWritable && !this.sawEntry)) return;
    if (this.replaced.some(({ start, end }) => start <= last && end > address)) return;
    const value = program.valueAt(address, width);
    if (value !== undefined) {
      builder.setMemory(
        "initial",
        builder.addressIndex(address),
        builder.valueCode(value),
        0,
        width,
      );
    } else {
      for (let byte = 0; byte < width; byte++) this.stateInitial(program, plus(address, byte), 1);
    }
  }
}

function isWhole(address: Value, width: number): boolean {
  return width >= UNIT_BYTES && offsetIn(address, width) === 0;
}
