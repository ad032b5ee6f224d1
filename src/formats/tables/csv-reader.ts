import type { HistoryBuilder } from "../../history/builder.js";
import type { History } from "../../history/history.js";
import { LIMITS } from "../../history/limits.js";
import { quoted } from "../../history/words.js";
import { afterTag, isStatement } from "../axe-noise.js";
import { cursor } from "../cursor.js";
import { NOT_UTF8 } from "../decoder.js";
import { CUT_SHORT, mayBeCutShort } from "../doubts.js";
import { Lines } from "../lines.js";
import { Notes, type Source, type TraceReader } from "../reader.js";
import { delimiterOfHeader, endsInQuotes, missingColumns, type Column } from "./header.js";
import { EXTRA, slotOf } from "./scanned-row.js";
import { FAREWELL, Table } from "./table.js";

const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const HASH = 35;

/** Not a row that starts with a spreadsheet's error, such as `#N/A` or `####`. */
const COMMENT = /^\s*#(?!#*[,;\t]|N\/A\b|[A-Z\d/]+[!?])/;
/** An empty cell, or a part of what stands around a table in Markdown. */
const BLANK = /^(?::?-+:?|```|)$/;

interface Header {
  delimiter: string;
  columns: (Column | undefined)[];
  slots: Int32Array;
  /** The titles, to know the header again where files were put together. */
  key: string;
}

/** Reads CSV and TSV with a header, as monitors print them and spreadsheets save them. */
export class CsvReader implements TraceReader {
  readonly builder: HistoryBuilder;
  private readonly lines: Lines;
  private readonly table: Table;
  private readonly notes = new Notes();
  private header: Header | undefined;
  /** A row whose quoted cell goes on in the next line. */
  private open: { text: string; line: number } | undefined;

  constructor(private readonly source: Source) {
    this.lines = new Lines(source);
    this.table = new Table(source);
    this.builder = this.table.builder;
  }

  *push(chunk: Uint8Array): Generator<History> {
    this.lines.push(chunk);
    yield* this.readLines();
  }

  *end(): Generator<History> {
    const { lines, table, header } = this;
    lines.end();
    yield* this.readLines();
    if (this.open) throw lines.error("the quote that opens here is never closed", this.open.line);
    if (!this.header) {
      throw lines.error("no line is a header that names the columns thread, op, addr and value", 0);
    }
    this.notes.report(this.source);
    const history = table.end();
    if (!history) return;
    const cells = header ? (cellsOf(lines.cutLine, header.delimiter) ?? []) : [];
    const role = header?.columns[cells.length - 1]?.role ?? "";
    const endsInValue = /^(?:value|loaded|stored)$/.test(role) && /\w$/.test(lines.cutLine);
    if (endsInValue && mayBeCutShort(history, cells[cells.length - 1], this.source.radix)) {
      table.warnOnce(CUT_SHORT, lines.number);
    }
    yield history;
  }

  private *readLines(): Generator<History> {
    const { lines } = this;
    while (lines.hasNext()) {
      if (this.header && !this.open) this.readCommonRows(this.header);
      if (lines.position === lines.block.length) continue;
      const text = lines.next();
      const history = this.header ? this.readRow(this.header, text) : this.readPreamble(text);
      if (history) yield history;
    }
  }

  private readPreamble(lineText: string): undefined {
    const { lines, table, builder, open } = this;
    const text = open ? `${open.text}\n${lineText}` : lineText;
    this.open = endsInQuotes(text) ? { text, line: open?.line ?? lines.number } : undefined;
    if (this.open) return;
    const delimiter = delimiterOfHeader(text);
    if (delimiter) return void (this.header = this.headerOf(text, delimiter));
    const words = text.replace(/^[\s",;]+/, "").replace(/(?<![\s",;])[\s",;]+$/, "");
    if (words[0] === "#") table.trace.addComment(words, lines.number, true);
    else if (words === "" || /^sep=.?$/i.test(words)) return;
    else if (builder.origin.name === undefined && !/[,;\t].*[,;\t]/.test(words))
      builder.origin.name = words.replaceAll("\n", " ");
    else this.notes.add("passed over a line above the header", lines.number);
  }

  private headerOf(text: string, delimiter: string): Header {
    const { lines } = this;
    const titles = cellsOf(text, delimiter) ?? text.split(delimiter);
    const [missing] = missingColumns(titles);
    if (missing) throw lines.error(`the header ${quoted(text)} has no column "${missing}"`);
    const columns = this.table.columnsOf(titles, lines.number);
    return { delimiter, columns, slots: Int32Array.from(columns, slotOf), key: titles.join() };
  }

  private readRow({ delimiter, columns, key }: Header, lineText: string): History | undefined {
    const { lines, open } = this;
    const text = open ? `${open.text}\n${lineText}` : lineText;
    const line = open?.line ?? lines.number;
    if (!open && FAREWELL.test(text)) return undefined;
    // Only a line with a quote can close the cell, so the others need no new look at the whole.
    const cells = open && !lineText.includes('"') ? undefined : cellsOf(text, delimiter);
    if (isStatement(afterTag(text) ?? "")) {
      throw lines.error(
        "this is an #AXE line among the rows of a table; --format axe reads those lines alone",
      );
    }
    if (COMMENT.test(text) && !(cells?.length === columns.length && columns[0] === undefined)) {
      return void this.table.trace.addComment(
        text.trim().replace(/(?<![,;])[,;]+$/, ""),
        line,
        true,
      );
    }
    this.open = cells ? undefined : { text, line };
    if (!cells) {
      if (text.length <= LIMITS.lineBytes) return undefined;
      throw lines.error("the quote that opens here is never closed", line);
    }
    if (cells.every((cell) => BLANK.test(cell))) return undefined;
    if (cells.join() === key) {
      throw lines.error(
        'the header comes again; remove it, or put a row with the op "check" in its place to start a new trace',
        line,
      );
    }
    if (cells.slice(columns.length).some((cell) => cell !== "")) {
      throw lines.error(
        `the row has ${cells.length} cells, but the header has ${columns.length}`,
        line,
      );
    }
    if (cells.some((cell, position) => columns[position] && cell.includes("\ufffd"))) {
      throw lines.error(NOT_UTF8, line);
    }
    return this.table.addRow(columns, cells, line, delimiter);
  }

  /** The fast path. It reports no errors, and stops before the first row that it cannot take. */
  private readCommonRows({ delimiter, slots }: Header): void {
    const { lines, table } = this;
    const { block } = lines;
    const separator = delimiter.charCodeAt(0);
    const inHex = table.trace.radix === 16;
    cursor.at = lines.position;
    while (cursor.at < block.length && block[cursor.at] !== HASH) {
      if (
        !this.scanRow(block, slots, separator, inHex) ||
        !table.commitScanned(block, lines.number + 1)
      )
        return;
      lines.position = cursor.at;
      lines.number++;
    }
  }

  private scanRow(
    bytes: Uint8Array,
    slots: Int32Array,
    separator: number,
    inHex: boolean,
  ): boolean {
    const { scanned, builder } = this.table;
    scanned.present = 0;
    for (let position = 0; position < slots.length; position++) {
      let next = bytes[cursor.at];
      while (next === SPACE) next = bytes[++cursor.at];
      if (next !== separator && next !== LF && next !== CR) {
        const isQuoted = next === QUOTE;
        if (isQuoted) cursor.at++;
        if (slots[position] === EXTRA) passCell(bytes, isQuoted ? QUOTE : separator);
        else if (!scanned.scan(slots[position], bytes, builder, inHex)) return false;
        if (isQuoted && bytes[cursor.at++] !== QUOTE) return false;
        next = bytes[cursor.at];
      }
      cursor.at++;
      if (next === separator) continue;
      if (next === CR && cursor.at < bytes.length && bytes[cursor.at] === LF) cursor.at++;
      return next === LF || next === CR;
    }
    return false;
  }
}

function passCell(bytes: Uint8Array, closer: number): void {
  let { at } = cursor;
  for (let byte; (byte = bytes[at]) !== closer && byte !== LF && byte !== CR;) at++;
  cursor.at = at;
}

/** Trimmed and unquoted, also from Excel's `="007"`. Undefined while a quote is open. */
function cellsOf(text: string, delimiter: string): string[] | undefined {
  const cells: string[] = [];
  const opening = / *=?"/y;
  for (let start = 0; start <= text.length;) {
    let inQuotes = "";
    opening.lastIndex = start;
    if (opening.test(text)) {
      let close = text.indexOf('"', opening.lastIndex);
      while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
      if (close < 0) return undefined;
      inQuotes = text.slice(opening.lastIndex, close).replaceAll('""', '"');
      start = close + 1;
    }
    const found = text.indexOf(delimiter, start);
    const end = found < 0 ? text.length : found;
    cells.push((inQuotes + text.slice(start, end)).trim());
    start = end + 1;
  }
  return cells;
}
