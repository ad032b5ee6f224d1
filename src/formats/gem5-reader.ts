import { HistoryBuilder } from "../history/builder.js";
import { NONE, type History } from "../history/history.js";
import type { InputError } from "../history/input-error.js";
import { FENCE, READ, RMW, WRITE } from "../history/kinds.js";
import type { Value } from "../history/operations.js";
import { parseNumber, quoted } from "../history/words.js";
import { noAccessIn } from "./address-range.js";
import { GEM5_HEADER } from "./detect.js";
import { effectOf, alwaysHasResult, type Access, type Effect } from "./gem5-instructions.js";
import { Lines, squeezed } from "./lines.js";
import { Notes } from "./notes.js";
import { warn, type Source, type TraceReader } from "./reader.js";

/** Nearly every line of a log fails this test, and needs no closer look. */
const OF_INTEREST = /\bA=|Mem[RW]|fence|\bd[ms]b\b|:\s+(?:c[_.])?f?[ls][bhwd](?:u|sp)?\s/i;
const MEMORY_CLASS = /:\s+(?:Float)?Mem(?:Read|Write)\s+:/i;
const DAMAGED = /Mem(?:Read|Write)\s+:|\bD=0x\w+\s+A=|fence.{0,40}:\s+No_OpClass/i;
const SECOND_HEADER = /\sT\d+\s+:\s+(?:0x|@)/i;
const FIELD_SEPARATOR = /\s:(?=\s|$)/;
const RESULT =
  /^(?:D=(0x[\da-f]+|\[[^=]*\]) ?)?(?:A=(0x[\da-f]+) ?)?(?:FetchSeq=\d+ ?)?(?:CPSeq=\d+ ?)?(?:flags=\(\S*\))?$/i;
const MOST_CACHED_EFFECTS = 2 ** 16;

interface Thread {
  cpu: string;
  context: number;
  index: number;
  /** The first half of an x86 atomic. */
  locked?: { address: Value; value: Value; line: number };
  /** A load that shows no value. That is in order if it faulted, and so comes again. */
  faulted?: { place: string; error: InputError };
}

/** Reads a log made with `--debug-flags=Exec`. The whole log is one trace. */
export class Gem5Reader implements TraceReader {
  private readonly lines: Lines;
  private readonly builder: HistoryBuilder;
  private readonly notes = new Notes();
  private readonly threads = new Map<string, Thread>();
  private readonly effects = new Map<string, Effect | undefined>();
  private readonly firstAccesses = new Map<Value, { access: Access; line: number }>();
  private lastAccessLine = 0;

  constructor(private readonly source: Source) {
    this.lines = new Lines(source);
    this.builder = new HistoryBuilder({ file: source.file });
  }

  push(chunk: Buffer): History[] {
    this.lines.push(chunk);
    this.readLines();
    return [];
  }

  end(): History[] {
    const { lines, source } = this;
    lines.end();
    this.readLines();
    for (const thread of this.threads.values()) this.checkNothingPending(thread);
    if (this.firstAccesses.size === 0) {
      const noneAtAll = "the input has no operations; gem5 logs them with --debug-flags=Exec";
      const wasFiltered = source.addresses && this.lastAccessLine > 0;
      throw lines.error(
        wasFiltered && source.addresses ? noAccessIn(source.addresses) : noneAtAll,
        0,
      );
    }
    if (lines.endsMidLine && this.lastAccessLine === lines.number) {
      warn(source, "the last line has no line end, so its address may be cut short", lines.number);
    }
    if (!source.addresses) {
      const risk = "loads of program data will look like values that nobody stored";
      warn(source, `${risk}; keep only the shared region with --addresses LO-HI`);
    }
    this.notes.report(source);
    const history = this.builder.build();
    history.columns.threadIds = threadNumbers([...this.threads.values()]);
    return [history];
  }

  private readLines(): void {
    while (this.lines.hasNext()) {
      const text = this.lines.next();
      if (!OF_INTEREST.test(text)) continue;
      const header = GEM5_HEADER.exec(text);
      const rest = header ? text.slice(header[0].length) : text;
      if ((header ? SECOND_HEADER : DAMAGED).test(rest)) throw this.damaged(text);
      if (header) this.readInstruction(header, rest);
    }
  }

  /** `text` is "PC : disassembly : class : result". A macro-op's line ends after the second. */
  private readInstruction(header: RegExpExecArray, text: string): void {
    const [place, ...fields] = text.split(FIELD_SEPARATOR).map(squeezed);
    const result = fields.length > 1 ? (fields.pop() ?? "") : undefined;
    if (fields.length > 1 && /^\w+$/.test(fields[fields.length - 1])) fields.pop();
    const disassembly = fields.join(" : ").toLowerCase();
    if (result?.toLowerCase().startsWith("predicated false")) return;
    if (result === undefined && alwaysHasResult(disassembly)) throw this.damaged(text);
    const effect = this.effectOf(disassembly);
    if (effect?.kind === "no access") return;
    if (effect?.kind === "partial fence") {
      const loss = "a weaker model may allow what the fence forbids";
      if (result !== undefined) this.note(`left out a partial fence, so ${loss}`);
    } else if (effect?.kind === "fence") {
      if (result === undefined) return;
      if (effect.optionHidden) {
        this.note("took a barrier for a full fence, as gem5 does: the log omits its option");
      }
      this.builder.add(FENCE, this.threadOf(header).index, NONE, 0, 0, this.lines.number);
    } else if (/\bA=/i.test(text) || MEMORY_CLASS.test(text) || alwaysHasResult(disassembly)) {
      const shown = result === undefined ? null : RESULT.exec(result);
      if (shown === null) throw this.damaged(text);
      const why = `the log does not show the width and value of ${quoted(disassembly)}`;
      this.readAccess(header, place, effect ?? { kind: "unreadable", why }, shown);
    }
  }

