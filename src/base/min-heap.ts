/** A binary heap of indexes into `keys`, smallest key first. */
export class MinHeap {
  private readonly items: number[] = [];

  constructor(private readonly keys: ArrayLike<number>) {}

  /** Infinity when the heap is empty. */
  get smallestKey(): number {
    return this.items.length > 0 ? this.keys[this.items[0]] : Infinity;
  }

  push(item: number): void {
    const { items, keys } = this;
    let slot = items.length;
    while (slot > 0 && keys[items[(slot - 1) >> 1]] > keys[item]) {
      items[slot] = items[(slot - 1) >> 1];
      slot = (slot - 1) >> 1;
    }
    items[slot] = item;
  }

  pop(): number {
    const { items, keys } = this;
    const smallest = items[0];
    const moved = items.pop() as number;
    if (items.length === 0) return smallest;
    let slot = 0;
    for (let child = 1; child < items.length; child = 2 * slot + 1) {
      if (child + 1 < items.length && keys[items[child + 1]] < keys[items[child]]) child++;
      if (keys[items[child]] >= keys[moved]) break;
      items[slot] = items[child];
      slot = child;
    }
    items[slot] = moved;
    return smallest;
  }
}
