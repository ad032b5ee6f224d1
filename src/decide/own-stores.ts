import { groupByKey } from "../base/arrays.js";
import { NONE, type History } from "../history/history.js";
import { WRITE } from "../history/kinds.js";

/** By id: its thread's last earlier store to its address, or NONE. */
export function findOwnStores({ columns, length }: History): Int32Array {
  const { kinds, addresses, addressNames, threads, threadIds } = columns;
  const ownStores = new Int32Array(length).fill(NONE);
  const lastStores = new Int32Array(addressNames.length).fill(NONE);
  const byThread = groupByKey(threads, threadIds.length).members;
  for (let index = 0; index < length; index++) {
    const id = byThread[index];
    if (addresses[id] === NONE) continue;
    const store = lastStores[addresses[id]];
    if (store !== NONE && threads[store] === threads[id]) ownStores[id] = store;
    if (kinds[id] & WRITE) lastStores[addresses[id]] = id;
  }
  return ownStores;
}
