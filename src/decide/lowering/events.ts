import { grown } from "../../base/arrays.js";
import type { History } from "../../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../../history/kinds.js";
import { PAIRED, type Links } from "../../history/links.js";
import {
  ACQUIRE_MARK,
  NO_RETURN,
  PASSES_ALL,
  RELEASE_MARK,
  WEAK_MARK,
} from "../../history/marks.js";
import {
  ACQUIRING,
  ACQUIRING_ATOMIC_STORE,
  ATOMIC_STORE,
  CONDITIONAL_STORE,
  LOAD,
  RELEASING,
  STORE,
  STRONGLY_ACQUIRING,
  STRONGLY_RELEASING,
} from "../../models/rules.js";

// Traits besides the classes that rules name. A full fence has FENCE alone.
export const PARTIAL_FENCE = 1 << 3;
/** The load of an atomic that discards its result, which no fence takes for a load. */
export const DISCARDED = 1 << 4;
/** It is misaligned or split: its pieces form several points, which take effect in any order. */
export const FALLS_APART = 1 << 5;

/**
 * What a model's rules order. An event is an operation, or one half of a split atomic. It has a
 * piece for each cell of memory that it covers, and the pieces are the nodes of a problem.
 */
export interface Events {
  /** A history with an operation for each piece. It is the given one if nothing was cut or split. */
  pieces: History;
  traits: Uint8Array | Uint16Array;
  /** By event, and then the number of pieces. */
  firstPieces: Int32Array;
  /** By piece. */
  eventOfPiece: Int32Array;
  /** By event: its operation in the given history. */
  operations: Int32Array;
  /** Between events. */
  links: Links | undefined;
  /** See OrderingProblem. */
  joinsNext?: Uint8Array;
}

/** Each operation as one event with one piece. `tellsAtomics` gives them ATOMIC_STORE. */
export function wholeEvents(history: History, tellsAtomics: boolean): Events {
  const { kinds, marks, links } = history.columns;
  const same = countingTo(history.length);
  let traits: Events["traits"] = kinds;
  if (marks || links || tellsAtomics) {
    traits = new Uint16Array(kinds.length);
    for (let id = 0; id < kinds.length; id++) traits[id] = traitsOf(history, id);
  }
  return {
    pieces: history,
    traits,
    firstPieces: same,
    eventOfPiece: same,
    operations: same,
    links,
  };
}

export function traitsOf({ columns }: History, id: number): number {
  const kind = columns.kinds[id];
  const marks = columns.marks ? columns.marks[id] : 0;
  if (!(kind & RMW)) return marks & PASSES_ALL ? PARTIAL_FENCE : FENCE;
  const traits = traitsOfAccess(kind, marks);
  // Such a load is a compare-and-swap that failed.
  if (kind === READ && marks & NO_RETURN) return traits | DISCARDED;
  const { links } = columns;
  if (!links || kind !== WRITE) return traits;
  for (let link = links.start[id]; link < links.start[id + 1]; link++) {
    if (links.sorts[link] & PAIRED) return traits | CONDITIONAL_STORE;
  }
  return traits;
}

export function traitsOfAccess(kind: number, marks: number): number {
  let traits = kind === RMW ? LOAD | STORE | ATOMIC_STORE : kind;
  if (marks & ACQUIRE_MARK)
    traits |= marks & WEAK_MARK ? ACQUIRING : ACQUIRING | STRONGLY_ACQUIRING;
  if (marks & RELEASE_MARK)
    traits |= marks & WEAK_MARK ? RELEASING : RELEASING | STRONGLY_RELEASING;
  return traits;
}

export function traitsOfHalf({ columns }: History, id: number, half: number): number {
  return traitsOfAtomicHalf(columns.marks?.[id] ?? 0, half);
}

/** The traits of an atomic's READ half or WRITE half. */
export function traitsOfAtomicHalf(marks: number, half: number): number {
  const discards = marks & NO_RETURN;
  const whole = traitsOfAccess(RMW, marks) & (discards ? ~(ACQUIRING | STRONGLY_ACQUIRING) : ~0);
  if (half === READ)
    return (whole & (LOAD | ACQUIRING | STRONGLY_ACQUIRING)) | (discards ? DISCARDED : 0);
  const both = whole & STRONGLY_ACQUIRING && whole & RELEASING ? ACQUIRING_ATOMIC_STORE : 0;
  return (whole & (STORE | ATOMIC_STORE | RELEASING | STRONGLY_RELEASING)) | both;
}

/** Short histories, which come by the thousand, share one array. */
let counted = new Int32Array(0);
const MOST_SHARED = 1 << 16;

/** An array that holds at least the numbers from 0 to `last`, each at its own index. */
function countingTo(last: number): Int32Array {
  if (last < counted.length) return counted;
  const numbers = grown(counted, last + 1);
  for (let index = counted.length; index <= last; index++) numbers[index] = index;
  if (last < MOST_SHARED) counted = numbers;
  return numbers;
}
