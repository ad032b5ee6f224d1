import { HistoryBuilder } from "../../history/builder.js";
import { INITIAL, NONE, type History } from "../../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import type { AccessStep } from "../steps.js";
import { isOpen, START, type Cell, type Event, type Writing } from "./events.js";
import { joined } from "./memory.js";

/** Some events of an execution, as a History. */
export interface Recording {
  history: History;
  /** The events that it has, in the order of their ids. The two of an atomic are one operation. */
  events: Event[];
  /** By the id of an event. */
  operations: number[];
}

/** Loads that still wait for a source are left out. */
export function record(
  threads: readonly (readonly Event[])[],
  finals: readonly Writing[] = [],
): Recording {
  const events = threads.flat().filter((event) => !isOpen(event));
  const builder = new HistoryBuilder({}, events.length);
  const operations: number[] = [];
  for (const event of events) {
    const endsAtomic = event.isHalfOfAtomic && event.step.kind === "store";
    if (!endsAtomic) addOperation(builder, event);
    const id = (operations[event.id] = builder.length - 1);
    for (const { target, sort } of event.step.links) {
      const linked = operations[threads[event.thread][target].id];
      if (linked !== id) builder.addLink(id, linked, sort);
    }
  }
  for (const event of events) {
    const source = wholeSource(event);
    if (source) builder.setSource(operations[event.id], operations[source.id] ?? INITIAL);
  }
  const state = (when: "initial" | "final", { cell, value }: Writing): void => {
    const address = builder.addressIndex(cell.address);
    builder.setMemory(when, address, builder.valueCode(value), 0, cell.width);
  };
  // The widths of these make the lowering cut memory where the explorer has.
  const isCut = events.some(({ readings, writings }) => readings.length + writings.length > 1);
  for (const { writings } of cellsOf(events, finals)) {
    if (isCut || Number(writings[0].value) !== 0) state("initial", writings[0]);
  }
  for (const last of finals) state("final", last);
  return { history: builder.build(), events, operations };
}

function addOperation(builder: HistoryBuilder, event: Event): void {
  const { step, readings } = event;
  const last = event.isHalfOfAtomic ? (event.partner as Event) : event;
  const sources = readings.map(({ source }) => source as Writing);
  const id = builder.add(
    last !== event ? RMW : step.kind === "load" ? READ : step.kind === "store" ? WRITE : FENCE,
    builder.threadIndex(event.thread),
    step.kind === "fence" ? NONE : builder.addressIndex(step.address),
    step.kind === "load" ? builder.valueCode(joined(sources)) : 0,
    last.step.kind === "store" ? builder.valueCode(last.step.value) : 0,
    step.line ?? 0,
  );
  if (step.kind !== "fence" && step.width > 0) builder.setWidth(id, step.width);
  builder.setMarks(id, last.marks);
  if (step.note) builder.setInstruction(id, builder.addNote(step.note));
}

/** The one store that a load got all of, which is the only sort of source that a History names. */
function wholeSource({ readings, step }: Event): Event | undefined {
  const store = readings[0]?.source?.store;
  if (!store || readings.some(({ source }) => source?.store !== store)) return undefined;
  const widthOf = (access: unknown): number => (access as AccessStep<unknown>).width;
  return store === START || widthOf(store.step) === widthOf(step) ? store : undefined;
}

function cellsOf(events: Event[], finals: readonly Writing[]): Set<Cell> {
  const parts = events.flatMap(({ readings, writings }) => [...readings, ...writings]);
  return new Set([...parts, ...finals].map(({ cell }) => cell));
}
