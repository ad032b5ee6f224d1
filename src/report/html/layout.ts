import type { Edge } from "../../result.js";
import { terminalText } from "../escape.js";
import { lanesOf, type ShownOperation } from "../story.js";
import { between, cross, distance, type Box, type Point } from "./geometry.js";

const CHARACTER_WIDTH = 8.5;
const BOX_HEIGHT = 44;
const ROW_HEIGHT = 124;
/** Room for a label on an arrow between neighbouring lanes. */
const LANE_GAP = 168;
const NARROW_LANE_GAP = 110;
const LANES_THAT_FIT = 4;
/** A picture with more arrows is left as it comes. */
const MOST_ARROWS_ARRANGED = 48;

export interface Layout {
  lanes: (Box & { thread: number })[];
  boxes: Map<number, Box>;
}

/** The order of the lanes from the left, and the row of each operation in each. */
type Arrangement = { operations: ShownOperation[]; rows: number[] }[];

/** A lane for each thread, in program order from the top, arranged to keep the arrows clear. */
export function layOut(operations: ShownOperation[], edges: Edge[]): Layout {
  let lanes: Arrangement = lanesOf(operations).map((lane) => ({
    operations: lane,
    rows: [...lane.keys()],
  }));
  const rowCount = Math.max(...lanes.map(({ rows }) => rows.length));
  const arrows = [...new Map(edges.map((edge) => [`${edge.from} ${edge.to}`, edge])).values()];
  let least = clutterOf(lanes, arrows);
  for (let improved = arrows.length <= MOST_ARROWS_ARRANGED && lanes.length <= 12; improved;) {
    improved = false;
    for (const changed of [...changesOf(lanes, rowCount)]) {
      const clutter = clutterOf(changed, arrows);
      if (clutter < least - 0.05) [lanes, least, improved] = [changed, clutter, true];
    }
  }

  const layout: Layout = { lanes: [], boxes: new Map() };
  const gap = lanes.length > LANES_THAT_FIT ? NARROW_LANE_GAP : LANE_GAP;
  const bottom = (rowCount - 1) * ROW_HEIGHT;
  let left = 0;
  for (const { operations: lane, rows } of lanes) {
    const widths = lane.map(
      ({ text, place }) => 22 + CHARACTER_WIDTH * Math.max(terminalText(text).length, place.length),
    );
    const width = Math.max(...widths);
    const x = left + width / 2;
    lane.forEach(({ id }, index) => {
      layout.boxes.set(id, {
        x,
        y: rows[index] * ROW_HEIGHT,
        width: widths[index],
        height: BOX_HEIGHT,
      });
    });
    layout.lanes.push({
      thread: lane[0].thread,
      x,
      y: bottom / 2 - 14,
      width: width + 32,
      height: bottom + BOX_HEIGHT + 60,
    });
    left += width + gap;
  }
  return layout;
}

/** With one lane moved, or with the lower part of one lane a row further up or down. */
function* changesOf(lanes: Arrangement, rowCount: number): Generator<Arrangement> {
  for (const [index, lane] of lanes.entries()) {
    for (const place of lanes.keys()) {
      if (place !== index) yield lanes.toSpliced(index, 1).toSpliced(place, 0, lane);
    }
    for (const first of lane.rows.keys()) {
      for (const shift of [1, -1]) {
        const rows = lane.rows.map((row, at) => (at < first ? row : row + shift));
        const fits = rows[first] > (rows[first - 1] ?? -1) && rows[rows.length - 1] < rowCount;
        if (fits) yield lanes.with(index, { ...lane, rows });
      }
    }
  }
}

/** The length of straight arrows, with penalties where they cross each other or an operation. */
function clutterOf(lanes: Arrangement, arrows: Edge[]): number {
  const cells = new Map<number, Point>();
  lanes.forEach(({ operations, rows }, x) => {
    operations.forEach(({ id }, index) => cells.set(id, { x: 2 * x, y: rows[index] }));
  });
  const segments = arrows.map(({ from, to }) => [cells.get(from), cells.get(to)] as [Point, Point]);
  let clutter = 0;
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
