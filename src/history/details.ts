// The widths, marks and links of an operation, between its plain object and the columns.
import { FENCE, READ, RMW, WRITE } from "./kinds.js";
import {
  CONTROL,
  DATA,
  DEPENDENCY_SORTS,
  linkedFrom,
  PAIRED,
  PICK_CONTROL,
  PICK_DATA,
  type Dependencies,
  type Links,
} from "./links.js";
import {
  ACQUIRE_MARK,
  fenceMarks,
  fenceSets,
  LOADED_UNKNOWN,
  NO_RETURN,
  RELEASE_MARK,
  splitMarks,
  splitOf,
  STORED_UNKNOWN,
  WEAK_MARK,
  type FenceSets,
} from "./marks.js";
import type { AtomicDetails, WriteDetails } from "./operations.js";

/** Every detail that some kind of operation has. */
export type Details = AtomicDetails & WriteDetails & FenceSets;

type Flag = "acquire" | "release" | "weak" | "noReturn" | "unknownOld" | "unknownValue";

const ORDERING_FLAGS = { acquire: ACQUIRE_MARK, release: RELEASE_MARK, weak: WEAK_MARK };

/** By kind, the fields that are true or absent, with their marks. */
export const FLAGS: Record<number, Partial<Record<Flag, number>> | undefined> = {
  [READ]: { ...ORDERING_FLAGS, unknownValue: LOADED_UNKNOWN },
  [WRITE]: { ...ORDERING_FLAGS, unknownValue: STORED_UNKNOWN },
  [RMW]: {
    ...ORDERING_FLAGS,
    noReturn: NO_RETURN,
    unknownOld: LOADED_UNKNOWN,
    unknownValue: STORED_UNKNOWN,
  },
};

/** Whether an operation of this kind can have a link of this one sort. */
export function takesLink(kind: number, sort: number): boolean {
  if (sort & (CONTROL | PICK_CONTROL)) return kind === FENCE || (kind & RMW) !== 0;
  if (sort === PAIRED) return kind === WRITE;
  return (kind & (sort & (DATA | PICK_DATA) ? WRITE : RMW)) !== 0;
}

export function marksOf(kind: number, details: Details): number {
  if (kind === FENCE) return fenceMarks(details);
  let marks = splitMarks(details.split ?? 0);
  const flags = FLAGS[kind];
  for (const flag in flags) if (details[flag as Flag]) marks |= flags[flag as Flag] ?? 0;
  return marks;
}

export function detailsOfMarks(kind: number, marks: number): Details {
  if (kind === FENCE) return fenceSets(marks);
  const present = Object.entries(FLAGS[kind] ?? {}).filter(([, mark]) => marks & mark);
  const flags = Object.fromEntries(present.map(([flag]) => [flag, true]));
  return splitOf(marks) ? { ...flags, split: splitOf(marks) } : flags;
}

export function detailsOfLinks(links: Links, id: number): Details {
  const details: Details = {};
  if (links.start[id] === links.start[id + 1]) return details;
  for (const [name, sort] of Object.entries(DEPENDENCY_SORTS)) {
    const targets = linkedFrom(links, id, sort);
    if (targets.length > 0) (details.dependsOn ??= {})[name as keyof Dependencies] = targets;
  }
  for (const load of linkedFrom(links, id, PAIRED)) details.pairedWith = load;
  return details;
}

/** Gives the operations that `details` names their new ids, and drops those whose new id is negative. */
export function renumber(details: Details, newIds: ArrayLike<number>): void {
  const { from, pairedWith, dependsOn } = details;
  if (typeof from === "number") details.from = newIds[from];
  if (pairedWith !== undefined) {
    details.pairedWith = newIds[pairedWith] < 0 ? undefined : newIds[pairedWith];
  }
  for (const name in dependsOn) {
    const sort = name as keyof Dependencies;
    dependsOn[sort] = dependsOn[sort]?.map((id) => newIds[id]).filter((id) => id >= 0);
  }
}
