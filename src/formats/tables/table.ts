import type { HistoryBuilder } from "../../history/builder.js";
import { NONE, type History } from "../../history/history.js";
import { InputError } from "../../history/input-error.js";
import { FENCE, KIND_CODES, RMW, type KindName } from "../../history/kinds.js";
import { quoted } from "../../history/words.js";
import { LINK_WORDS } from "../axe-words.js";
import { Words } from "../cursor.js";
import { warn, type Source } from "../reader.js";
import { TextTrace } from "../text-trace.js";
import { enabledAccess, enabledMemory, widenToWords } from "./byte-enables.js";
import { columnOf, type Column } from "./header.js";
import type { Meaning } from "./operation-names.js";
import { Row } from "./row.js";
import { KIND, REQUEST, RESPONSE, ScannedRow, slotOf, THREAD } from "./scanned-row.js";

const COUNTING_ROLES = new Set(["from", "dependsOn", ...LINK_WORDS.map(({ field }) => field)]);

/** What Verilator, Icarus Verilog and VCS print when a simulation ends. */
export const FAREWELL =
  /^\s*(?:- Verilator: |- S i m u l a t i o n |(?:- )?(?:[^,;|\t]*:\d+: )?(?:Verilog |Second verilog )?\$finish\b)/i;

/** Makes traces of rows, be they those of a CSV file or the objects of JSON Lines. */
export class Table {
  readonly trace: TextTrace;
  readonly builder: HistoryBuilder;
  readonly scanned = new ScannedRow();
  private readonly threadOfLabel = new Map<string, number>();
  private readonly labelledThreads = new Set<number>();
  private readonly warned = new Set<string>();
  private memoryLine = 0;

  constructor(private readonly source: Source) {
    this.trace = new TextTrace(source);
    this.builder = this.trace.builder;
  }

  columnsOf(titles: string[], line: number): (Column | undefined)[] {
    const warnHere = (cause: string): void => this.warnOnce(cause, line);
    const columns = this.located(line, () => chooseColumns(titles, warnHere));
    if (!this.scanned.hasEnables && columns.some((column) => /nables$/.test(column?.role ?? ""))) {
      this.scanned.hasEnables = true;
      this.located(line, () => widenToWords(this.builder));
    }
    return columns;
  }

  /** Returns the trace that a `check` row ends. */
  addRow(
    columns: (Column | undefined)[],
    cells: unknown[],
    line: number,
    delimiter?: string,
  ): History | undefined {
    return this.located(line, () => {
      const row = new Row(columns, cells, { radix: this.trace.radix, delimiter }, (cause) =>
        this.warnOnce(cause, line),
      );
      const meaning = row.meaning();
      const { hasEnables } = this.scanned;
      if (meaning.kind === "check") return this.finishTrace(line);
      if (meaning.kind === "init" || meaning.kind === "final") {
        const memory = row.memory(meaning.kind === "init" ? "initial" : "final");
        const parts = hasEnables ? enabledMemory(memory, row.enables(meaning.kind)) : [memory];
        for (const part of parts) this.trace.setMemory(part, line);
        this.memoryLine ||= line;
        return undefined;
      }
      const isWord = hasEnables && (KIND_CODES[meaning.kind] & RMW) !== 0;
      const enables = isWord ? row.enables(meaning.kind) : undefined;
      const written = row.operation(meaning, this.threadNumber(row.thread()));
      this.builder.valuesInHex ||= row.hasHexValue;
      const enabled = isWord ? enabledAccess(written, enables) : written;
      if (enabled) this.trace.add(enabled, line);
      else refuseCounting(columns);
      this.learn(String(cells[columns.findIndex((column) => slotOf(column) === KIND)]), meaning);
      return undefined;
    });
  }

  /** Adds the row that a fast path has scanned. False if it needs the general parser. */
  commitScanned(bytes: Uint8Array, line: number): boolean {
    const { scanned, builder } = this;
    if (!(scanned.present & THREAD)) return false;
    if (scanned.present & (REQUEST | RESPONSE) && !this.trace.clock.isPlain) return false;
    return scanned.commit(builder, bytes, builder.threadIndex(scanned.thread), line);
  }

  /** The last trace, unless a `check` row has ended it. */
  end(): History | undefined {
    if (this.builder.length > 0 || this.memoryLine || this.trace.index === 0) {
      return this.located(this.memoryLine, () => this.finishTrace(0));
    }
    this.trace.warnOfLeftovers();
    return undefined;
  }

  warnOnce(cause: string, line: number | undefined): void {
    if (!this.warned.has(cause)) warn(this.source, cause, line);
    this.warned.add(cause);
  }

