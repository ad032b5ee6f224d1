import { NONE } from "../../history/history.js";
import type { OrderingProblem } from "../problem.js";
import { firstAtLeast, groupByKey, IntList } from "../../base/arrays.js";

/** A lane is the writes of one chain to one address, in order. Only lanes with a write exist. */
export class WriteLanes {
  /** All writes: by address, then by chain, then in order. */
  readonly writes: Int32Array;
  /** Where each lane starts in `writes`, and then the end of the last. */
  readonly start: Int32Array;
  readonly chains: Int32Array;
  /** The first lane of each address, and then the number of lanes. */
  readonly firstOfAddress: Int32Array;
  private readonly lastAnswers: Int32Array;

  constructor({ addresses, addressCount, chains, chainCount }: OrderingProblem) {
    const byChain = groupByKey(chains, chainCount).members;
    const byAddress = groupByKey(
      byChain.map((write) => addresses[write]),
      addressCount,
    );
    this.writes = byAddress.members.map((index) => byChain[index]);
    this.firstOfAddress = new Int32Array(addressCount + 1);
    const start = new IntList();
    for (let address = 0; address < addressCount; address++) {
      let chain = NONE;
      for (let index = byAddress.start[address]; index < byAddress.start[address + 1]; index++) {
        if (chains[this.writes[index]] !== chain) start.push(index);
        chain = chains[this.writes[index]];
      }
      this.firstOfAddress[address + 1] = start.length;
    }
    this.lastAnswers = start.view().slice();
    this.chains = this.lastAnswers.map((index) => chains[this.writes[index]]);
    start.push(this.writes.length);
    this.start = start.view();
  }

  /** The first lane of an address whose chain is `chain` or a later one. */
  laneFrom(address: number, chain: number): number {
    const { firstOfAddress } = this;
    return firstAtLeast(this.chains, firstOfAddress[address], firstOfAddress[address + 1], chain);
  }

  /** The index in `writes` just past the lane's writes that are below `bound`, a clock's cell. */
  endBelow(lane: number, bound: number): number {
    const { writes } = this;
    const first = this.start[lane];
    const end = this.start[lane + 1];
    // Sweeps move through time, so the answer is nearly always at or beside the last one.
    let index = this.lastAnswers[lane];
    if (index < end && writes[index] < bound) {
      index++;
      if (index < end && writes[index] < bound) index = firstAtLeast(writes, index, end, bound);
    } else if (index > first && writes[index - 1] >= bound) {
      index--;
      if (index > first && writes[index - 1] >= bound) {
        index = firstAtLeast(writes, first, index, bound);
      }
    }
    return (this.lastAnswers[lane] = index);
  }
}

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
