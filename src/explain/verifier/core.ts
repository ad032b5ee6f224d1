import { INITIAL, NONE } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import { CONTROL, PICK_CONTROL } from "../../history/links.js";
import type { Value } from "../../history/operations.js";
import { linksOf, type Event, type Events, type Link } from "./events.js";

/** A load's id, or the name of an address for its final value. */
export type ReaderKey = number | string;

/** What a reader took from one cell. */
export interface Reading {
  reader: ReaderKey;
  cell: number;
  offset: number;
  value: Value | undefined;
}

/**
 * Operations that hold every store which could have given one of their loads a byte, and for a load
 * of an unknown value, every store that it could forward. If a model allows a history then it allows
 * such a core by itself, so a proof reasons about the core alone.
 */
export class Core {
  readonly finals: Reading[] = [];
  private readonly eventsById = new Map<unknown, Event[]>();
  private readonly links = new Map<number, Link[]>();
  private readonly readings = new Map<ReaderKey, Reading[]>();
  /** By cell: the value that each store of the core gives it. */
  private readonly stores = new Map<number, Map<number, Value | undefined>>();
  private readonly sources = new Map<Reading, number[]>();

  private constructor(
    readonly events: Events,
    readonly ids: number[],
  ) {
    for (const id of ids) this.add(id);
  }

  /** Undefined unless these are such a core. */
  static of(events: Events, ids: unknown, finals: unknown): Core | undefined {
    const { length, columns } = events.history;
    if (!isAscending(ids, length) || !Array.isArray(finals)) return undefined;
    const core = new Core(events, ids);
    const named = new Set(finals);
    const addresses = [...columns.final.keys()].filter((at) =>
      named.has(String(columns.addressNames[at])),
    );
    for (const address of addresses) core.addFinal(address);
    core.gatherLinks();
    return addresses.length === finals.length && core.hasItsStores() ? core : undefined;
  }

  eventsOf(id: unknown): Event[] {
    return this.eventsById.get(id) ?? [];
  }

  /** With the branches of the operations that are left out before it. */
  linksOf(id: number): readonly Link[] {
    return this.links.get(id) ?? [];
  }

  readingsOf(reader: ReaderKey): Reading[] {
    return this.readings.get(reader) ?? [];
  }

  possibleSources(reading: Reading): number[] {
    let possible = this.sources.get(reading);
    if (possible) return possible;
    const { reader, cell, value } = reading;
    const couldGive = (id: number): boolean =>
      id !== reader && (value === undefined || (this.valueOf(id, cell) ?? value) === value);
    const named = this.namedSourceOf(reader);
    possible =
      named === NONE
        ? [INITIAL, ...(this.stores.get(cell)?.keys() ?? [])].filter(couldGive)
        : [named];
    this.sources.set(reading, possible);
    return possible;
  }

  private valueOf(store: number, cell: number): Value | undefined {
    return store === INITIAL
      ? this.events.memory.initialValue(cell)
      : this.stores.get(cell)?.get(store);
  }

  private namedSourceOf(reader: ReaderKey): number {
    return typeof reader === "number"
      ? (this.events.history.columns.namedSources?.[reader] ?? NONE)
      : NONE;
  }

  private add(id: number): void {
    const { events } = this;
    const ofOperation = events.stepsOf(id).flat();
    const readings: Reading[] = [];
    for (const { spans, loads, stores } of ofOperation) {
      for (const span of spans) {
        const { cell, offset } = span;
        if (loads) readings.push({ reader: id, cell, offset, value: events.loadedIn(span, id) });
        if (stores)
          this.stores.set(
            cell,
            (this.stores.get(cell) ?? new Map()).set(id, events.storedIn(span, id)),
          );
      }
    }
    this.eventsById.set(id, ofOperation);
    this.readings.set(id, readings);
  }

  private addFinal(address: number): void {
    const { history, memory } = this.events;
    const reader = String(history.columns.addressNames[address]);
    const readings = memory
      .stated("final", address)
      .map(([{ cell, offset }, value]) => ({ reader, cell, offset, value }));
    this.readings.set(reader, readings);
    this.finals.push(...readings);
  }

  private gatherLinks(): void {
    const { history } = this.events;
    const { links, threads, threadIds } = history.columns;
    const waiting = threadIds.map((): Link[] => []);
    for (let id = 0; links && id < history.length; id++) {
      const stays = this.eventsById.has(id);
      for (const { target, sort: given } of linksOf(history, id)) {
        const sort = stays ? given : given & (CONTROL | PICK_CONTROL);
        if (sort !== 0 && this.eventsById.has(target)) waiting[threads[id]].push({ target, sort });
      }
      if (stays) this.links.set(id, waiting[threads[id]].splice(0));
    }
  }

  private hasItsStores(): boolean {
    const { events } = this;
    const { kinds, threads } = events.history.columns;
    /** By cell. */
    const valuesRead = new Map<number, Set<Value | undefined>>();
    for (const { reader, cell, value } of [...this.readings.values()].flat()) {
      const named = this.namedSourceOf(reader);
      if (named >= 0 && !this.eventsById.has(named)) return false;
      if (named === NONE) valuesRead.set(cell, (valuesRead.get(cell) ?? new Set()).add(value));
    }
    /** The threads and cells whose last store is left out. */
    const unforwarded = new Set<string>();
    for (let id = 0; id < kinds.length; id++) {
      const stays = this.eventsById.has(id);
      for (const { cell, value } of stays && kinds[id] & READ ? this.readingsOf(id) : []) {
        if (value === undefined && unforwarded.has(`${threads[id]} ${cell}`)) return false;
      }
      if (!(kinds[id] & WRITE)) continue;
      for (const span of events.memory.spansOfAccess(id)) {
        const read = valuesRead.get(span.cell);
        if (!read) continue;
        if (read.has(undefined))
          unforwarded[stays ? "delete" : "add"](`${threads[id]} ${span.cell}`);
        const value = events.storedIn(span, id);
        const isRead =
          value === undefined ? read.size > Number(read.has(undefined)) : read.has(value);
        if (isRead && !stays) return false;
      }
    }
    return true;
  }
}

export function isAscending(ids: unknown, limit: number): ids is number[] {
  if (!Array.isArray(ids)) return false;
  let last = -1;
  for (const id of ids as number[]) {
    if (!Number.isInteger(id) || id <= last || id >= limit) return false;
    last = id;
  }
  return true;
}
