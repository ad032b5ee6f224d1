import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { READ, WRITE } from "../history/kinds.js";

export const LATE_INITIAL_VALUE =
  "with a window, an initial value must come before the accesses to its address";

/**
 * A live check is sure of a load's store once a window has passed. So after that, no `init` line may
 * turn up as another source of its value. Throws InputError for one that does.
 */
export function refuseLateRivals({ columns, file, length }: History, window: number): void {
  const { kinds, addresses, readValues, writeValues, lines, initial } = columns;
  const late = new Map(
    [...initial].filter(([, { line, value }]) => line > lines[0] && value !== 0),
  );
  const [loadedEarly, stored] = [new Set<number>(), new Set<number>()];
  for (let id = 0; late.size > 0 && id < length; id++) {
    const stated = late.get(addresses[id]);
    if (!stated) continue;
    const isEarly = lines[id + window] < stated.line;
    if (kinds[id] & READ && readValues[id] === stated.value && isEarly)
      loadedEarly.add(addresses[id]);
    if (kinds[id] & WRITE && writeValues[id] === stated.value) stored.add(addresses[id]);
    if (loadedEarly.has(addresses[id]) && stored.has(addresses[id]))
      throw new InputError(LATE_INITIAL_VALUE, { file, line: stated.line });
  }
}
