import { NONE, type History } from "../../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import { PAIRED } from "../../history/links.js";
import {
  ACQUIRE_MARK,
  LOADED_UNKNOWN,
  NO_RETURN,
  PASSES_ALL,
  RELEASE_MARK,
  STORED_UNKNOWN,
} from "../../history/marks.js";
import type { Value } from "../../history/operations.js";
import { Memory, type Span } from "./memory.js";

export interface Link {
  target: number;
  sort: number;
}

/** One moment of memory order: an operation, or a part of one. */
export interface Event {
  id: number;
  thread: number;
  /** Such as "load" or "byte 3". Undefined for a whole operation, and for an atomic's store. */
  part: string | undefined;
  /** The operation's. */
  kind: number;
  loads: boolean;
  stores: boolean;
  /** Those of the operation's marks that concern this part. */
  marks: number;
  spans: Span[];
  links: readonly Link[];
  /** For the arrival of some bytes that a wide load may take from its own thread: that load. */
  forwarded: Event | undefined;
  /** In memory order, or NONE. A walk sets it. */
  place: number;
}

const NO_LINKS: readonly Link[] = [];

export const isPartialFence = ({ kind, marks }: Event): boolean =>
  kind === FENCE && (marks & PASSES_ALL) !== 0;

export const covers = ({ spans }: Event, cell: number): boolean =>
  spans.some((span) => span.cell === cell);

export const inThreadOrder = (earlier: Event, later: Event): boolean =>
  earlier.thread === later.thread && earlier.id < later.id;

/** The loads that a store is one atomic or one exclusive pair with. */
export const pairedLoads = ({ links }: Event): number[] =>
  links.filter(({ sort }) => sort & PAIRED).map(({ target }) => target);

export function linksOf({ columns: { links } }: History, id: number): readonly Link[] {
  if (!links || links.start[id] === links.start[id + 1]) return NO_LINKS;
  const found: Link[] = [];
  for (let link = links.start[id]; link < links.start[id + 1]; link++) {
    found.push({ target: links.targets[link], sort: links.sorts[link] });
  }
  return found;
}

/** Cuts the operations of a history into events. */
export class Events {
  readonly memory: Memory;
  private requestTimes: Float64Array | undefined;

  constructor(
    readonly history: History,
    private readonly splitsAtomics: boolean,
  ) {
    this.memory = new Memory(history);
  }

  /** In program order. The events of one step, the parts of a misaligned or split access, have no order. */
  stepsOf(id: number, links = linksOf(this.history, id)): Event[][] {
    const { kinds, threads, marks: allMarks } = this.history.columns;
    const [kind, marks] = [kinds[id], allMarks?.[id] ?? 0];
    const whole: Event = {
      id,
      thread: threads[id],
      part: undefined,
      kind,
      loads: (kind & READ) !== 0,
      stores: (kind & WRITE) !== 0,
      marks,
      spans: kind & RMW ? this.memory.spansOfAccess(id) : [],
      links,
      forwarded: undefined,
      place: NONE,
    };
    if (kind === RMW) return this.splitsAtomics ? halvesOf(whole) : [[whole]];
    if (whole.spans.length < 2) return [[whole]];
    const size = this.memory.partSizeOf(id);
    const parts: Span[][] = [];
    for (const span of whole.spans) (parts[Math.floor(span.offset / size)] ??= []).push(span);
    const events = parts.flatMap((spans) => ({ ...whole, part: `byte ${spans[0].offset}`, spans }));
    return [events.length > 1 ? events : [whole]];
  }

  /** Undefined where the trace does not show it. */
  loadedIn(span: Span, id: number): Value | undefined {
    const { marks, readValues } = this.history.columns;
    return marks && marks[id] & LOADED_UNKNOWN
      ? undefined
      : this.memory.valueIn(span, readValues[id]);
  }

  storedIn(span: Span, id: number): Value | undefined {
    const { marks, writeValues } = this.history.columns;
    return marks && marks[id] & STORED_UNKNOWN
      ? undefined
      : this.memory.valueIn(span, writeValues[id]);
  }

  /** An operation with no request time has the last one given in its thread. */
  requestTimeOf(id: number): number {
    const { requestTimes, threads, threadIds } = this.history.columns;
    if (requestTimes && !this.requestTimes) {
      const given = threadIds.map(() => NONE);
      this.requestTimes = requestTimes.map((time, at) =>
        time === NONE ? given[threads[at]] : (given[threads[at]] = time),
      );
    }
    return this.requestTimes?.[id] ?? NONE;
  }
}

export function forwardedPart(load: Event, span: Span): Event {
  return { ...load, part: `forwarded byte ${span.offset}`, spans: [span], forwarded: load };
}

/** An atomic that discards its result acquires nothing. The store keeps the mark for one rule. */
function halvesOf(atomic: Event): Event[][] {
  const marks = atomic.marks & NO_RETURN ? atomic.marks & ~ACQUIRE_MARK : atomic.marks;
  const links = [...atomic.links, { target: atomic.id, sort: PAIRED }];
  return [
    [{ ...atomic, part: "load", stores: false, marks: marks & ~RELEASE_MARK }],
    [{ ...atomic, loads: false, marks, links }],
  ];
}

/** Thread order. */
export function idsByThread({ columns: { threads, threadIds } }: History): Int32Array[] {
  const counts = new Int32Array(threadIds.length);
  for (let id = 0; id < threads.length; id++) counts[threads[id]]++;
  const ids = Array.from(counts, (count) => new Int32Array(count));
  for (let id = threads.length - 1; id >= 0; id--) ids[threads[id]][--counts[threads[id]]] = id;
  return ids;
}
