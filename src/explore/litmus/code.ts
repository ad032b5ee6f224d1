// The table of a litmus test's instructions, with a column for each thread.
import { counted } from "../../base/wording.js";
import type { InstructionNote } from "../../history/history.js";
import { InputError, placed } from "../../history/input-error.js";
import { assemble, type Instruction, type InstructionSet } from "../../isa/assembly.js";
import type { Places } from "./places.js";
import { countLineBreaks, type Source } from "./source.js";

interface Cell {
  text: string;
  line: number;
}

export interface Statement extends Cell {
  run: Instruction;
  note: InstructionNote;
}

interface Column {
  cells: Cell[];
  labels: Map<string, number>;
}

const LABEL = /^([\w.$]+)\s*:\s*/;

/** The statements of each thread, from the text between two offsets. */
export function readCode(
  source: Source,
  start: number,
  end: number,
  instructionSet: InstructionSet,
  places: Places,
): Statement[][] {
  const { file } = source;
  const [heading = [], ...rows] = splitRows(source.text.slice(start, end), source.lineAt(start));
  if (heading.length === 0) throw source.error("the test has no threads", start);
  const columns = heading.map(({ text, line }, thread): Column => {
    if (text === `P${thread}`) return { cells: [], labels: new Map() };
    throw new InputError(`expected the heading P${thread}, but found "${text}"`, { file, line });
  });
  for (const row of rows) {
    if (row.length !== columns.length) {
      const cause = `the row has ${counted(row.length, "column")} for ${counted(columns.length, "thread")}`;
      throw new InputError(cause, { file, line: row[0].line });
    }
    row.forEach((cell, thread) => addCell(columns[thread], cell, file));
  }
  return columns.map(({ cells, labels }, thread) => {
    const symbols = {
      address: (name: string) => BigInt(places.location(name).index),
      label(name: string): number {
        const index = labels.get(name);
        if (index === undefined) throw new InputError(`P${thread} has no label "${name}"`);
        return index;
      },
    };
    return cells.map(({ text, line }) => {
      try {
        return { text, line, note: { pc: "", text }, run: assemble(instructionSet, text, symbols) };
      } catch (error) {
        throw placed(error, { file, line });
      }
    });
  });
}

function splitRows(table: string, firstLine: number): Cell[][] {
  let line = firstLine;
  const cellOf = (padded: string): Cell => {
    const text = padded.trim();
    const breaksBefore = countLineBreaks(padded.slice(0, padded.indexOf(text)));
    const cell = { text, line: line + breaksBefore };
    line += countLineBreaks(padded);
    return cell;
  };
  // The semicolon of x86's `lock; xadd` ends no row.
  const rows = table.replace(/\block\s*;/gi, "lock ").split(";");
  return rows
    .map((row) => row.split("|").map(cellOf))
    .filter((cells) => cells.length > 1 || cells[0].text !== "");
}

function addCell({ cells, labels }: Column, { text, line }: Cell, file: string | undefined): void {
  for (let match; (match = LABEL.exec(text)); text = text.slice(match[0].length)) {
    if (labels.has(match[1])) {
      throw new InputError(`the label "${match[1]}" stands twice in one thread`, { file, line });
    }
    labels.set(match[1], cells.length);
  }
  if (text !== "") cells.push({ text, line });
}
