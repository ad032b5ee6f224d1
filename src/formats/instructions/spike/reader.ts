import { NONE, type History } from "../../../history/history.js";
import { bytesAt, fromBigInt, fromHalves, hex } from "../../../history/values.js";
import { quoted } from "../../../history/words.js";
import { instruction, isAccess, type Instruction } from "../../../isa/instruction.js";
import { decodeBits } from "../../../isa/riscv/bits.js";
import { afterTag } from "../../axe-noise.js";
import { bytesOf } from "../../bytes.js";
import { squeezed } from "../../lines.js";
import { warn } from "../../reader.js";
import { LogReader } from "../log-reader.js";
import type { Site } from "../recorder.js";
import { Thread } from "../thread.js";
import { Accesses } from "./accesses.js";
import { Agents } from "./agents.js";
import { CommitLine } from "./commit-line.js";
import { Addressing, Symbols } from "./platform.js";

/** It captures the `core 0: `, which the lines of CVA6 lack. */
const COMMIT_START = /(core\s*\d+:\s+)\d\s+0x|\b\d\s+0x[\da-f]+\s+\(0x/i;
/** What `-l` and CVA6 print ahead of a commit. */
const ANNOUNCEMENT = /core\s*(?:INTERRUPT )?(\d+):\s+(0x[\da-f]+)\s+\(0x([\da-f]+)\)\s+(.+)/i;
const SYMBOL = /core\s*\d+: >>>> +(\S+)/i;
/** Zcmp and Zcmt reuse the bits of `c.fsdsp`. */
const REUSED = instruction("unknown", { length: 2 });

interface SpikeSite extends Site {
  pcHigh: number;
  bits: number;
  xlen: number;
}

/** Reads what Spike logs with `--log-commits`, and what tracers of RTL print in its likeness. */
export class SpikeReader extends LogReader {
  private readonly commit = new CommitLine();
  private readonly harts = new Map<number, Thread>();
  private readonly sites = new Map<number, SpikeSite>();
  private readonly symbols = new Symbols(this.recorder.program);
  private readonly addressing = new Addressing(this.recorder);
  private readonly accesses = new Accesses(this.recorder, this.commit, this.addressing);
  private readonly agents = new Agents(this.source, this.recorder);
  /** Of joined files that each claim the same one hart: that hart, and how many they are. */
  private namesakes: { hart: number; count: number } | undefined;
  /** Whether some commit has named its hart. One that does not is then damaged. */
  private namesHarts = false;
  private announced = { hart: 0, pc: "", bits: 0, text: "" };
  private announcedSymbol: string | undefined;

  protected readLines(): void {
    const { lines, commit } = this;
    while (lines.hasNext()) {
      if (!lines.endsMidLine && commit.read(lines.block, lines.position)) {
        commit.scanner.finishLine(lines);
        this.execute();
      } else this.readOther(lines.next());
    }
  }

  protected finishFile(): Thread[] {
    this.namesHarts = false;
    return [...this.harts.values()];
  }

  protected finish(): History {
    const { namesakes } = this;
    if (namesakes) {
      const { hart, count } = namesakes;
      const cause = `all ${count} files claim hart ${hart}, so they are numbered from ${hart} in the order given`;
      warn(this.source, cause);
    }
    return this.recorder.finish("Spike logs them with --log-commits");
  }

  /** A line that is not a plain commit, or that lacks its line end. */
  private readOther(text: string): void {
    const { lines } = this;
    const start = COMMIT_START.exec(text);
    if (afterTag(start ? text.slice(0, start.index) : text) !== undefined && this.agents.read(text))
      return;
    const isCommit = start !== null && this.readCommit(text, start);
    if (lines.endsMidLine && (start || /^\W*core/i.test(text))) {
      if (!isCommit || !this.accesses.isComplete(this.siteOfCommit().instruction))
        return this.recorder.warn("left out the last line, which is cut short");
    }
    if (isCommit) return this.execute();
    if (start || /\bmem\s+0x/i.test(text)) {
      throw lines.error(`this line of a Spike commit log is damaged: ${quoted(text)}`);
    }
    const announcement = ANNOUNCEMENT.exec(text);
    if (announcement) {
      const [, hart, pc, bits, assembly] = announcement;
      this.announced = { hart: Number(hart), pc, bits: parseInt(bits, 16) | 0, text: assembly };
      if (this.announcedSymbol) this.symbols.add(this.announcedSymbol, fromBigInt(BigInt(pc)));
      this.announcedSymbol = undefined;
      return;
    }
    const symbol = SYMBOL.exec(text);
    if (symbol) this.announcedSymbol = symbol[1];
    else this.passOver(text);
  }

  /** A simulator's prefix or the program's own output may stand ahead of a commit. */
  private readCommit(text: string, { index, 1: header }: RegExpExecArray): boolean {
    const { commit, announced } = this;
    const prefix = text.slice(0, index);
    if (/\bcore +\d+:|\(0x[\da-f]+\)/i.test(prefix)) return false;
    const rest = squeezed(text.slice(index));
    const bytes = bytesOf(`${rest}\n`);
    if (header) return commit.read(bytes, 0);
    // With no announcement, any other prefix might be what names the hart.
    const isAnnounced = announced.pc !== "" && rest.startsWith(announced.pc, 2);
    if (this.namesHarts || !(isAnnounced || /^[#\s]*$/.test(prefix))) return false;
    return commit.readRvfi(bytes, announced.hart);
  }

  private execute(): void {
    const { commit } = this;
    const thread = this.threadOf(commit.hart);
    const site = this.siteOfCommit();
    const { instruction: decoded } = site;
    if (decoded.control || commit.controlCount > 0) this.followControls(thread, site);
    thread.advance(site, this.lines.number);
    if (commit.loadCount + commit.storeCount > 0 || isAccess(decoded)) {
      this.accesses.record(thread, site);
    } else if (decoded.kind === "branch") thread.branch(site);
    for (let index = 0; index < commit.writtenCount; index++) {
      const register = commit.written[index];
      if (register === decoded.target || register === decoded.clobbers) {
        thread.registers.setValue(register, commit.highs[index], commit.lows[index]);
      } else {
        // An extension has given these bits another meaning.
        thread.registers.overwrite(decoded.target);
        thread.registers.overwrite(register);
      }
    }
  }

  /** Spike shows what a control register gets. For other tracers, the instruction's source tells. */
  private followControls(thread: Thread, site: SpikeSite): void {
    const { controls, controlCount } = this.commit;
    const { control } = site.instruction;
    for (let index = 0; index < controlCount; index++) {
      const { number, high, low } = controls[index];
      this.addressing.control(number, site.xlen, high, low);
    }
    if (controlCount > 0 || (control?.effect !== "replace" && control?.effect !== "set")) return;
    if (!thread.leadsTo(site)) thread.loseTrack();
    const value = thread.registers.value(control.source);
    const [low, high] = [0, 4].map((offset) =>
      value === undefined ? value : Number(bytesAt(value, offset, 4)),
    );
    this.addressing.control(control.number, site.xlen, high, low);
  }

  private threadOf(hart: number): Thread {
    const thread = this.harts.get(hart);
    return thread !== undefined && thread.endedIn === undefined ? thread : this.newThread(hart);
  }

  /** A core's tracer may call it hart 0 whichever it is, and then writes a file for each. */
  private newThread(hart: number): Thread {
    const { harts, namesakes } = this;
    const ended = harts.get(hart);
    this.namesHarts ||= !this.commit.isRvfi;
    if (namesakes && !ended) {
      throw this.lines.error(
        `other files have only hart ${namesakes.hart}, so these cannot be numbered or joined`,
      );
    }
    if (ended && harts.size > 1) return ended;
    if (ended) this.namesakes = { hart, count: (namesakes?.count ?? 1) + 1 };
    const thread = new Thread(this.recorder, ended ? ended.number + 1 : hart);
    harts.set(hart, thread);
    return thread;
  }

  private siteOfCommit(): SpikeSite {
    const { pcLow, pcHigh, bits } = this.commit;
    let site = this.sites.get(pcLow);
    if (site === undefined || site.bits !== bits || site.pcHigh !== pcHigh) {
      if (site === undefined) this.checkProgram();
      this.sites.set(pcLow, (site = this.newSite()));
    }
    return site;
  }

  private newSite(): SpikeSite {
    const { pcLow, pcHigh, pcDigits, bits, registerDigits, isRvfi, storeCount } = this.commit;
    const pc = fromHalves(pcHigh, pcLow);
    // CVA6 pads the pc of RV32 to 64 bits, and other tracers pad everything.
    const isNarrow =
      pcDigits === 8 || (isRvfi && registerDigits === 8) || this.recorder.program?.wordBytes === 4;
    const xlen = isNarrow ? 32 : 64;
    const decoded = this.decode(xlen);
    const { announced } = this;
    const isAnnounced = announced.bits === bits && !/^DASM\(/i.test(announced.text);
    const text = (isAnnounced ? squeezed(announced.text) : decoded.text) ?? hex(bits >>> 0);
    const isOperation = isAccess(decoded) || decoded.kind === "fence" || storeCount > 0;
    const note = { pc: hex(pc), text, symbol: isOperation ? this.symbols.at(pc) : undefined };
    return { instruction: decoded, pc: pcLow, note, noteIndex: NONE, pcHigh, bits, xlen };
  }

  /** Where two extensions share some compressed bits, the line tells which one the core has. */
  private decode(xlen: number): Instruction {
    const { bits, registerDigits, writtenCount, loadCount, storeCount, stores } = this.commit;
    if ((bits & 3) === 3) {
      const hasPairs = xlen === 32 && (registerDigits <= 8 || writtenCount === 2);
      return decodeBits(bits, xlen, hasPairs);
    }
    if ((bits & 0xe003) === 0xa002 && (storeCount !== 1 || writtenCount + loadCount > 0))
      return REUSED;
    const storesPair = storeCount > 0 && stores[0].digits === 16 && !this.accesses.paddedDigits;
    return decodeBits(bits, xlen, xlen === 32 && (writtenCount === 2 || storesPair));
  }

  private checkProgram(): void {
    const { program, memory } = this.recorder;
    if (!program) return;
    const { pcHigh, pcLow, bits } = this.commit;
    const pc = fromHalves(pcHigh, pcLow);
    if (program.architecture !== "riscv")
      throw this.recorder.notThisProgram("it is not for RISC-V");
    if (pc === program.entry) memory.sawEntry = true;
    const expected = program.valueAt(pc, (bits & 3) === 3 ? 4 : 2);
    if (
      expected !== undefined &&
      expected !== bits >>> 0 &&
      !memory.hasTouched(pc) &&
      !this.recorder.isBlind
    ) {
      throw this.recorder.notThisProgram(`it has ${hex(expected)} at ${hex(pc)}`);
    }
  }
}
