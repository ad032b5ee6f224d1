import { NONE, type History } from "../../../history/history.js";
import { RELEASE_MARK } from "../../../history/marks.js";
import type { Value } from "../../../history/operations.js";
import { quoted } from "../../../history/words.js";
import { instruction, isAccess, type Instruction } from "../../../isa/instruction.js";
import { decodeBits } from "../../../isa/riscv/bits.js";
import { bytesOf } from "../../bytes.js";
import { squeezed } from "../../lines.js";
import { LogReader } from "../log-reader.js";
import type { Site } from "../recorder.js";
import { CommitLine } from "./commit-line.js";
import { Devices, Symbols } from "./platform.js";
import { Thread, type Access } from "../thread.js";
import { fromBigInt, fromHalves, hex, lowBytes, undone } from "../values.js";

const COMMIT_START = /core +\d+: \d 0x/;
const DISASSEMBLY = /^core +\d+: (0x[\da-f]+) \(0x([\da-f]+)\) (.+)/;
const SYMBOL = /^core +\d+: >>>> +(\S+)/;
/** An instruction that is not decoded keeps its stores, which the log shows whole. */
const UNDECODED = instruction("unknown");
const STORE_WIDTHS = [1, 2, 4, 8];

interface SpikeSite extends Site {
  pcHigh: number;
  bits: number;
}

