import { NONE } from "../../history/history.js";
import type { Event, Events } from "./events.js";

/** Nothing about a result is taken on trust, its shape included. */
export const fields = (value: unknown): Record<string, unknown> =>
  typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};

/** Where a witness puts each event. */
export interface Places {
  of(event: Event): number;
}

/** Undefined unless the witness has each id once, and each early part comes once, before its rest. */
export function placesOf(
  events: Events,
  witness: unknown,
  earlyParts: unknown = [],
): Places | undefined {
  const { length } = events.history;
  if (!Array.isArray(witness) || witness.length !== length || !Array.isArray(earlyParts))
    return undefined;
  const wholes = new Int32Array(length).fill(NONE);
  const parts = new Map<string, number>();
  const awaitsPlace = (id: unknown): id is number =>
    Number.isInteger(id) && wholes[id as number] === NONE;
  let [place, early] = [0, 0];
  for (let index = 0; index < length; index++) {
    for (; fields(earlyParts[early]).before === index; early++) {
      const { id, part: given } = fields(earlyParts[early]);
      const part = typeof given === "number" ? `byte ${given}` : given;
      if (!awaitsPlace(id) || part === undefined || parts.has(`${id} ${part}`)) return undefined;
      if (!events.stepsOf(id)[0].some((event) => event.part === part)) return undefined;
      parts.set(`${id} ${part}`, place++);
    }
    const id: unknown = witness[index];
    if (!awaitsPlace(id)) return undefined;
    // The load of an atomic that is not early still comes just before its store.
    wholes[id] = place + 1;
    place += 2;
  }
  if (early < earlyParts.length) return undefined;
  return {
    of: ({ id, part }) =>
      part === undefined ? wholes[id] : (parts.get(`${id} ${part}`) ?? wholes[id] - 1),
  };
}
