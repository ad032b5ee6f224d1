import type { History } from "../../../history/history.js";
import type { InputError } from "../../../history/input-error.js";
import { quoted } from "../../../history/words.js";
import { bytesOf } from "../../bytes.js";
import { GEM5_HEADER } from "../../detect.js";
import { LogReader } from "../log-reader.js";
import { Scanner, twoCharacters } from "../scanner.js";
import type { Thread } from "../thread.js";
import { Machine } from "./core.js";
import { Cpus, type Cpu } from "./cpus.js";
import { HEADER_END, SiteDecoder } from "./decoder.js";
import { Result } from "./result.js";
import { Sites, type KnownLine } from "./sites.js";

const AFTER_TICK = twoCharacters(": ");
/** In a line that cannot be read, the remains of an operation. */
const OPERATION = /Mem(?:Read|Write)\s+:|\bD=0x\w+\s+A=|fence.{0,40}:\s+No_OpClass/i;

/** Reads a log made with `--debug-flags=Exec`. */
export class Gem5Reader extends LogReader {
  private readonly scanner = new Scanner();
  private readonly result = new Result(this.scanner);
  private readonly sites = new Sites(this.scanner, this.result, new SiteDecoder(this.recorder));
  private readonly cpus = new Cpus(this.scanner, new Machine(this.recorder));

  protected readLines(): void {
    const { lines, scanner } = this;
    while (lines.hasNext()) {
      scanner.start(lines.block, lines.position);
      scanner.skipSpaces();
      if (scanner.decimal() >= 0) scanner.takes(AFTER_TICK);
      const cpu = this.cpus.find();
      // Errors name this line, though it may yet have to be read again as text.
      lines.number++;
      const known = cpu && this.sites.read(cpu.lastLine, cpu.macro);
      lines.number--;
      if (known) {
        scanner.finishLine(lines);
        this.take(cpu, known);
      } else this.readText(lines.next());
    }
  }

  protected finishFile(): Thread[] {
    for (const { core } of this.cpus.all) core.finish();
    return this.cpus.all.map(({ core }) => core.thread);
  }

  protected finish(): History {
    const { recorder, cpus } = this;
    const { gaps } = recorder;
    const hidesBits = gaps.has("width") || gaps.has("barrier");
    const history = recorder.finish(
      "gem5 logs them with --debug-flags=Exec",
      hidesBits ? "the true instructions and the initial memory" : undefined,
    );
    history.columns.threadIds = cpus.threadNumbers();
    return history;
  }

  /** A line whose header has not been seen, or that is no plain line of the log. */
  private readText(text: string): void {
    const header = GEM5_HEADER.exec(text);
    const rest = header ? text.slice(header[0].length) : text;
    if (header) {
      const cpu = this.cpus.learn(header);
      this.scanner.start(bytesOf(`${rest.replaceAll("\t", " ")}\n`), 0);
      const known = this.sites.read(cpu.lastLine, cpu.macro);
      if (known) return this.take(cpu, known);
    }
    if (
      OPERATION.test(text) ||
      (header && /\bA=|fence|\bd[ms]b\b|:\s+(?:c_)?f?[ls][bhwd](?:u|sp)?\s/i.test(rest))
    )
      throw this.damaged(text);
    this.passOver(text);
    // The instruction that is lost may have changed any register.
    if (HEADER_END.test(text)) for (const { core } of this.cpus.all) core.thread.loseTrack();
  }

  private take(cpu: Cpu, known: KnownLine): void {
    const { lines, result } = this;
    const { site } = known;
    const last = cpu.lastLine?.site;
    if (last?.isMacro && last.pc !== site.pc && !this.recorder.isRestricted) {
      throw lines.error(
        `the micro-ops of ${quoted(last.note.text)} are missing before this line; gem5 logs them with --debug-flags=Exec`,
      );
    }
    cpu.lastLine = known;
    if (site.isMacro) cpu.macro = site;
    else cpu.core.execute(site, result);
    if (lines.endsMidLine && result.address !== undefined) {
      this.recorder.warn("the last line has no line end, so its address may be cut short");
    }
  }

  private damaged(text: string): InputError {
    return this.lines.error(`this line of a gem5 Exec log is damaged: ${quoted(text)}`);
  }
}
