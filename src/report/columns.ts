import { wrappedLines } from "../base/wording.js";
import type { History } from "../history/history.js";
import { traceTitle } from "./wording.js";
import { terminalText } from "./escape.js";

const PAGE_WIDTH = 80;

/** Indented lines of aligned cells: `textColumns` from `firstText` on to the left, others right. */
export function alignColumns(rows: string[][], textColumns: number, firstText = 0): string {
  const widths = rows[0].map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column].length), 0),
  );
  const pad = (cell: string, column: number): string =>
    column >= firstText && column < firstText + textColumns
      ? cell.padEnd(widths[column])
      : cell.padStart(widths[column]);
  return rows.map((row) => `  ${row.map(pad).join("  ").trimEnd()}\n`).join("");
}

/** A line, broken at spaces where it would not fit. */
export function fitted(text: string, indent = ""): string {
  const lines = wrappedLines(terminalText(text), PAGE_WIDTH - indent.length);
  return lines.map((line) => `${indent}${line}\n`).join("");
}

/** What stands above a trace's table. A long title leaves the finding a line of its own. */
export function tableHeading(history: History, finding: string): string {
  const title = `${traceTitle(history)}:`;
  const whole = `${title} ${finding}`;
  return whole.length <= PAGE_WIDTH ? fitted(whole) : fitted(title) + fitted(finding);
}
