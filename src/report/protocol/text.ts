import type { EventLog, ProtocolEvent } from "../../simulator/events/event.js";
import { terminalText } from "../escape.js";
import { accessName, eventName, introduction, lineName, nodeName, stateChange } from "./wording.js";

const HEADINGS = ["cycle", "line", "at", "event", "state", ""];

/** A row for each event, or nothing if there are none. Every line ends with a line break. */
export function eventsText(log: EventLog): string {
  if (log.events.length === 0) return "";
  const hasStates = log.events.some((event) => event.kind === "transition" && event.before);
  const rows = [
    hasStates ? HEADINGS : HEADINGS.with(4, ""),
    ...log.events.map((event) => cellsOf(log, event).map(terminalText)),
  ];
  const widths = HEADINGS.map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column].length), 0),
  );
  const table = rows.map((row) =>
    row
      .map((cell, column) =>
        column < 2 ? cell.padStart(widths[column]) : cell.padEnd(widths[column]),
      )
      .join("  "),
  );
  return [...introduction(log), ...table].map((line) => `  ${line.trimEnd()}\n`).join("");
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
