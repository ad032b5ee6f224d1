import { IntList } from "../../base/arrays.js";
import { RMW, WRITE } from "../../history/kinds.js";
import { mayGive, type OpenProblem } from "./open-problem.js";

/** The stores to each address in the order of a log. They lie side by side, to be scanned fast. */
export class LoggedStores {
  /** By address: where its stores start. */
  private readonly start: Int32Array;
  private readonly stores: Int32Array;
  private readonly values: Float64Array;
  /** By access: where the stores end that are logged before it at its address. */
  private readonly ends: Int32Array;
  private readonly found = new IntList();

  constructor(
    private readonly open: OpenProblem,
    log: Int32Array,
  ) {
    const { kinds, addresses } = open.history.columns;
    const { addressCount } = open.problem;
    const start = (this.start = new Int32Array(addressCount + 1));
    for (let id = 0; id < kinds.length; id++) if (kinds[id] & WRITE) start[addresses[id] + 1]++;
    for (let address = 0; address < addressCount; address++) start[address + 1] += start[address];
    this.stores = new Int32Array(start[addressCount]);
    this.values = new Float64Array(start[addressCount]);
    this.ends = new Int32Array(kinds.length);
    this.fill(log);
  }

  /**
   * Going back from a read, it passes `skipped` stores and looks at `count` more. It gives those
   * that may have the read's value, the latest first, in a list that the next call reuses.
   */
  storesOfValue(read: number, skipped: number, count: number): IntList {
    const { found, stores, values } = this;
    const { addresses, readValues } = this.open.history.columns;
    const wanted = readValues[read];
    const end = this.ends[read] - skipped;
    const first = Math.max(this.start[addresses[read]], end - count);
    found.length = 0;
    for (let at = end - 1; at >= first; at--)
      if (mayGive(values[at], wanted)) found.push(stores[at]);
    return found;
  }

  private fill(log: Int32Array): void {
    const { kinds, addresses } = this.open.history.columns;
    const filled = this.start.slice();
    for (let line = 0; line < log.length; line++) {
      const node = log[line];
      if (node >= kinds.length || !(kinds[node] & RMW)) continue;
      const end = (this.ends[node] = filled[addresses[node]]);
      if (!(kinds[node] & WRITE)) continue;
      this.stores[end] = node;
      this.values[end] = this.open.storedValues[node];
      filled[addresses[node]]++;
    }
  }
}
