/** Ascending lists of numbers, from which items are taken and put back in the reverse order. */
export class Queues {
  /** A list is a ring through its head, which is numbered after all items. */
  readonly next: Int32Array;
  readonly previous: Int32Array;

  /** `keys` has the list of each item. Without it, all are in one. */
  constructor(
    readonly firstHead: number,
    listCount: number,
    keys?: Int32Array,
  ) {
    const next = (this.next = new Int32Array(firstHead + listCount));
    const previous = (this.previous = new Int32Array(firstHead + listCount));
    for (let head = firstHead; head < next.length; head++) next[head] = previous[head] = head;
    for (let item = 0; item < firstHead; item++) {
      const head = keys === undefined ? firstHead : firstHead + keys[item];
      previous[item] = previous[head];
      next[item] = head;
      previous[head] = next[previous[head]] = item;
    }
  }

  first(list: number): number {
    return this.next[this.firstHead + list];
  }

  take(item: number): void {
    this.next[this.previous[item]] = this.next[item];
    this.previous[this.next[item]] = this.previous[item];
  }

  putBack(item: number): void {
    this.next[this.previous[item]] = this.previous[this.next[item]] = item;
  }
}
