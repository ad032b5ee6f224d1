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
  const { kinds, addresses, addressNames, readValues, writeValues } = columns;
  const storedValues = addressNames.map(() => [0]);
  const loads: { id: number; storesBefore: number }[] = [];
  for (let id = 0; id < length; id++) {
    const stored = storedValues[addresses[id]];
    if (kinds[id] & WRITE) stored.push(writeValues[id]);
    else if (kinds[id] === READ) loads.push({ id, storesBefore: stored.length });
  }
  for (let left = count; left > 0 && loads.length > 0;) {
    const position = random.below(loads.length);
    const { id, storesBefore } = loads[position];
    loads[position] = loads[loads.length - 1];
    loads.pop();
    const others = storedValues[addresses[id]]
      .slice(Math.max(0, storesBefore - REACH), storesBefore + REACH)
      .filter((value) => value !== readValues[id]);
    if (others.length === 0) continue;
    readValues[id] = random.pick(others);
    left--;
  }
}
