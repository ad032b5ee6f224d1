import { NONE } from "../../history/history.js";
import { READ, RMW, WRITE } from "../../history/kinds.js";
import { PAIRED } from "../../history/links.js";
import { ACQUIRE_MARK, NO_RETURN, RELEASE_MARK } from "../../history/marks.js";
import type { Value } from "../../history/operations.js";
import { offsetIn, plus } from "../../history/values.js";
import { NO_ORIGINS, picked, resultOf, type Origins } from "../../isa/dependencies.js";
import { NO_REGISTER } from "../../isa/instruction.js";
import type { Place, Recorder, Site } from "./recorder.js";
import { Registers } from "./registers.js";

/** The widest store that stands for unknown data. */
const PIECE_BYTES = 64;

/** An access with what it took from the registers, so that it can be recorded some lines later. */
export interface Access extends Place {
  marks: number;
  addressOrigins: Origins;
  dataOrigins: Origins;
  /** The register that takes its result, unless that has been overwritten since. */
  target: number;
}

/** One thread of an instruction log. It turns accesses into operations with their links. */
export class Thread {
  readonly registers = new Registers();
  /** The last instruction. */
  site: Site | undefined;
  /** In the builder, or NONE until the thread has an operation. */
  index = NONE;
  /** The file that held all of its lines, once that has ended. */
  endedIn: string | undefined;
  /** The last load-reserved, which is NONE if it was left out, and whether lines are missing since. */
  private reservation: { id: number; address: Value; hasGap: boolean } | undefined;
  /** The line of the last store-conditional, while it is certain that no load-reserved followed. */
  private releasedAt = 0;

  constructor(
    private readonly recorder: Recorder,
    readonly number: number,
  ) {
    recorder.claim(number, "core");
  }

  /** False if lines are missing in between, as after a trap or in a filtered log. */
  leadsTo({ pc }: Site): boolean {
    if (this.site === undefined) return true;
    const { kind, length } = this.site.instruction;
    return kind === "branch" || (pc - this.site.pc) >>> 0 <= length;
  }

  /** Follows the registers through an instruction, unless that accesses memory. */
  advance(site: Site, line: number): void {
    const { registers } = this;
    const { instruction } = site;
    if (this.endedIn !== undefined) {
      throw this.recorder.lines.error(
        `this hart also runs in ${this.endedIn}, so the logs cannot be joined`,
      );
    }
    if (!this.leadsTo(site)) this.loseTrack();
    this.site = site;
    if (instruction.kind === "compute") registers.compute(instruction);
    else if (instruction.kind === "branch") {
      registers.overwrite(instruction.target);
      // Any line may follow a branch, so it would hide that some are missing.
      this.releasedAt = 0;
    } else if (instruction.kind === "unknown") registers.forgetAll();
    else if (instruction.kind === "fence") {
      const id = this.recorder.fence(this.threadIndex(), site, line);
      registers.dependencies.link(this.recorder.builder, id);
    }
  }

  /** Some instructions are not in the log, or cannot be read. */
  loseTrack(): void {
    this.registers.forgetAll();
    this.releasedAt = 0;
    if (this.reservation) this.reservation.hasGap = true;
  }

  /** Makes the rest of the thread depend on the condition of the last instruction, a branch. */
  branch({ instruction }: Site): void {
    this.registers.dependencies.branch(this.registers.originsOf(instruction.sources));
  }

  /** Starts an access. Read the registers' values first, since this overwrites its target. */
  begin(site: Site, line: number, address: Value, width: number): Access {
    const { registers } = this;
    const { sources, data, target, clobbers, marks } = site.instruction;
    const addressOrigins = registers.originsOf(sources);
    const dataOrigins = registers.dependencies.of(data);
    registers.overwrite(target);
    registers.overwrite(clobbers);
    return { site, line, address, width, marks, addressOrigins, dataOrigins, target };
  }

