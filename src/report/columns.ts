import type { History } from "../history/history.js";
import { traceTitle } from "./wording.js";
import { terminalText } from "./escape.js";

/** Indented lines of aligned cells: the first `textColumns` to the left, numbers to the right. */
export function alignColumns(rows: string[][], textColumns: number): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => `  ${row.map(pad).join("  ").trimEnd()}\n`).join("");
}

/** The line above a trace's table. */
export function tableHeading(history: History, finding: string): string {
  return `${terminalText(`${traceTitle(history)}: ${finding}`)}\n`;
}
