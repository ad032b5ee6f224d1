// A protocol's events as text. The chart uses the same words.
import { ascendingSet, groupedBy } from "../../base/arrays.js";
import { counted } from "../../base/wording.js";
import { NONE } from "../../history/history.js";
import {
  type EventLog,
  type ProtocolEvent,
  type TransitionEvent,
} from "../../simulator/events/event.js";
import { alignColumns } from "../columns.js";
import { displayedOperation } from "../display.js";
import { terminalText } from "../escape.js";

const HEADINGS = ["cycle", "line", "at", "event", "state", ""];
/** A message's words are shown only for a line of at most this many. */
const MOST_WORDS = 4;

/** A row for each event, or nothing if there are none. Every line ends with a line break. */
export function eventsText(log: EventLog): string {
  if (log.events.length === 0) return "";
  const hasStates = log.events.some((event) => event.kind === "transition" && event.before);
  const rows = [
    hasStates ? HEADINGS : HEADINGS.with(4, ""),
    ...log.events.map((event) => cellsOf(log, event).map(terminalText)),
  ];
  const sentences = introduction(log).map((sentence) => `  ${sentence}\n`);
  return sentences.join("") + alignColumns(rows, HEADINGS.length, 2);
}

function cellsOf(log: EventLog, event: ProtocolEvent): string[] {
  const place = [`${event.cycle}`, lineName(event.line), nodeName(log, event.node)];
  if (event.kind === "access") {
    const { operation } = event;
    const remark = operation === log.stale?.access ? "<- stale" : "";
    return [
      ...place,
      `operation ${operation}: ${accessName(log, operation)}`,
      event.state ?? "",
      remark,
    ];
  }
  const { message, overtakes } = event;
  const journey = message ? ` from ${nodeName(log, message.sender)}, sent at ${message.sent}` : "";
  const remark = overtakes ? `<- overtakes ${overtakes}` : "";
  return [...place, eventName(event) + journey, stateChange(event), remark];
}

export const nodeName = ({ home }: EventLog, node: number): string =>
  node === home ? "home" : `cache ${node}`;

export const linesOf = ({ events }: EventLog): number[] =>
  ascendingSet(events.map(({ line }) => line)).filter((line) => line !== NONE);

export const lineName = (line: number): string => (line === NONE ? "" : `${line}`);

/** Such as "Data [0, 5]". */
export function eventName({ event, message }: TransitionEvent): string {
  const words = message?.words;
  return words && words.length <= MOST_WORDS ? `${event} [${words.join(", ")}]` : event;
}

/** Such as "S -> I", or "IS_D, stalled". */
export function stateChange({ before, after, stalled }: TransitionEvent, arrow = "->"): string {
  if (after === undefined) return `${before}: no cell`;
  if (stalled) return `${before}, stalled`;
  return before === after ? before : `${before} ${arrow} ${after}`;
}

export const accessName = ({ history }: EventLog, id: number): string =>
  displayedOperation(history, id).replace(/ @.*/, "");

/** What the events are, and what went wrong in them if that is known. */
export function introduction(log: EventLog): string[] {
  const { lineSize, stale, events, omitted, history } = log;
  const lines = linesOf(log);
  const holds = (line: number): string => {
    const [first, last] = [line * lineSize, (line + 1) * lineSize - 1];
    return `line ${line} (M[${first}]${last > first ? ` to M[${last}]` : ""})`;
  };
  const subject = lines.length > 4 ? counted(lines.length, "line") : lines.map(holds).join(", ");
  const share = omitted > 0 ? `, in ${events.length} of ${events.length + omitted} events` : "";
  const sentences = [`What the protocol did${subject && ` with ${subject}`}${share}.`];
  if (stale) {
    const named = (id: number): string =>
      `${id} (thread ${history.thread(id)}: ${accessName(log, id)})`;
    sentences.push(`Operation ${named(stale.access)} missed operation ${named(stale.missed)}.`);
  }
  return sentences;
}

/** An indented line for each state, such as "cache S: Load, Inv". */
export function cellRows(cells: string[]): string[] {
  const rows = groupedBy(cells, (cell) => cell.slice(0, cell.lastIndexOf(" ")));
  return Array.from(rows, ([row, members]) => {
    const events = members.map((cell) => cell.slice(row.length + 1));
    return `  ${row}: ${events.join(", ")}`;
  });
}
