import { IntList } from "../../base/arrays.js";

/** Of the writes offered, those that no other follows. Each of the rest needs no edge of its own. */
export class LatestWrites extends IntList {
  constructor(private readonly order: { reaches(earlier: number, later: number): boolean }) {
    super();
  }

  offer(write: number): void {
    const { items, length, order } = this;
    for (let index = 0; index < length; index++) if (order.reaches(write, items[index])) return;
    this.length = 0;
    for (let index = 0; index < length; index++) {
      if (!order.reaches(items[index], write)) items[this.length++] = items[index];
    }
    this.push(write);
  }
}
