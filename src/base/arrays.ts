export type NumberArray = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float64Array;

/** A longer copy of an array, with the new cells set to `fill`. */
export function grown<T extends NumberArray>(array: T, length: number, fill = 0): T {
  const copy = new (array.constructor as new (length: number) => T)(length);
  copy.set(array);
  if (fill !== 0) copy.fill(fill, array.length);
  return copy;
}

/** For an array that is read before it is written: each untouched page would then fault twice. */
export function zeros(length: number): Int32Array {
  return new Int32Array(length).fill(0);
}

/** A list of 32-bit integers that grows. `items` is replaced when it does. */
export class IntList {
  items: Int32Array;
  length = 0;

  constructor(capacity = 16) {
    this.items = new Int32Array(Math.max(capacity, 1));
  }

  push(item: number): void {
    if (this.length === this.items.length) this.items = grown(this.items, 2 * this.length);
    this.items[this.length++] = item;
  }

  insert(place: number, item: number): void {
    this.push(item);
    for (let at = this.length - 1; at > place; at--) this.items[at] = this.items[at - 1];
    this.items[place] = item;
  }

  pop(): number {
    return this.items[--this.length];
  }

  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}

/** Group `g` is `members[start[g]]` up to, but without, `members[start[g + 1]]`. */
export interface Groups {
  start: Int32Array;
  members: Int32Array;
}

/** The indexes of `keys`, grouped by key and ascending in each group. Negative keys are left out. */
export function groupByKey(keys: Int32Array, groupCount: number): Groups {
  const start = groupEnds(keys, groupCount);
  const members = new Int32Array(start[groupCount]);
  fillGroups(keys, start, members);
  return { start, members };
}

function groupEnds(keys: Int32Array, groupCount: number): Int32Array {
  const ends = zeros(groupCount + 1);
  for (let index = 0; index < keys.length; index++) if (keys[index] >= 0) ends[keys[index]]++;
  for (let group = 1; group <= groupCount; group++) ends[group] += ends[group - 1];
  return ends;
}

/** Fills from the back, which turns each group's end into its start. */
function fillGroups(keys: Int32Array, ends: Int32Array, members: Int32Array): void {
  for (let index = keys.length - 1; index >= 0; index--) {
    if (keys[index] >= 0) members[--ends[keys[index]]] = index;
  }
}

export function membersOf({ start, members }: Groups, group: number): Int32Array {
  return members.subarray(start[group], start[group + 1]);
}

/** The first index from `low` up to `high` whose item is not below `bound`; else `high`. */
export function firstAtLeast(
  sorted: Int32Array | Float64Array,
  low: number,
  high: number,
  bound: number,
): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** `table[index]` for each index. A negative index, such as NONE, stays as it is. */
export function lookedUp(indexes: Int32Array, table: Int32Array): Int32Array {
  // A typed array's own `map` calls its function without inlining it.
  const found = new Int32Array(indexes.length);
  for (let at = 0; at < indexes.length; at++)
    found[at] = indexes[at] < 0 ? indexes[at] : table[indexes[at]];
  return found;
}

/** The place of each item in an order of all the numbers below its length. */
export function ranksOf(order: ArrayLike<number>): Int32Array {
  const ranks = new Int32Array(order.length);
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank;
  return ranks;
}

export function countUpTo(length: number): Int32Array {
  const numbers = new Int32Array(length);
  for (let index = 0; index < length; index++) numbers[index] = index;
  return numbers;
}

export function ascendingSet(numbers: Iterable<number>): number[] {
  return [...new Set(numbers)].sort((left, right) => left - right);
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupedBy<Item, Key>(items: Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items)
    if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups;
}
