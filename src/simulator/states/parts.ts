// A state of the whole system is a sorted list of parts: the line at each node, the messages, and
// the accesses that are under way. There are few distinct parts, so each is made once, and whatever
// is worked out about it is kept. The search itself then never runs a protocol's code twice.
import type { Line, Message } from "../tables/transitions.js";
import type { Assumptions } from "./assumptions.js";
import { copied, keyOf, type Replace } from "./plain-data.js";

// Of a word, a state keeps only whether it is the latest, an old one, or that of a store under way.
// These numbers stand for that wherever a protocol puts them, in fields of its own too.
export const LATEST = 2 ** 40;
/** Plus a bit for each cache whose load began before it was overwritten, and so may return it. */
export const OLD = 2 * LATEST;
/** Plus its ticket: the value of a store that is under way, and an access's `done`. */
export const STORED = LATEST + 2 ** 10;
export const DONE = LATEST + 2 ** 11;
/** An access has the ticket `TICKETS * cache`, plus 0 for a load, or 1 or 2 for a store. */
export const TICKETS = 3;

/** The fields that hold numbers of caches. If there are others, the search finds no symmetry. */
const CACHE_FIELDS = ["owner", "sharers", "sender", "requester", "thread"];

/** Where a part can be, in the order of a state. Messages are `retried` once their line changes. */
const PLACES = ["line", "stalled", "retried", "ordered", "unordered", "access"] as const;
export type Place = (typeof PLACES)[number];
const RANKS_IN_PLACE = 2 ** 24;

export class Part<Data = unknown> {
  readonly renamed: (Part | undefined)[] = [];
  readonly completed: (Part | undefined)[] = [];
  /** A message as it would be in another place. */
  readonly moved: Partial<Record<Place, Part>> = {};
  /** For each cache, a hash of what it has to do with this part, whatever its number. */
  roles: number[] | undefined;

  constructor(
    readonly id: number,
    readonly place: Place,
    /** Where it is, or where it is going. */
    readonly node: number,
    readonly data: Data,
    /** A state is sorted by this. Parts of one rank are a queue. */
    readonly rank: number,
  ) {}
}

export type LinePart = Part<Line>;
export type MessagePart = Part<Message>;
export type State = Part[];

/** A new number for each cache. */
export interface Renaming {
  id: number;
  to: number[];
}

export class Parts {
  readonly all: Part[] = [];
  /** An estimate of the memory that they take. */
  bytes = 0;
  private readonly byKey = new Map<string, Part>();

  constructor(
    private readonly caches: number,
    private readonly assumptions: Assumptions,
  ) {}

  of<Data>(place: Place, node: number, data: Data): Part<Data> {
    const key = this.keyOf(place, node, data);
    let part = this.byKey.get(key);
    if (!part) {
      const id = this.all.length;
      const channel = place === "ordered" ? (data as Message).sender * (this.caches + 1) : 0;
      const queue = place === "unordered" || place === "access" ? id : channel + node;
      part = new Part(id, place, node, data, PLACES.indexOf(place) * RANKS_IN_PLACE + queue);
      this.all.push(part);
      this.byKey.set(key, part);
      this.bytes += 2000 + 8 * key.length;
    }
    return part as Part<Data>;
  }

  access(ticket: number): Part {
    return this.of("access", Math.floor(ticket / TICKETS), DONE + ticket);
  }

  moved(part: Part, place: Place): Part {
    return (part.moved[place] ??= this.of(place, part.node, part.data));
  }

  /** Takes an access out of some parts, and changes their words to match. False if it is not there. */
  complete(access: Part, parts: Part[]): boolean {
    const place = parts.indexOf(access);
    if (place < 0) return false;
    parts.splice(place, 1);
    const ticket = ticketOf(access);
    const isLoad = ticket % TICKETS === 0;
    let loads = 0;
    if (!this.assumptions.loadsFindLatest) {
      for (const part of parts) {
        if (part.place === "access" && ticketOf(part) % TICKETS === 0) loads |= 1 << part.node;
      }
    } else if (isLoad) return true;
    const aged: Replace = (word) => {
      if (isLoad) return isRecent(word, access.node) ? (word as number) - 2 ** access.node : word;
      return word === LATEST ? OLD + loads : word === STORED + ticket ? LATEST : word;
    };
    const key = loads * TICKETS * this.caches + ticket;
    for (let at = 0; at < parts.length; at++) {
      const { place, node, data, completed } = parts[at];
      parts[at] = completed[key] ??= this.of(place, node, copied(data, aged));
    }
    return true;
  }

  renamed(part: Part, { id, to }: Renaming): Part {
    return (part.renamed[id] ??= this.of(
      part.place,
      to[part.node] ?? part.node,
      copied(part.data, renamer(to)),
    ));
  }

  rolesOf(part: Part): number[] {
    return (part.roles ??= Array.from({ length: this.caches }, (_, cache) => {
      const to = Array.from({ length: this.caches }, (_, other) => (other === cache ? 0 : 1));
      const data = copied(part.data, renamer(to));
      const key = this.keyOf(part.place, to[part.node] ?? part.node, data);
      return [...key].reduce((hash, letter) => mixed(hash, letter.charCodeAt(0)), 0) >> 8;
    }));
  }

  private keyOf(place: Place, node: number, data: unknown): string {
    return (
      place + node + keyOf(place === "line" ? this.assumptions.essence(node, data as Line) : data)
    );
  }
}

/** Whether a word is neither the latest nor that of a store under way. */
export const isOld = (word: unknown): boolean =>
  word !== LATEST && !(typeof word === "number" && word >= STORED && word < DONE);

/** Whether an old word was the latest at some time during the load of this cache. */
export const isRecent = (word: unknown, cache: number): boolean =>
  typeof word === "number" && word >= OLD && ((word >> cache) & 1) === 1;

export const ticketOf = (access: Part): number => (access.data as number) - DONE;

function renamer(to: number[]): Replace {
  return (value, field) => {
    if (typeof value !== "number") return value;
    if (value < STORED) return CACHE_FIELDS.includes(field) ? (to[value] ?? value) : value;
    if (value >= OLD) {
      const loads = to.reduce(
        (bits, renamed, cache) => bits | (((value >> cache) & 1) << renamed),
        0,
      );
      return value < OLD + 2 ** to.length ? OLD + loads : value;
    }
    const cache = Math.floor((value - (value < DONE ? STORED : DONE)) / TICKETS);
    return value + TICKETS * ((to[cache] ?? cache) - cache);
  };
}

export function mixed(hash: number, item: number): number {
  const product = Math.imul(hash ^ item, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Sorts by insertion, which is quick on a list that is nearly sorted, and keeps queues in order. */
export function sortState(state: State): State {
  for (let next = 1; next < state.length; next++) {
    const part = state[next];
    let at = next;
    for (; at > 0 && state[at - 1].rank > part.rank; at--) state[at] = state[at - 1];
    state[at] = part;
  }
  return state;
}

export const isSameList = (one: Part[], other: Part[]): boolean =>
  one.length === other.length && one.every((part, at) => part === other[at]);
