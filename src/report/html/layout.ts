import type { Edge } from "../../engine/result.js";
import { terminalText } from "../escape.js";
import { byThread, type ShownOperation } from "../story.js";
import { between, cross, distance, type Box, type Point } from "./geometry.js";

const CHARACTER_WIDTH = 8.5;
const NOTE_CHARACTER_WIDTH = 6.7;
const BOX_HEIGHT = 44;
/** The further line of a box that shows a note. */
export const NOTE_HEIGHT = 16;
const ROW_HEIGHT = 132;
const PAGE_WIDTH = 1140;
/** Room for the labels of arrows between neighbouring columns. */
const COLUMN_GAPS = { least: 160, most: 230 };
/** A picture with more arrows or columns is left as it comes. */
const MOST_ARROWS_ARRANGED = 48;
const MOST_COLUMNS_ARRANGED = 12;

export interface Layout {
  columns: (Box & { thread: number })[];
  boxes: Map<number, Box>;
}

/** The order of the columns from the left, and the row of each operation in each. */
type Arrangement = { operations: ShownOperation[]; rows: number[] }[];

/** A column for each thread, in program order from the top, arranged to keep the arrows clear. */
export function layOut(operations: ShownOperation[], edges: Edge[]): Layout {
  const columns = arrange(operations, edges);
  const widthOf = ({ text, place, times, note }: ShownOperation): number =>
    22 +
    Math.max(
      CHARACTER_WIDTH * Math.max(terminalText(text).length, (place + times).length),
      NOTE_CHARACTER_WIDTH * terminalText(note).length,
    );
  const widths = columns.map((column) => Math.max(...column.operations.map(widthOf)));
  const spare = widths.reduce((left, width) => left - width, PAGE_WIDTH) / (columns.length - 1);
  const gap = Math.min(Math.max(spare, COLUMN_GAPS.least), COLUMN_GAPS.most);
  const [top, bottom] = extentOf(columns).map((row) => row * ROW_HEIGHT);

  const layout: Layout = { columns: [], boxes: new Map() };
  let left = 0;
  columns.forEach(({ operations: column, rows }, place) => {
    const x = left + widths[place] / 2;
    column.forEach((operation, index) => {
      const y = rows[index] * ROW_HEIGHT;
      const height = BOX_HEIGHT + (operation.note ? NOTE_HEIGHT : 0);
      layout.boxes.set(operation.id, { x, y, width: widthOf(operation), height });
    });
    const [y, height] = [(top + bottom) / 2 - 14, bottom - top + BOX_HEIGHT + 68];
    layout.columns.push({ thread: column[0].thread, x, y, width: widths[place] + 32, height });
    left += widths[place] + gap;
  });
  return layout;
}

/** Makes small changes for as long as they help. */
function arrange(operations: ShownOperation[], edges: Edge[]): Arrangement {
  let columns = byThread(operations).map((column) => ({
    operations: column,
    rows: [...column.keys()],
  }));
  if (edges.length > MOST_ARROWS_ARRANGED || columns.length > MOST_COLUMNS_ARRANGED) return columns;
  let least = clutterOf(columns, edges);
  for (let improved = true; improved;) {
    improved = false;
    for (const changed of [...changesOf(columns)]) {
      const clutter = clutterOf(changed, edges);
      if (clutter < least - 0.05) [columns, least, improved] = [changed, clutter, true];
    }
  }
  return columns;
}

function extentOf(columns: Arrangement): [top: number, bottom: number] {
  const rows = columns.flatMap((column) => column.rows);
  return [Math.min(...rows), Math.max(...rows)];
}

/** With one column moved, or with the lower part of one column a row further up or down. */
function* changesOf(columns: Arrangement): Generator<Arrangement> {
  for (const [index, column] of columns.entries()) {
    for (const place of columns.keys()) {
      if (place !== index) yield columns.toSpliced(index, 1).toSpliced(place, 0, column);
    }
    for (const first of column.rows.keys()) {
      for (const shift of [1, -1]) {
        const rows = column.rows.map((row, at) => (at < first ? row : row + shift));
        if (first === 0 || rows[first] > rows[first - 1])
          yield columns.with(index, { ...column, rows });
      }
    }
  }
}

/** The height and the length of straight arrows, and more where they cross something. */
function clutterOf(columns: Arrangement, arrows: Edge[]): number {
  const cells = new Map<number, Point>();
  columns.forEach(({ operations, rows }, x) => {
    operations.forEach(({ id }, index) => cells.set(id, { x: 2 * x, y: rows[index] }));
  });
  const segments = arrows.map(({ from, to }) => [cells.get(from), cells.get(to)] as [Point, Point]);
  const [top, bottom] = extentOf(columns);
  let clutter = 1.2 * (bottom - top);
  segments.forEach(([start, end], index) => {
    clutter += distance(start, end);
    for (let other = 0; other < index; other++) if (cross([start, end], segments[other])) clutter++;
    for (const cell of cells.values()) {
      const share = (cell.x - start.x) / (end.x - start.x);
      if (share > 0 && share < 1 && distance(between(start, end, share), cell) < 0.3) clutter += 3;
    }
  });
  return clutter;
}
