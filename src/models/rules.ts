// Rules as the engine gets them, with bits for the words of language.ts.
import { READ, WRITE } from "../history/kinds.js";

// Classes of accesses. They are bits, so `A | B` is either. An atomic is a load and a store.
export const LOAD = READ;
export const STORE = WRITE;
export const ACCESS = LOAD | STORE;
export const ACQUIRING = 1 << 6;
export const RELEASING = 1 << 7;
/** RCsc: without the `weak` mark. */
export const STRONGLY_ACQUIRING = 1 << 8;
export const STRONGLY_RELEASING = 1 << 9;
/** A store-conditional that succeeded. */
export const CONDITIONAL_STORE = 1 << 10;
/** The store of a read-modify-write. */
export const ATOMIC_STORE = 1 << 11;
/** The store of a read-modify-write that is both a strong acquire and a release. */
export const ACQUIRING_ATOMIC_STORE = 1 << 12;

/** Some classes, with those that they contain. */
export function withSubclasses(classes: number): number {
  if ((classes & ACCESS) === ACCESS) return ~0;
  if (classes & STORE) classes |= CONDITIONAL_STORE | ATOMIC_STORE;
  if (classes & ATOMIC_STORE) classes |= ACQUIRING_ATOMIC_STORE;
  if (classes & ACQUIRING) classes |= STRONGLY_ACQUIRING;
  return classes & RELEASING ? classes | STRONGLY_RELEASING : classes;
}

/** What must hold between two accesses of a thread, besides their program order. */
export const RELATIONS = [
  /** They touch a common byte. */
  "same address",
  /** A fence between them has their kinds in its two sets. */
  "fence between",
  /** The earlier one had its response before the later one's request. */
  "answered first",
  /** The later one loads a byte that the earlier one was the thread's last to store. */
  "local successor",
  /** Both load a byte that the thread does not store in between, and get it from different stores. */
  "different sources",
  /**
   * They load a common byte. It is then not the later load that follows the earlier one, but each
   * store of another thread that overwrites a byte of what the later load returned.
   */
  "read hazard",
] as const;
export type Relation = (typeof RELATIONS)[number];

/** How the operation that has a link leads on to the later access. */
export const CONTINUATIONS = [
  /** The later access is that operation, or any after it. */
  "from there on",
  "local successor",
  /** The later access follows an ISB that is that operation or comes after it. */
  "past an ISB",
  /** The later access follows an acquire that is a local successor of that operation. */
  "past an acquiring successor",
] as const;
export type Continuation = (typeof CONTINUATIONS)[number];

/** An access of the class `earlier` stays ahead of a later one of the class `later`. */
export type Rule = { earlier: number; later: number } & (
  | { when?: Relation; via?: undefined; then?: undefined }
  | {
      /** The sorts of link, from history/links.ts, by which an operation names the earlier access. */
      via: number;
      when?: undefined;
      /** Left out, that operation is the later access itself. */
      then?: Continuation;
    }
);

/** The names are what a proof cites. */
export type Rules = Record<string, Rule>;
