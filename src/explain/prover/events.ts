import { grainOf } from "../../decide/lowering/cells.js";
import { traitsOf, traitsOfHalf } from "../../decide/lowering/events.js";
import { NONE } from "../../history/history.js";
import { READ, RMW, WRITE } from "../../history/kinds.js";
import { PAIRED } from "../../history/links.js";
import type { ThreadRules } from "../../models/model.js";
import { CONDITIONAL_STORE, LOAD, STORE } from "../../models/rules.js";
import type { OperationPart } from "../explanation.js";
import type { Link, Parts } from "../parts.js";
import type { Span } from "../spans.js";

/** What a proof orders: an operation, a part of one, or a final value. */
export interface Event {
  /** As `Parts` numbers them. */
  id: number;
  part?: OperationPart;
  /** NONE for a final value. */
  thread: number;
  /** The classes of models/rules.ts, and the traits of lowering/events.ts. */
  traits: number;
  marks: number;
  spans: Span[];
  /** By span: the id of the thread's last earlier store to it in the core, or NONE. */
  ownStores: number[];
  links: Link[];
  /** It is the arrival of forwarded bytes, and the load that it belongs to takes their value. */
  forwarded?: true;
}

export const covers = ({ spans }: Event, cell: number): boolean =>
  spans.some((span) => span.cell === cell);

export const overlap = (one: Event, other: Event): boolean =>
  one.spans.some(({ cell }) => covers(other, cell));

export const inThreadOrder = (earlier: Event, later: Event): boolean =>
  earlier.thread === later.thread && earlier.id < later.id;

export const linksTo = ({ links }: Event, id: number, sorts: number): boolean =>
  links.some(({ target, sort }) => target === id && (sort & sorts) !== 0);

/** The events of some parts of a core, in program order. Both lists are ascending. */
export function eventsOf(
  parts: Parts,
  model: ThreadRules,
  core: number[],
  chosen: number[],
): Event[] {
  const { history } = parts;
  const { kinds, threads, marks } = history.columns;
  const links = parts.linksAmong(chosen);
  const wanted = new Set(chosen);
  const lastStores = new Map<string, number>();
  return core.flatMap((id) => {
    const spans = parts.spansOf(id);
    const thread = threads[id] ?? NONE;
    const keys = spans.map(({ cell }) => `${thread} ${cell}`);
    const ownStores = keys.map((key) => lastStores.get(key) ?? NONE);
    if (kinds[id] & WRITE) for (const key of keys) lastStores.set(key, id);
    if (!wanted.has(id)) return [];
    const whole: Event = {
      id,
      thread,
      traits: LOAD,
      marks: marks?.[id] ?? 0,
      spans,
      ownStores,
      links: links.get(id) ?? [],
    };
    if (parts.isFinal(id)) return [whole];
    const isPaired = whole.links.some(({ sort }) => sort & PAIRED);
    whole.traits = traitsOf(history, id) & (isPaired ? ~0 : ~CONDITIONAL_STORE);
    return takenApart(parts, model, whole).flatMap((event) => withForwardedBytes(model, event));
  });
}

function takenApart({ history }: Parts, model: ThreadRules, whole: Event): Event[] {
  const { id, links, spans } = whole;
  const { kinds } = history.columns;
  if (kinds[id] === RMW && model.splitsAtomics) {
    return [
      { ...whole, part: "load", traits: traitsOfHalf(history, id, READ) },
      {
        ...whole,
        traits: traitsOfHalf(history, id, WRITE),
        links: [...links, { target: id, sort: PAIRED }],
      },
    ];
  }
  if (spans.length < 2 || kinds[id] === RMW) return [whole];
  const grains = spans.map(({ offset }) => Math.floor(offset / grainOf(history, id)));
  if (grains[0] === grains.at(-1)) return [whole];
  return [...new Set(grains)].map((grain) => {
    const [first, last] = [grains.indexOf(grain), grains.lastIndexOf(grain)];
    return { ...ofSpans(whole, first, last + 1), part: `byte ${spans[first].offset}` };
  });
}

/** Whether the rules on forwarding hold back only some bytes of an event. */
export function forwardsByByte(model: ThreadRules, { traits, spans }: Event): boolean {
  return model.forwardsByByte === true && !(traits & STORE) && spans.length > 1;
}

function withForwardedBytes(model: ThreadRules, event: Event): Event[] {
  const events = [event];
  event.spans.forEach(({ offset }, index) => {
    if (!forwardsByByte(model, event) || event.ownStores[index] === NONE) return;
    events.push({ ...ofSpans(event, index), part: `forwarded byte ${offset}`, forwarded: true });
  });
  return events;
}

function ofSpans(event: Event, first: number, end = first + 1): Event {
  const { spans, ownStores } = event;
  return { ...event, spans: spans.slice(first, end), ownStores: ownStores.slice(first, end) };
}
