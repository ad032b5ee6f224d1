import type { History } from "../history/history.js";
import { READ, WRITE } from "../history/kinds.js";
import type { Random } from "../base/random.js";

/** How many stores to its address, before or after it in the trace, a load can be moved across. */
const REACH = 3;

/**
 * Gives `count` random loads, or as many as can be, the value of another store near them. The
 * result is often, but not always, a violation.
 */
export function redirectReads({ columns, length }: History, count: number, random: Random): void {
  const { kinds, addresses, addressNames, readValues, writeValues, widths } = columns;
  // Only a store of the load's own width has a value that fits it.
  const storedValues = addressNames.map((): number[][] => []);
  const storedAt = (id: number): number[] =>
    (storedValues[addresses[id]][widths?.[id] ?? 0] ??= [0]);
  const loads: { id: number; storesBefore: number }[] = [];
  for (let id = 0; id < length; id++) {
    if (kinds[id] & WRITE) storedAt(id).push(writeValues[id]);
    else if (kinds[id] === READ) loads.push({ id, storesBefore: storedAt(id).length });
  }
  for (let left = count; left > 0 && loads.length > 0;) {
    const position = random.below(loads.length);
    const { id, storesBefore } = loads[position];
    loads[position] = loads[loads.length - 1];
    loads.pop();
    const others = storedAt(id)
      .slice(Math.max(0, storesBefore - REACH), storesBefore + REACH)
      .filter((value) => value !== readValues[id]);
    if (others.length === 0) continue;
    readValues[id] = random.pick(others);
    left--;
  }
}