  /** Teaches the fast path a word that always means a plain access or a full fence. */
  private learn(word: string, { kind: name, ...details }: Meaning): void {
    const kind = KIND_CODES[name as KindName];
    const isPlain = (kind & RMW || kind === FENCE) && Object.keys(details).length === 0;
    if (isPlain && /^(?!barrier)[a-z\d]+$/i.test(word)) this.scanned.kinds.add(word, kind);
  }

  private finishTrace(line: number): History {
    if (this.builder.length === 0) {
      throw new InputError(`the ${line || this.memoryLine ? "trace" : "input"} has no operations`);
    }
    this.memoryLine = 0;
    const history = this.trace.finish(true);
    const backwards = firstRequestedEarly(history);
    if (backwards !== NONE) {
      const cause =
        "the time goes back within a thread, whose rows are still taken as its program order";
      this.warnOnce(cause, history.line(backwards));
    }
    return history;
  }

  /** A label keeps the number that it ends with, unless another has taken that. */
  private threadNumber(thread: number | string): number {
    const { threadOfLabel, labelledThreads, scanned } = this;
    const isFirst = this.trace.index === 0 && this.builder.length === 0;
    if (!isFirst && (typeof thread === "string") !== threadOfLabel.size > 0) {
      throw new InputError(
        `the thread ${quoted(String(thread))} is unlike the others; give all threads numbers, or all labels`,
      );
    }
    if (typeof thread === "number") return thread;
    const label = thread.toLowerCase().replace(/\s/g, "");
    let number = threadOfLabel.get(label);
    if (number === undefined) {
      number = Number(/\d{1,9}$/.exec(label)?.[0] ?? threadOfLabel.size);
      while (labelledThreads.has(number)) number++;
      threadOfLabel.set(label, number);
      labelledThreads.add(number);
    }
    scanned.labels ??= new Words();
    if (/^[\w. ]+$/.test(thread)) scanned.labels.add(thread, number);
    return number;
  }

  private located<T>(line: number, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError) || error.line !== undefined) throw error;
      throw new InputError(error.cause, { file: this.source.file, line });
    }
  }
}

/** A row that is no operation would put the ids and distances of the others out. */
function refuseCounting(columns: (Column | undefined)[]): void {
  const counting = columns.find((column) => column && COUNTING_ROLES.has(column.role));
  if (!counting) return;
  throw new InputError(
    `its byte enables make this row no operation, so ${quoted(counting.title)} cannot count rows`,
  );
}

/** A spreadsheet that was sorted by another column shows in this way. */
function firstRequestedEarly({ columns: { requestTimes, threads, threadIds } }: History): number {
  if (!requestTimes) return NONE;
  const latest = new Float64Array(threadIds.length);
  for (let id = 0; id < requestTimes.length; id++) {
    if (requestTimes[id] === NONE) continue;
    if (requestTimes[id] < latest[threads[id]]) return id;
    latest[threads[id]] = requestTimes[id];
  }
  return NONE;
}

/** A column like these changes what its row means, so it is not passed over in silence. */
const TELLING =
  /mask|str(?:o?be?)(?![a-z])|byte.?(?:en|sel)|(?<![a-z])(?:[rw]?ben?|bwen?|[rw]?sel|dqm|t?keep)(?![a-z])|^(?:success|ok|valid|failed?|status|trace|test|run|seed|\d+|0x\w+)$/i;

/** A column for each title, or undefined for one that is passed over. Errors have no place. */
function chooseColumns(titles: string[], warn: (cause: string) => void): (Column | undefined)[] {
  const columns = titles.map(columnOf);
  const groupOf = ({ role }: Column): string =>
    role === "writes" ? "op" : role === "bits" || role === "bytes" ? "width" : role;
  const rank = ({ role, yields }: Column): number => Number(yields) + Number(role === "writes");
  return columns.map((column, position) => {
    const title = titles[position];
    if (!column) {
      if (TELLING.test(title))
        warn(`the column ${quoted(title)} is passed over, so it changes no row`);
      return undefined;
    }
    const rivals = columns.flatMap((other) =>
      other && other !== column && groupOf(other) === groupOf(column) ? other : [],
    );
    const better = rivals.find((other) => rank(other) < rank(column));
    if (better) {
      warn(`the column ${quoted(title)} is passed over in favour of ${quoted(better.title)}`);
      return undefined;
    }
    const twin = rivals.find((other) => rank(other) === rank(column));
    if (!twin) return column;
    const both = `${quoted(title)} and ${quoted(twin.title)} could both give the ${groupOf(column)}`;
    const what = /^re[qs]/.test(column.role) ? `${both} time` : both;
    throw new InputError(`the header is ambiguous: ${what}; rename or remove one`);
  });
}
