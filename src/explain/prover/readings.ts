import { INITIAL, NONE } from "../../history/history.js";
import { PAIRED } from "../../history/links.js";
import type { ThreadRules } from "../../models/model.js";
import { LOAD, STORE, type Relation } from "../../models/rules.js";
import type { Parts } from "../parts.js";
import type { Span } from "../spans.js";
import { inThreadOrder, linksTo, overlap, type Event } from "./events.js";

// Every model with a memory order has these two besides its own rules.
export const ATOMICITY = "atomicity: no other thread stores inside an atomic or exclusive pair";
export const LOAD_VALUE = "load value: a load passes its thread's store only by returning it";

/** What a load or a final value takes from one cell. Nodes are indexes of events. */
export interface Reading {
  node: number;
  span: Span;
  /** The id of its thread's last earlier store to the cell, or NONE. */
  ownStore: number;
  /** The nodes that could be its source, and INITIAL if that could. */
  choices: number[];
  /** The nodes that precede every store of another thread which overwrites its source. */
  guards: { node: number; rule: string }[];
}

export function ruleFor({ keeps }: ThreadRules, relation: Relation): string | undefined {
  return Object.entries(keeps).find(
    ([, rule]) => rule.via === undefined && rule.when === relation,
  )?.[0];
}

export function storesByCell(events: Event[]): Map<number, number[]> {
  const storesTo = new Map<number, number[]>();
  events.forEach(({ traits, spans }, node) => {
    for (const { cell } of spans) {
      const stores = storesTo.get(cell) ?? [];
      storesTo.set(cell, stores);
      if (traits & STORE) stores.push(node);
    }
  });
  return storesTo;
}

/** A reading whose possible sources are not all among the events is left out, and so free. */
export function readingsOf(
  parts: Parts,
  model: ThreadRules,
  events: Event[],
  coreIsWhole: boolean,
): Reading[] {
  const storesTo = storesByCell(events);
  const hazard = ruleFor(model, "read hazard");
  const comparesLoads = ruleFor(model, "different sources") !== undefined;
  const guardsOf = (load: Event): Reading["guards"] =>
    events.flatMap((other, node) => {
      if (linksTo(other, load.id, PAIRED)) return [{ node, rule: ATOMICITY }];
      const isHazard = other.traits & LOAD && inThreadOrder(other, load) && overlap(other, load);
      return hazard && isHazard && load.thread !== NONE && load.spans.length > 1
        ? [{ node, rule: hazard }]
        : [];
    });
  return events.flatMap((event, node) => {
    if (!(event.traits & LOAD) || event.forwarded) return [];
    const guards = guardsOf(event);
    return event.spans.flatMap((span, index) => {
      const stores = (storesTo.get(span.cell) as number[]).filter(
        (at) => events[at].id !== event.id,
      );
      const nodeOf = new Map(stores.map((at) => [events[at].id, at])).set(INITIAL, INITIAL);
      const isFree =
        span.loaded === undefined && !(coreIsWhole && (comparesLoads || guards.length > 0));
      const sources =
        span.loaded === undefined
          ? [INITIAL, ...stores.map((at) => events[at].id)]
          : parts.sourcesOf(event.id, span);
      const choices = sources.map((id) => nodeOf.get(id) ?? NONE);
      if (isFree || choices.includes(NONE)) return [];
      return [{ node, span, ownStore: event.ownStores[index], choices, guards }];
    });
  });
}
