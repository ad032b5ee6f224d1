// A message sequence chart: a column for each controller, a row for each event, and time downwards.
import type { EventLog, ProtocolEvent, TransitionEvent } from "../../simulator/events/event.js";
import { markupText, terminalText } from "../escape.js";
import { element, pageHtml, picture, preformatted } from "../html/shell.js";
import {
  accessName,
  eventName,
  eventsText,
  introduction,
  lineName,
  linesOf,
  nodeName,
  stateChange,
} from "./text.js";

// In pixels.
const ROW = 38;
const HEADER = 46;
const GUTTER = 104;
const NARROWEST_COLUMN = 130;
const CHARACTER = 7.4;
const LABEL_GAP = 13;
const HEAD = 8;
/** The chart shrinks to this share of its size before it scrolls. */
const SMALLEST_SCALE = 0.8;
const LINE_INKS = ["blue", "green", "violet", "amber", "grey"];

export const CHART_STYLE = `
.chart { font: 12px system-ui, Arial, sans-serif }
.chart .lifeline { stroke: var(--rule); stroke-width: 2 }
.chart .node { font-size: 13px; font-weight: 600 }
.chart .gutter { fill: var(--faint); text-anchor: end }
.chart .flight { stroke: var(--ink); stroke-width: 1.2; opacity: 0.75 }
.chart .mark { fill: var(--ink) }
.chart .caption { paint-order: stroke; stroke: var(--card); stroke-width: 4; stroke-linejoin: round }
.chart .name { fill: var(--ink); font-weight: 600 }
.chart .state { fill: var(--faint); font-size: 11px }
.chart .notable .flight { stroke-width: 2.6; opacity: 1 }
.chart .notable .state { fill: var(--red) }
.chart .band { fill: var(--lit); opacity: 0.6 }
`;

/** A self-contained page with the events as a message sequence chart. */
export function eventsHtml(log: EventLog): string {
  const title = "seqcheck: protocol events";
  const body = chartHtml(log) || element("p", "The protocol recorded no events.");
  return pageHtml({
    title,
    body: `<section>${element("h1", title)}${body}</section>`,
    style: CHART_STYLE,
  });
}

/** The chart with its caption, or nothing if there are no events. It needs CHART_STYLE. */
export function chartHtml(log: EventLog): string {
  if (log.events.length === 0) return "";
  const [what, ...findings] = introduction(log);
  return [
    element("h3", what),
    ...findings.map((sentence) => element("p", sentence)),
    picture(new Chart(log).svg()),
    `<details><summary>The same as text</summary>${preformatted(eventsText(log))}</details>`,
  ].join("\n");
}

class Chart {
  private readonly columnX = new Map<number, number>();
  private readonly lines: number[];
  private readonly width: number;

  constructor(private readonly log: EventLog) {
    const { events } = log;
    const senders = events.flatMap((event) => messageOf(event)?.sender ?? []);
    const nodes = new Set([...events.map(({ node }) => node), ...senders]);
    let x = GUTTER;
    for (const node of [...nodes].sort((one, other) => one - other)) {
      this.columnX.set(node, x);
      const labels = events.flatMap((event) => (event.node === node ? this.labelsOf(event) : []));
      const longest = labels.reduce((most, label) => Math.max(most, label.length), 0);
      x += Math.max(NARROWEST_COLUMN, Math.ceil(CHARACTER * longest) + 2 * LABEL_GAP);
    }
    this.width = x;
    this.lines = linesOf(log);
  }

  svg(): string {
    const { log, width } = this;
    const height = rowY(log.events.length);
    const lifelines = [...this.columnX].map(
      ([node, x]) =>
        `<path class="lifeline" d="M${x} ${HEADER - 18}V${height}"/>` +
        text("node", x - 6, 16, nodeName(log, node)),
    );
    const rows = log.events.map((event, row) => this.row(event, row));
    const size = `viewBox="0 0 ${width} ${height}" width="${width}" style="min-width:${Math.round(SMALLEST_SCALE * width)}px"`;
    return [
      `<svg class="chart" role="img" aria-label="Message sequence chart" ${size}>`,
      text("gutter", GUTTER - 50, 16, "cycle") + text("gutter", GUTTER - 18, 16, "line"),
      ...rows.map(({ band }) => band),
      ...lifelines,
      // No arrow may cross out a label.
      ...rows.map(({ arrow }) => arrow),
      ...rows.map(({ labels }) => labels),
      "</svg>",
    ].join("\n");
  }