  private readAccess(
    header: RegExpExecArray,
    place: string,
    effect: Effect,
    shown: RegExpExecArray,
  ): void {
    const { lines, source } = this;
    const address = parseNumber(shown[2] ?? "");
    if (address === undefined) throw lines.error("the access shows no address (A=)");
    this.lastAccessLine = lines.number;
    const bytes = "bytes" in effect ? effect.bytes : 1;
    if (source.addresses && !touches(source.addresses, address, bytes)) return;
    if (effect.kind === "unreadable") {
      throw lines.error(
        `${effect.why}; leave out address ${hex(address)} with --addresses, or use plain loads and stores`,
      );
    }
    if (!("bytes" in effect)) return;

    const thread = this.threadOf(header);
    if (thread.faulted?.place === place) thread.faulted = undefined;
    const register = parseNumber(shown[1] ?? "");
    if (register === undefined) {
      thread.faulted ??= { place, error: lines.error("the access shows no value (D=)") };
      return;
    }
    this.checkWidth(address, effect);
    if (effect.orders) {
      this.note("read an acquire or release as a plain access, so a weaker model may allow more");
    }
    // A narrow load shows its register, with the sign extended or other bits left over.
    const bits = BigInt(register) >> BigInt(effect.shift ?? 0);
    this.add(thread, effect, address, BigInt.asUintN(8 * bytes, bits));
  }

  private add(thread: Thread, { kind }: Access, address: Value, value: Value): void {
    const { builder, lines } = this;
    const { locked } = thread;
    if (kind === "locked store") {
      if (locked?.address !== address) throw lines.error("this locked store has no locked load");
      thread.locked = undefined;
    }
    this.checkNothingPending(thread);
    if (kind === "locked load") {
      thread.locked = { address, value, line: lines.number };
      return;
    }
    const loaded = builder.valueCode(kind === "load" ? value : (locked?.value ?? 0));
    const stored = kind === "load" ? 0 : builder.valueCode(value);
    const code = kind === "load" ? READ : locked ? RMW : WRITE;
    const line = locked?.line ?? lines.number;
    builder.add(code, thread.index, builder.addressIndex(address), loaded, stored, line);
  }

  private checkNothingPending({ faulted, locked }: Thread): void {
    if (faulted) throw faulted.error;
    if (locked) throw this.lines.error("this locked load has no locked store", locked.line);
  }

  private checkWidth(address: Value, access: Access): void {
    if (this.firstAccesses.get(address)?.access.bytes === access.bytes) return;
    for (let offset = -7; offset < access.bytes; offset++) {
      const start = BigInt(address) + BigInt(offset);
      const other = this.firstAccesses.get(start > Number.MAX_SAFE_INTEGER ? start : Number(start));
      if (other === undefined || offset + other.access.bytes <= 0) continue;
      const here = `this ${access.bytes}-byte access at ${hex(address)}`;
      const there = `the ${other.access.bytes}-byte one at ${hex(start)} on line ${other.line}`;
      const doubt = access.mayBeNarrower || other.access.mayBeNarrower;
      const remark = doubt ? " (gem5 shows 4-byte AArch64 accesses as 8-byte ones)" : "";
      const rule = "overlapping accesses of different widths cannot be checked";
      throw this.lines.error(
        `${here} overlaps ${there}${remark}; ${rule}, so leave them out with --addresses`,
      );
    }
    this.firstAccesses.set(address, { access, line: this.lines.number });
  }

  private effectOf(disassembly: string): Effect | undefined {
    if (!this.effects.has(disassembly)) {
      if (this.effects.size === MOST_CACHED_EFFECTS) this.effects.clear();
      this.effects.set(disassembly, effectOf(disassembly));
    }
    return this.effects.get(disassembly);
  }

  private threadOf([, cpu, context]: RegExpExecArray): Thread {
    const key = `${cpu} ${context}`;
    let thread = this.threads.get(key);
    if (thread === undefined) {
      thread = {
        cpu,
        context: Number(context),
        index: this.builder.threadIndex(this.threads.size),
      };
      this.threads.set(key, thread);
    }
    return thread;
  }

  private note(message: string): void {
    this.notes.add(message, this.lines.number);
  }

  private damaged(text: string): InputError {
    return this.lines.error(`this line of a gem5 Exec log is damaged: ${quoted(text)}`);
  }
}

function touches([low, high]: readonly [Value, Value], address: Value, bytes: number): boolean {
  if (address >= low) return address <= high;
  return (typeof address === "number" ? address + bytes : address + BigInt(bytes)) > low;
}

function hex(address: Value): string {
  return `0x${address.toString(16)}`;
}

/** Each thread's CPU number where those differ, else its rank by CPU and then `T` number. */
function threadNumbers(threads: Thread[]): number[] {
  const numbers = threads.map(({ cpu }) => Number(cpu.match(/\d{1,9}/g)?.at(-1) ?? 0));
  if (new Set(numbers).size === threads.length) return numbers;
  const { compare } = new Intl.Collator("en", { numeric: true });
  const ranked = threads.toSorted((a, b) => compare(a.cpu, b.cpu) || a.context - b.context);
  ranked.forEach(({ index }, rank) => (numbers[index] = rank));
  return numbers;
}
