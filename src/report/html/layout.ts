import type { Edge } from "../../engine/result.js";
import { terminalText } from "../escape.js";
import { lanesOf, type ShownOperation } from "../story.js";
import { between, cross, distance, type Box, type Point } from "./geometry.js";

const CHARACTER_WIDTH = 8.5;
const NOTE_CHARACTER_WIDTH = 6.7;
const BOX_HEIGHT = 44;
/** The further line of a box that shows a note. */
export const NOTE_HEIGHT = 16;
const ROW_HEIGHT = 132;
const PAGE_WIDTH = 1140;
/** Room for the labels of arrows between neighbouring lanes. */
const LANE_GAPS = { least: 160, most: 230 };
/** A picture with more arrows or lanes is left as it comes. */
const MOST_ARROWS_ARRANGED = 48;
const MOST_LANES_ARRANGED = 12;

export interface Layout {
  lanes: (Box & { thread: number })[];
  boxes: Map<number, Box>;
}

/** The order of the lanes from the left, and the row of each operation in each. */
type Arrangement = { operations: ShownOperation[]; rows: number[] }[];

/** A lane for each thread, in program order from the top, arranged to keep the arrows clear. */
export function layOut(operations: ShownOperation[], edges: Edge[]): Layout {
  const lanes = arrange(operations, edges);
  const widthOf = ({ text, place, times, note }: ShownOperation): number =>
    22 +
    Math.max(
      CHARACTER_WIDTH * Math.max(terminalText(text).length, (place + times).length),
      NOTE_CHARACTER_WIDTH * terminalText(note).length,
    );
  const widths = lanes.map((lane) => Math.max(...lane.operations.map(widthOf)));
  const spare = widths.reduce((left, width) => left - width, PAGE_WIDTH) / (lanes.length - 1);
  const gap = Math.min(Math.max(spare, LANE_GAPS.least), LANE_GAPS.most);
  const [top, bottom] = extentOf(lanes).map((row) => row * ROW_HEIGHT);

  const layout: Layout = { lanes: [], boxes: new Map() };
  let left = 0;
  lanes.forEach(({ operations: lane, rows }, place) => {
    const x = left + widths[place] / 2;
    lane.forEach((operation, index) => {
      const y = rows[index] * ROW_HEIGHT;
      const height = BOX_HEIGHT + (operation.note ? NOTE_HEIGHT : 0);
      layout.boxes.set(operation.id, { x, y, width: widthOf(operation), height });
    });
    const [y, height] = [(top + bottom) / 2 - 14, bottom - top + BOX_HEIGHT + 68];
    layout.lanes.push({ thread: lane[0].thread, x, y, width: widths[place] + 32, height });
    left += widths[place] + gap;
  });
  return layout;
}

/** Makes small changes for as long as they help. */
function arrange(operations: ShownOperation[], edges: Edge[]): Arrangement {
  let lanes = lanesOf(operations).map((lane) => ({ operations: lane, rows: [...lane.keys()] }));
  if (edges.length > MOST_ARROWS_ARRANGED || lanes.length > MOST_LANES_ARRANGED) return lanes;
  let least = clutterOf(lanes, edges);
  for (let improved = true; improved;) {
    improved = false;
    for (const changed of [...changesOf(lanes)]) {
      const clutter = clutterOf(changed, edges);
      if (clutter < least - 0.05) [lanes, least, improved] = [changed, clutter, true];
    }
  }
  return lanes;
}

function extentOf(lanes: Arrangement): [top: number, bottom: number] {
  const rows = lanes.flatMap((lane) => lane.rows);
  return [Math.min(...rows), Math.max(...rows)];
}

/** With one lane moved, or with the lower part of one lane a row further up or down. */
function* changesOf(lanes: Arrangement): Generator<Arrangement> {
  for (const [index, lane] of lanes.entries()) {
    for (const place of lanes.keys()) {
      if (place !== index) yield lanes.toSpliced(index, 1).toSpliced(place, 0, lane);
    }
    for (const first of lane.rows.keys()) {
      for (const shift of [1, -1]) {
        const rows = lane.rows.map((row, at) => (at < first ? row : row + shift));
        if (first === 0 || rows[first] > rows[first - 1])
          yield lanes.with(index, { ...lane, rows });
      }
    }
  }
}

/** The height and the length of straight arrows, and more where they cross something. */
function clutterOf(lanes: Arrangement, arrows: Edge[]): number {
  const cells = new Map<number, Point>();
  lanes.forEach(({ operations, rows }, x) => {
    operations.forEach(({ id }, index) => cells.set(id, { x: 2 * x, y: rows[index] }));
  });
  const segments = arrows.map(({ from, to }) => [cells.get(from), cells.get(to)] as [Point, Point]);
  const [top, bottom] = extentOf(lanes);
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
