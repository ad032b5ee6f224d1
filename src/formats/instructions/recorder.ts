import { HistoryBuilder } from "../../history/builder.js";
import { NONE, type History, type InstructionNote } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import { FENCE, READ, WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN, splitOf, STORED_UNKNOWN } from "../../history/marks.js";
import type { Value } from "../../history/operations.js";
import type { Instruction } from "../../isa/instruction.js";
import { accessFilter, noAccessIn, type AccessFilter } from "../address-range.js";
import type { Lines } from "../lines.js";
import { Notes, type Source } from "../reader.js";
import type { Program } from "./elf.js";
import { Gaps } from "./gaps.js";
import { TouchedMemory } from "./memory.js";

/** One place in the program. It is decoded once, however often it runs. */
export interface Site {
  instruction: Instruction;
  /** The low 32 bits of its address, which are enough to tell whether one site follows another. */
  pc: number;
  note: InstructionNote;
  /** In the builder, or NONE until an operation needs it. */
  noteIndex: number;
}

/** Some bytes that a line of a log names. */
export interface Place {
  site: Site;
  line: number;
  address: Value;
  width: number;
}

/** Where a thread's operations come from: a core's instructions, or `#AXE` lines. */
type Owner = "core" | "tag";

/** What all threads of an instruction log write their operations to. */
export class Recorder {
  readonly builder: HistoryBuilder;
  readonly program: Program | undefined;
  readonly memory: TouchedMemory;
  readonly gaps: Gaps;
  /** Whether `--addresses` was given. */
  readonly isRestricted: boolean;
  /** Whether the addresses have stopped telling which memory is meant. Loads then prove nothing. */
  isBlind = false;
  /** The warnings about lines of the file that is being read. */
  notes = new Notes();
  private readonly owners = new Map<number, Owner>();
  private readonly filter: AccessFilter | undefined;
  private sawAccess = false;

  constructor(
    private readonly source: Source,
    readonly lines: Lines,
  ) {
    const { file, ranges, initial, program } = source;
    this.builder = new HistoryBuilder({ file });
    this.builder.startsUnknown = initial ? initial === "unknown" : !ranges;
    this.builder.spellsInHex = true;
    this.program = program;
    this.memory = new TouchedMemory(this.builder, this.program);
    this.gaps = new Gaps(source);
    this.isRestricted = ranges !== undefined;
    this.filter = ranges && accessFilter(source, ranges);
  }

  warn(message: string): void {
    this.notes.add(message, this.lines.number);
  }

  /** Lines of both sorts for one thread most likely show the same accesses twice. */
  claim(thread: number, owner: Owner): void {
    if ((this.owners.get(thread) ?? owner) !== owner) {
      throw this.lines.error(
        `thread ${thread} has both instructions and #AXE lines; give another agent a number of its own, or read the #AXE lines alone with --format axe`,
      );
    }
    this.owners.set(thread, owner);
  }

  keeps(address: Value, width: number): boolean {
    this.sawAccess = true;
    return this.filter === undefined || this.filter(address, width);
  }

  /** A value that the kind has, but that is undefined, is unknown. Returns the operation's id. */
  access(
    kind: number,
    thread: number,
    { site, line, address, width }: Place,
    loaded: Value | undefined,
    stored: Value | undefined,
    marks: number,
  ): number {
    const { builder } = this;
    const id = builder.add(
      kind,
      thread,
      this.memory.touch(address, width),
      builder.valueCode(loaded ?? 0),
      builder.valueCode(stored ?? 0),
      line,
    );
    const hidesLoaded = kind & READ && loaded === undefined ? LOADED_UNKNOWN : 0;
    const hidesStored = kind & WRITE && stored === undefined ? STORED_UNKNOWN : 0;
    builder.setWidth(id, width);
    builder.setMarks(id, marks | hidesLoaded | hidesStored);
    this.annotate(id, site);
    return id;
  }

  fence(thread: number, site: Site, line: number): number {
    const id = this.builder.add(FENCE, thread, NONE, 0, 0, line);
    this.builder.setMarks(id, site.instruction.marks);
    this.annotate(id, site);
    return id;
  }

  /** With `--addresses`, the user answers for it that those mean the same to every thread. */
  goBlind(cause: string): void {
    if (this.isBlind || this.isRestricted) return;
    this.isBlind = true;
    this.gaps.remark(
      `line ${this.lines.number} ${cause}, so later loads are checked only with --addresses`,
    );
  }

  notThisProgram(cause: string): InputError {
    return this.lines.error(`${this.program?.file} is not the program that ran: ${cause}`);
  }

  /** `advice` tells how to make a log that has accesses. */
  finish(advice: string, programTells = "the initial memory"): History {
    const { builder, program, gaps, source } = this;
    if (!this.sawAccess) {
      throw new InputError(`the input has no operations; ${advice}`, { file: source.file });
    }
    if (source.ranges && this.memory.isUntouched) {
      throw new InputError(noAccessIn(source.ranges), { file: source.file });
    }
    if (program && !this.memory.sawEntry) {
      gaps.remark(
        "the log lacks the program's first instruction, so its writable data is not used",
      );
    }
    gaps.report(program ? undefined : programTells);
    const history = builder.build();
    const { columns } = history;
    // Test words of one width each need no widths, and every model and writer takes them so.
    const isWhole = history.length === builder.length;
    if (
      this.isRestricted &&
      !program &&
      isWhole &&
      !columns.masks &&
      !columns.marks?.some(splitOf)
    ) {
      if (!this.memory.hasOverlaps(columns.addressNames as Value[])) columns.widths = undefined;
    }
    return history;
  }

  private annotate(id: number, site: Site): void {
    if (site.noteIndex === NONE) site.noteIndex = this.builder.addNote(site.note);
    this.builder.setInstruction(id, site.noteIndex);
  }
}
