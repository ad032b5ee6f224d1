import { afterTag, isStatement } from "./axe-noise.js";
import { textOf } from "./bytes.js";
import { Lines } from "./lines.js";
import type { FormatName, Source } from "./reader.js";
import { delimiterOfHeader, endsInQuotes } from "./tables/header.js";

/** Past this much text with no operation, the Axe reader takes over. It need not hold noise. */
const MOST_HELD_BYTES = 2 ** 26;

/** The start of an instruction in a gem5 Exec log. It captures the CPU and the thread. */
export const GEM5_HEADER =
  /^\s*(?:\d+:\s*)?(?:ExecEnable:\s*)?([a-z][\w.[\]-]*):?\s+(?:A\d+\s+)?T(\d+)\s+:\s+(?=0x|@)/i;
const SPIKE_LINE = /(?:core\s*\d+:\s+(?:\d\s+)?|^[# \t]*\d\s+)0x[\da-f]+\s+\(0x/im;
const PLAIN_OPERATION = /^[ \t]*\d+[ \t]*:[ \t]*(?:[{<][ \t]*)?(?:M\[|v\d+ *[:=]=|[\w.]+ *:=)/im;
const ROCKET_LINE =
  /\d\s*:\s*(?:(?:load|load-reserve|store|store-cond|swap|fence)-req|resp\s+\d+\s*#)/i;

/** Holds the input until a line shows its format. */
export class Detector {
  /** All of the input so far. */
  readonly held: Uint8Array[] = [];
  private heldBytes = 0;
  /** The first two characters that are not white space. */
  private opening = "";
  /** Of the last line, if that may be the header of a table. */
  private delimiter: string | undefined;
  /** The last lines, if they end in a quoted cell, which the next may go on with. */
  private unclosed = "";
  private readonly lines: Lines;

  constructor(private readonly source: Source) {
    this.lines = new Lines(source);
  }

  /** The format, once it is known. Until then the chunks are copied, so they may be reused. */
  push(chunk: Uint8Array): FormatName | undefined {
    const format = this.source.format ?? this.examine(chunk);
    this.held.push(format ? chunk : new Uint8Array(chunk));
    return format;
  }

  end(): FormatName {
    this.lines.end();
    return this.source.format ?? this.examineLines() ?? (this.delimiter ? "csv" : "axe");
  }

  private examine(chunk: Uint8Array): FormatName | undefined {
    for (let at = 0; at < chunk.length && this.opening.length < 2; at++) {
      if (chunk[at] > 32) this.opening += String.fromCharCode(chunk[at]);
    }
    // A log may start with "[UART]" or a time stamp in brackets.
    if (this.opening[0] === "{" || ["[[", "[{", "[]"].includes(this.opening)) return "json";
    this.lines.push(chunk);
    this.heldBytes += chunk.length;
    return this.examineLines() ?? (this.heldBytes > MOST_HELD_BYTES ? "axe" : undefined);
  }

  private examineLines(): FormatName | undefined {
    while (this.lines.hasNext()) {
      const line = this.lines.next().trim();
      if (line === "") continue;
      const format = formatOf(line, () => textOf(this.lines.block, this.lines.position));
      if (format) return format;
      const record = this.unclosed + line;
      this.unclosed = !this.delimiter && endsInQuotes(record) ? `${record}\n` : "";
      if (this.unclosed) continue;
      // A simulator may print a line like a header among its noise, so a row must follow.
      if (this.delimiter && line.split(this.delimiter, 3).length === 3) return "csv";
      const mayBeInTable = this.delimiter && (line[0] === "#" || line.includes(this.delimiter));
      if (!mayBeInTable) this.delimiter = delimiterOfHeader(record);
    }
    return undefined;
  }
}

/** `ahead` gives the text that has come after the line so far. */
function formatOf(line: string, ahead: () => string): FormatName | undefined {
  const tagged = afterTag(line);
  if (tagged !== undefined && isStatement(tagged)) return commitsOrAxe(`${line}\n${ahead()}`);
  if (line[0] !== "#") {
    if (/^(?:\d+\s*:\s*(?:M\[|v\d+ ==|[\w.]+\s*:=)|check$)/i.test(line)) return "axe";
    if (GEM5_HEADER.test(line)) return "gem5";
    // JSON behind other text, which its reader then points out.
    if (/^"threads": ?\[/.test(line)) return "json";
    if (ROCKET_LINE.test(line)) return "rocket";
    if (/^\d+\s*:/.test(line) && isStatement(line)) return "axe";
  }
  if (!line.includes("(") || !SPIKE_LINE.test(line)) return undefined;
  return /^core/i.test(line) ? "spike" : commitsOrAxe(`${line}\n${ahead()}`);
}

/** Axe text of the harts themselves makes their commits mere noise. That of other agents does not. */
function commitsOrAxe(text: string): FormatName {
  if (!text.includes(" (0x") || !SPIKE_LINE.test(text) || PLAIN_OPERATION.test(text)) return "axe";
  const harts = new Set(text.match(/(?<=core *)\d+(?=:)/gi)?.map(Number) ?? [0]);
  const tags = Array.from(text.matchAll(/#\s*AXE:?\s*(\d+)/gi), (tag) => Number(tag[1]));
  return tags.some((thread) => harts.has(thread)) ? "axe" : "spike";
}