/** Reads a log made with `--log-commits`, with or without `-l`. */
export class SpikeReader extends LogReader {
  private readonly commit = new CommitLine();
  private readonly harts = new Map<number, Thread>();
  private readonly sites = new Map<number, SpikeSite>();
  private readonly symbols = new Symbols(this.recorder.program);
  private readonly devices = new Devices(this.recorder);
  /** What `-l` printed last. */
  private announced = { text: "", bits: 0 };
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
    return [...this.harts.values()];
  }

  protected finish(): History {
    return this.recorder.finish("Spike logs them with --log-commits");
  }

  /** A line that is not a plain commit, or that lacks its line end. */
  private readOther(text: string): void {
    const { lines, commit } = this;
    // The program's own output may stand ahead of a commit.
    const start = text.search(COMMIT_START);
    const isCommit = start >= 0 && commit.read(bytesOf(`${squeezed(text.slice(start))}\n`), 0);
    if (lines.endsMidLine && text.startsWith("core") && !(isCommit && this.isComplete())) {
      return this.warn("left out the last line, which is cut short");
    }
    if (isCommit && !text.slice(0, start).includes("core ")) return this.execute();
    const disassembly = DISASSEMBLY.exec(text);
    const symbol = SYMBOL.exec(text);
    if (start >= 0 || /\bmem 0x/.test(text)) throw this.damaged(`: ${quoted(text)}`);
    if (symbol) this.announcedSymbol = symbol[1];
    else if (disassembly) {
      const [, pc, bits, assembly] = disassembly;
      this.announced = { text: squeezed(assembly), bits: parseInt(bits, 16) | 0 };
      if (this.announcedSymbol) this.symbols.add(this.announcedSymbol, fromBigInt(BigInt(pc)));
      this.announcedSymbol = undefined;
    } else this.passOver(text);
  }

  private isComplete(): boolean {
    const { commit } = this;
    const decoded = this.siteOfCommit().instruction;
    if (!isAccess(decoded) || decoded.pairing === "exclusive") {
      if (commit.loadCount + commit.storeCount === 0) return true;
    }
    if (decoded.kind !== "load")
      return commit.storeCount === 1 && commit.stores[0].width === decoded.width;
    return commit.loadCount === 1 && commit.addressDigits === 2 * commit.registerWidth;
  }

  private execute(): void {
    const { commit } = this;
    const thread = this.threadOf(commit.hart);
    const site = this.siteOfCommit();
    const { instruction: decoded } = site;
    const { registers } = thread;
    thread.advance(site, this.lines.number);
    if (commit.loadCount + commit.storeCount > 0) this.access(thread, site);
    else if (decoded.kind === "branch") thread.branch(site);
    else if (isAccess(decoded)) this.accessNothing(thread, decoded);
    if (commit.startsPaging) this.recorder.goBlind("turns on virtual memory");
    if (commit.writtenCount === 1 && commit.written[0] === decoded.target) {
      registers.setValue(decoded.target, commit.high, commit.low);
    } else if (commit.writtenCount > 0) {
      // An extension has given these bits another meaning.
      registers.overwrite(decoded.target);
      for (let index = 0; index < commit.writtenCount; index++)
        registers.overwrite(commit.written[index]);
    }
  }

  /** Only a store-conditional that failed, or a reuse of a compressed encoding, has no `mem`. */
  private accessNothing(thread: Thread, decoded: Instruction): void {
    const failed =
      decoded.shows === "status" && (this.commit.writtenCount === 0 || this.commit.low !== 0);
    const isReused = decoded.length === 2 && (this.commit.bits & 0xe003) === 0xa002;
    if (!failed && !isReused) throw this.damaged(": its access shows no address");
    thread.registers.overwrite(decoded.target);
  }

  private access(thread: Thread, site: Site): void {
    const { commit } = this;
    const { kind, width, operator, data } = site.instruction;
    if (!this.isAsDecoded(site.instruction)) return this.accessPlainly(thread, site);
    const loaded = commit.writtenCount === 1 ? lowBytes(commit.high, commit.low, width) : undefined;
    if (commit.storeCount === 0) {
      const access = this.begin(thread, site, commit.loadAddress, width);
      // A compare-and-swap that fails is no release.
      if (access && kind === "atomic") access.marks &= ~RELEASE_MARK;
      return access && thread.load(access, loaded);
    }
    const { address, high, low } = commit.stores[0];
    const stored = lowBytes(high, low, width);
    const old = loaded ?? undone(operator, stored, thread.registers.value(data, width), width);
    const access = this.begin(thread, site, address, width);
    if (access && kind === "atomic") thread.atomic(access, old, stored);
    else if (access) thread.store(access, stored);
    this.devices.noteStore(thread, site, this.lines.number, address, stored);
  }

  /** Extensions reuse compressed encodings, and on RV32 take pairs of registers for 8 bytes. */
  private isAsDecoded({ kind, width, target, operator, length }: Instruction): boolean {
    const { loadCount, storeCount, stores, written, writtenCount } = this.commit;
    const mustStore = kind === "store" || (kind === "atomic" && operator !== "cas");
    if (mustStore && storeCount === 0 && length === 4)
      throw this.damaged(": its store shows no value");
    if (width === 0 || width > 8 || loadCount !== (kind === "store" ? 0 : 1)) return false;
    if (writtenCount > 1 || (writtenCount === 1 && written[0] !== target)) return false;
    if (storeCount === 0) return !mustStore;
    return kind !== "load" && storeCount === 1 && (length === 4 || stores[0].width === width);
  }

  /** Vector accesses, blocks and pairs. The line shows each store whole, but no loaded value. */
  private accessPlainly(thread: Thread, site: Site): void {
    const { loadCount, loadAddress, storeCount, stores } = this.commit;
    const plain = { ...site, instruction: UNDECODED };
    thread.registers.overwrite(site.instruction.target);
    if (loadCount > 0)
      thread.load(thread.begin(plain, this.lines.number, loadAddress, 0), undefined);
    for (const { address, high, low, width } of stores.slice(0, storeCount)) {
      if (!STORE_WIDTHS.includes(width))
        throw this.damaged(": a value has an odd number of digits");
      const access = this.begin(thread, plain, address, width);
      if (access) thread.store(access, lowBytes(high, low, width));
    }
    site.noteIndex = plain.noteIndex;
  }

  /** Undefined for a device, which is no memory. */
  private begin(thread: Thread, site: Site, address: Value, width: number): Access | undefined {
    const access = thread.begin(site, this.lines.number, address, width);
    return this.devices.claims(access) ? undefined : access;
  }

  private threadOf(hart: number): Thread {
    let thread = this.harts.get(hart);
    if (thread === undefined) this.harts.set(hart, (thread = new Thread(this.recorder, hart)));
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
    const { pcLow, pcHigh, bits, registerWidth } = this.commit;
    const pc = fromHalves(pcHigh, pcLow);
    const decoded = decodeBits(bits, 8 * registerWidth);
    const { announced } = this;
    const text = (announced.bits === bits ? announced.text : decoded.text) ?? hex(bits >>> 0);
    const isOperation = isAccess(decoded) || decoded.kind === "fence" || this.commit.storeCount > 0;
    const note = { pc: hex(pc), text, symbol: isOperation ? this.symbols.at(pc) : undefined };
    return { instruction: decoded, pc: pcLow, note, noteIndex: NONE, pcHigh, bits };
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

  private damaged(detail: string): Error {
    return this.lines.error(`this line of a Spike commit log is damaged${detail}`);
  }
}