  load(access: Access, shown: Value | undefined): void {
    const { recorder } = this;
    const isExclusive = access.site.instruction.pairing === "exclusive";
    const value = recorder.isBlind ? undefined : shown;
    const isKept = recorder.keeps(access.address, access.width || 1);
    if (isKept && value === undefined) recorder.gaps.add("loaded", access.line);
    // A load of an unknown value matters only for what it orders.
    const matters =
      value !== undefined ||
      ((isExclusive || (access.marks & (ACQUIRE_MARK | RELEASE_MARK | NO_RETURN)) !== 0) &&
        access.width > 0);
    const id = isKept && matters ? this.record(READ, access, value, undefined) : NONE;
    if (isExclusive) this.reservation = { id, address: access.address, hasGap: false };
    this.registers.setOrigins(access.target, id === NONE ? access.addressOrigins : resultOf(id));
  }

  /** A store, or a store-conditional that succeeded. */
  store(access: Access, value: Value | undefined): void {
    const { recorder } = this;
    const { pairing, shows } = access.site.instruction;
    const pair = pairing === "exclusive" ? this.pairOf(access) : NONE;
    if (!recorder.keeps(access.address, access.width)) return;
    if (value === undefined) recorder.gaps.add("stored", access.line);
    const id = this.record(WRITE, access, undefined, value);
    if (pair !== NONE) recorder.builder.addLink(id, pair, PAIRED);
    // On RISC-V the status starts a dependency. On Arm, where the log hides it, it does not.
    if (shows === "status") this.registers.setOrigins(access.target, resultOf(id));
  }

  /** Every store-conditional does that, whether it succeeds or not. */
  endReservation(line: number): void {
    this.reservation = undefined;
    this.releasedAt = line;
  }

  atomic(access: Access, shown: Value | undefined, stored: Value | undefined): void {
    const { recorder } = this;
    const old = recorder.isBlind ? undefined : shown;
    if (!recorder.keeps(access.address, access.width)) return;
    if (old === undefined) recorder.gaps.add("loaded", access.line);
    if (stored === undefined) recorder.gaps.add("stored", access.line);
    const result = resultOf(this.record(RMW, access, old, stored));
    this.registers.setOrigins(
      access.target,
      access.site.instruction.picks ? picked(result) : result,
    );
  }

  /**
   * Stores unknown data to bytes that may have been written. If they were not, the unknown data is
   * what they held. Returns whether any of them is kept.
   */
  mayStore({ site, line, address: start, width: length }: Place): boolean {
    let isKept = false;
    for (let done = 0, width; done < length; done += width) {
      const address = plus(start, done);
      width = PIECE_BYTES;
      while (width > length - done || offsetIn(address, width) !== 0) width /= 2;
      if (!this.recorder.keeps(address, width)) continue;
      const piece = { site, line, address, width };
      this.record(WRITE, { ...piece, ...UNORDERED }, undefined, undefined);
      isKept = true;
    }
    return isKept;
  }

  /** The load-reserved of a store-conditional that succeeded, or NONE. */
  private pairOf({ site, line, address }: Access): number {
    const { recorder, reservation, releasedAt } = this;
    const isRiscv = site.instruction.shows === "status";
    this.endReservation(line);
    if (reservation) {
      // RISC-V may reserve more than a word. After a gap, though, another word suggests another lr.
      const covers = reservation.address === address || (isRiscv && !reservation.hasGap);
      return covers ? reservation.id : NONE;
    }
    if (!isRiscv) return NONE;
    const cause = "this sc succeeded with no reservation";
    if (releasedAt) {
      throw recorder.lines.error(
        `${cause}, which the sc on line ${releasedAt} had ended; that is a bug in the core`,
      );
    }
    recorder.warn(`${cause} in the log; that is a bug in the core, unless the log lacks its lr`);
    return NONE;
  }

  private record(
    kind: number,
    access: Access,
    loaded: Value | undefined,
    stored: Value | undefined,
  ): number {
    const { recorder } = this;
    const id = recorder.access(kind, this.threadIndex(), access, loaded, stored, access.marks);
    const data = kind === READ ? NO_ORIGINS : access.dataOrigins;
    this.registers.dependencies.link(recorder.builder, id, access.addressOrigins, data);
    return id;
  }

  private threadIndex(): number {
    if (this.index === NONE) this.index = this.recorder.builder.threadIndex(this.number);
    return this.index;
  }
}

const UNORDERED = {
  marks: 0,
  addressOrigins: NO_ORIGINS,
  dataOrigins: NO_ORIGINS,
  target: NO_REGISTER,
};
