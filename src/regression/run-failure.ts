// What the commands say about the protocol in a run of the simulator that failed.
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { chartHtml } from "../report/protocol/chart.js";
import { eventsText } from "../report/protocol/text.js";
import type { ProtocolEvent } from "../simulator/events/event.js";
import { protocolEvents } from "../simulator/events/log.js";
import { runName, type SimulateOptions } from "../simulator/options.js";
import { SimulationError, type Settings } from "../simulator/protocol.js";
import { placeOf } from "./user-module.js";

const MOST_EVENTS = { ending: 25, violation: 40, chart: 50 };
export const UNREPEATABLE =
  "  The seed gave another run the second time, so there are no events to show. A protocol must\n" +
  "  take its random numbers from machine.random, and keep nothing from one run to the next.\n";

export interface Evidence {
  events?: ProtocolEvent[];
  /** Lines that each end with a line break. */
  text: string;
  html: string;
}

/** The events behind a violation, or without one the last events of a run that could not finish. */
export function evidenceOf(
  options: SimulateOptions,
  withChart: boolean,
  violation?: { history: History; core: number[] },
): Evidence {
  // The protocol has no part in a load that was changed after the run.
  if (violation && options.redirect) return { text: "", html: "" };
  const core = violation?.core;
  const log = protocolEvents(options, { core, limit: MOST_EVENTS[core ? "violation" : "ending"] });
  if (violation ? !isSameRun(log.history, violation.history) : log.finished) {
    return { text: UNREPEATABLE, html: `<pre>${UNREPEATABLE}</pre>` };
  }
  const html = withChart
    ? chartHtml(protocolEvents(options, { core, limit: MOST_EVENTS.chart }))
    : "";
  return { events: log.events.length > 0 ? log.events : undefined, text: eventsText(log), html };
}

function isSameRun(one: History, other: History): boolean {
  const { threads, readValues } = one.columns;
  return (
    one.length === other.length &&
    threads.every((thread, id) => thread === other.columns.threads[id]) &&
    readValues.every((value, id) => value === other.columns.readValues[id])
  );
}

/** The command under which a run that could not finish ends in the same way. */
export function failingCommand(run: Settings): string {
  return runName(run) + (run.invariants ? " --invariants" : "");
}

/** The message of a run that the protocol could not finish. Any other error is thrown on. */
export function failureMessage(error: unknown, { protocol, seed }: SimulateOptions): string {
  if (error instanceof SimulationError) return error.message;
  if (typeof protocol === "string" || !protocol.file || error instanceof InputError) throw error;
  return `seed ${seed}: ${thrownMessage(error, protocol.file)}`;
}

/** What the code in a protocol's file threw, and where. */
export function thrownMessage(error: unknown, protocolFile: string): string {
  const { file, line } = placeOf(error) ?? { file: protocolFile };
  return `the protocol threw at ${file}${line ? `:${line}` : ""}: ${String(error)}`;
}
