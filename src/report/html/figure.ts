import type { Edge } from "../../engine/result.js";
import { markupText, terminalText } from "../escape.js";
import type { ShownOperation } from "../story.js";
import { routeArrows, type Route } from "./arrows.js";
import type { Box, Point } from "./geometry.js";
import { layOut, NOTE_HEIGHT } from "./layout.js";

const LABEL_CHARACTER_WIDTH = 6.4;
const MARGIN = 6;
/** A wider picture scrolls, and is not shrunk further. */
const LEAST_SCALE = 0.7;

export interface Arrow extends Edge {
  label: string;
  number: number;
  inCycle: boolean;
}

const round = Math.round;
const at = ({ x, y }: Point): string => `${round(x)} ${round(y)}`;

function rectangle({ x, y, width, height }: Box, radius: number): string {
  const corner = `x="${round(x - width / 2)}" y="${round(y - height / 2)}"`;
  return `<rect ${corner} width="${round(width)}" height="${round(height)}" rx="${radius}"/>`;
}

function text({ x, y }: Point, drop: number, content: string, style = ""): string {
  const attributes = `x="${round(x)}" y="${round(y + drop)}"${style && ` class="${style}"`}`;
  return `<text ${attributes}>${markupText(terminalText(content))}</text>`;
}

/** A column for each thread, and labelled arrows, as SVG. */
export function figure(operations: ShownOperation[], arrows: Arrow[]): string {
  const { columns, boxes } = layOut(operations, arrows);
  const boxOf = (id: number): Box => boxes.get(id) as Box;
  const headings = columns.map(({ x, y, height }) => ({
    x,
    y: y - height / 2 + 18,
    width: 70,
    height: 14,
  }));
  const routes = routeArrows(
    arrows.map(({ from, to, label: words }) => ({
      from: boxOf(from),
      to: boxOf(to),
      labelWidth: 32 + LABEL_CHARACTER_WIDTH * words.length,
    })),
    [...boxes.values(), ...headings],
  );
  const shapes = [
    ...columns.map(
      (column, index) =>
        `<g class="lane">${rectangle(column, 10)}${text(headings[index], 4, `thread ${column.thread}`)}</g>`,
    ),
    ...arrows.map(
      (arrow, index) => `<g ${attributesOf(arrow, "arrow")}>${shaft(routes[index])}</g>`,
    ),
    ...operations.map(({ id, place, times, text: content, note, isSuspect }) => {
      const box = boxOf(id);
      const spread = note ? NOTE_HEIGHT / 2 : 0;
      const inside =
        rectangle(box, 6) +
        text(box, -2 - spread, content) +
        (note && text(box, 6, note, "note")) +
        text(box, 14 + spread, place + times, "place");
      return `<g class="operation${isSuspect ? " suspect" : ""}" data-operation="${id}">${inside}</g>`;
    }),
    ...arrows.map(
      (arrow, index) => `<g ${attributesOf(arrow, "label")}>${label(arrow, routes[index])}</g>`,
    ),
  ];
  const dots = routes.flatMap(({ points }) =>
    points.map((point) => ({ ...point, width: 4, height: 4 })),
  );
  const view = boundsOf([...columns, ...routes.map((route) => route.label), ...dots]);
  const size = `width="${view[2]}" style="min-width:${round(LEAST_SCALE * view[2])}px"`;
  return `<svg viewBox="${view.join(" ")}" ${size} role="img" aria-label="The core, with a column for each thread">${shapes.join("")}</svg>`;
}

function attributesOf({ number, reason, inCycle }: Arrow, part: string): string {
  return `class="${part} ${reason}${inCycle ? "" : " support"}" data-arrow="${number}"`;
}

function shaft({ curve: [start, control, end] }: Route): string {
  const angle = (Math.atan2(end.y - control.y, end.x - control.x) * 180) / Math.PI;
  const head = `<path class="head" d="M2 0l-12-5v10z" transform="translate(${at(end)})rotate(${round(angle)})"/>`;
  return `<path class="shaft" d="M${at(start)}Q${at(control)} ${at(end)}"/>${head}`;
}

function label({ number, label: words }: Arrow, { label: box }: Route): string {
  const badge = { x: box.x - box.width / 2 + 10, y: box.y };
  return (
    rectangle(box, 10) +
    `<circle cx="${round(badge.x)}" cy="${round(badge.y)}" r="10"/>` +
    text(badge, 4, `${number}`, "number") +
    text({ x: box.x + 8, y: box.y }, 4, words)
  );
}

function boundsOf(boxes: Box[]): [left: number, top: number, width: number, height: number] {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { x, y, width, height } of boxes) {
    left = Math.min(left, round(x - width / 2 - MARGIN));
    right = Math.max(right, round(x + width / 2 + MARGIN));
    top = Math.min(top, round(y - height / 2 - MARGIN));
    bottom = Math.max(bottom, round(y + height / 2 + MARGIN));
  }
  return [left, top, right - left, bottom - top];
}
