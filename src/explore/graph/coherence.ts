// What the sources of loads say about memory order. It holds in every model with one such order.
import { START, type Cell, type Event, type Reading, type Writing } from "./events.js";
import type { KnownOrder } from "./known-order.js";

/** Places another store to the cell before the source or after the load. False on a cycle. */
export function keepApart(order: KnownOrder, reading: Reading, writing: Writing): boolean {
  const { load, own, source } = reading;
  const other = writing.store;
  if (!source || source === writing || other === START) return true;
  const { store } = source;
  if (load.isMisaligned || store.isMisaligned || other.isMisaligned) return true;
  const end = other.thread === load.thread ? load : (pairedStore(reading) ?? load);
  if (writing === own || order.precedes(other.id, end.id)) return order.add(other.id, store.id);
  return !order.precedes(store.id, other.id) || order.add(end.id, other.id);
}

/** The store that replaces what a load got, with no store of another thread in between. */
export function pairedStore({ load, cell }: Reading): Event | undefined {
  const store = load.partner;
  return store && !store.isMisaligned && store.writings.some((writing) => writing.cell === cell)
    ? store
    : undefined;
}

/** The writings from an index on that a load is not known to be past, newest first. */
export function visibleWritings(order: KnownOrder, reading: Reading, first: number): Writing[] {
  const { load, cell, own } = reading;
  const passed = own ? [own.store.id] : [];
  const visible: Writing[] = [];
  for (let index = cell.writings.length - 1; index >= first; index--) {
    const writing = cell.writings[index];
    const { id, thread } = writing.store;
    if (thread === load.thread && writing !== own) continue;
    if (passed.some((later) => order.precedes(id, later))) continue;
    if (order.precedes(id, load.id)) passed.push(id);
    visible.push(writing);
  }
  return visible;
}

export function isOverwritten(order: KnownOrder, { cell, store }: Writing): boolean {
  const { writings } = cell;
  for (let index = writings.length - 1; index > 0; index--) {
    if (order.precedes(store.id, writings[index].store.id)) return true;
  }
  return false;
}

/** The writings that are not known to be overwritten. */
export function latestWritings(order: KnownOrder, cell: Cell): Writing[] {
  return cell.writings.filter((writing) => !isOverwritten(order, writing));
}