  private row(event: ProtocolEvent, row: number): Record<"band" | "arrow" | "labels", string> {
    const [x, y] = [this.columnX.get(event.node) as number, rowY(row)];
    const isNotable = this.isNotable(event, row);
    const ink = isNotable ? "red" : LINE_INKS.at(this.lines.indexOf(event.line) % LINE_INKS.length);
    const group = (content: string): string =>
      `<g class="event${isNotable ? " notable" : ""}" style="--ink:var(--${ink})">${content}</g>`;
    const [name, state] = this.labelsOf(event);
    const message = messageOf(event);
    const isAccess = event.kind === "access";
    return {
      band: isAccess
        ? `<rect class="band" y="${y - 17}" width="${this.width}" height="${ROW - 3}"/>`
        : "",
      arrow: message
        ? group(arrow(this.columnX.get(message.sender) as number, this.sentY(event, row), x, y))
        : "",
      labels: group(
        text("gutter", GUTTER - 50, y + 4, `${event.cycle}`) +
          text("gutter", GUTTER - 18, y + 4, lineName(event.line)) +
          `<circle class="mark" cx="${x}" cy="${y}" r="${isAccess ? 5 : 3}"/>` +
          text(isAccess ? "name" : "caption name", x + LABEL_GAP, y - 4, name) +
          text(isAccess ? "state" : "caption state", x + LABEL_GAP, y + 13, state),
      ),
    };
  }

  private labelsOf(event: ProtocolEvent): [name: string, state: string] {
    const { log } = this;
    if (event.kind === "access") {
      const remark = event.operation === log.stale?.access ? ", stale" : "";
      const state = event.state ? ` in ${event.state}` : "";
      return [accessName(log, event.operation), `operation ${event.operation}${state}${remark}`];
    }
    const remarks = [stateChange(event, "→"), event.overtakes && `overtakes ${event.overtakes}`];
    return [eventName(event), remarks.filter(Boolean).join(", ")];
  }

  /** The stale access, a missing cell, and both messages of a race at the stale cache. */
  private isNotable(event: ProtocolEvent, row: number): boolean {
    const { events, stale, history } = this.log;
    if (event.kind === "access") return event.operation === stale?.access;
    if (event.after === undefined) return true;
    if (!stale || event.node !== history.thread(stale.access)) return false;
    const sent = event.message?.sent ?? Infinity;
    const overtookIt = (other: ProtocolEvent): boolean =>
      other.kind === "transition" &&
      other.overtakes === event.event &&
      other.node === event.node &&
      other.line === event.line &&
      other.cycle > sent;
    return event.overtakes !== undefined || events.slice(0, row).some(overtookIt);
  }

  /** At the event that sent the message, or between two rows if that event is not shown. */
  private sentY(arrival: ProtocolEvent, row: number): number {
    const { sender, sent } = messageOf(arrival) as Message;
    const earlier = this.log.events.slice(0, row);
    const cause = earlier.findLastIndex(
      (event) =>
        event.kind === "transition" &&
        event.cycle === sent &&
        event.node === sender &&
        event.line === arrival.line &&
        event.origin === (arrival as TransitionEvent).origin,
    );
    return rowY(cause >= 0 ? cause : earlier.findLastIndex(({ cycle }) => cycle <= sent) + 0.5);
  }
}

type Message = NonNullable<TransitionEvent["message"]>;

const messageOf = (event: ProtocolEvent): Message | undefined =>
  event.kind === "transition" ? event.message : undefined;

const rowY = (row: number): number => HEADER + ROW * row;

function text(style: string, x: number, y: number, content: string): string {
  return `<text class="${style}" x="${x}" y="${y}">${markupText(terminalText(content))}</text>`;
}

function arrow(fromX: number, fromY: number, toX: number, toY: number): string {
  const degrees = ((180 / Math.PI) * Math.atan2(toY - fromY, toX - fromX)).toFixed(1);
  const head = `<path class="mark" d="M-3 0l-${HEAD} -4v8z" transform="translate(${toX} ${toY}) rotate(${degrees})"/>`;
  return `<path class="flight" d="M${fromX} ${fromY}L${toX} ${toY}"/>${head}`;
}
