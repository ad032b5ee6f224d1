import { NONE, type History } from "../../history/history.js";
import { BEGIN, END, READ, WRITE } from "../../history/kinds.js";
import type { Sources } from "../sources.js";
import type { Violation } from "../../engine/result.js";
import { groupByKey } from "../../base/arrays.js";
import { describeLoad, describeValue } from "./stale-loads.js";
import { completed, named, placeName } from "./steps.js";

/** A history as units: the regions, and each operation outside them. A unit has its first id. */
export class Units {
  /** All ids, thread after thread. */
  readonly ids: Int32Array;
  /** By id: its unit. */
  readonly unitOf: Int32Array;
  /** By id: for a store, the next one to its address in its region. Only the last leaves it. */
  readonly hiddenBy: Int32Array;
  /** By id: for a load, the access to its address before it in its region that settles its value. */
  readonly settledBy: Int32Array;
  /** By unit: where it starts and ends in `ids`. */
  private readonly firsts: Int32Array;
  private readonly ends: Int32Array;

  constructor(readonly history: History) {
    const { kinds, threads, threadIds, addresses, addressNames } = history.columns;
    const column = (): Int32Array => new Int32Array(history.length).fill(NONE);
    this.ids = groupByKey(threads, threadIds.length).members;
    [this.unitOf, this.hiddenBy, this.settledBy] = [column(), column(), column()];
    [this.firsts, this.ends] = [column(), column()];
    const settling = new Int32Array(addressNames.length).fill(NONE);
    for (let place = 0, region = NONE; place < history.length; place++) {
      const id = this.ids[place];
      const kind = kinds[id];
      if (kind === BEGIN) region = id;
      const unit = (this.unitOf[id] = region === NONE ? id : region);
      if (unit === id) this.firsts[unit] = place;
      this.ends[unit] = place + 1;
      if (kind === END) region = NONE;
      if (!(kind & (READ | WRITE))) continue;
      const last = settling[addresses[id]];
      const earlier = last !== NONE && this.unitOf[last] === unit ? last : NONE;
      if (kind & READ) this.settledBy[id] = earlier;
      if (kind & WRITE && earlier !== NONE && kinds[earlier] & WRITE) this.hiddenBy[earlier] = id;
      if (kind & WRITE || earlier === NONE) settling[addresses[id]] = id;
    }
  }

  members(unit: number): Int32Array {
    return this.ids.subarray(this.firsts[unit], this.ends[unit]);
  }

  /** The ids with the stores that they load, and the begin and end of the region of each. */
  enclose(sourceOf: Int32Array, ids: number[]): number[] {
    const all = completed(this.history, sourceOf, ids);
    return completed(this.history, sourceOf, [...all, ...all.map((id) => this.unitOf[id])]);
  }
}

/** Finds a value that breaks the isolation of a region, whatever the order of the regions. */
export function findLeak(units: Units, sources: Sources): Violation | undefined {
  const { history, unitOf, hiddenBy, settledBy } = units;
  const { kinds } = history.columns;
  const leak = (message: string, ids: number[]): Violation => {
    return { kind: "forbidden-value", message, operations: units.enclose(sources.ofRead, ids) };
  };
  const hidden = (store: number): string =>
    `but ${named(history, hiddenBy[store])} overwrites that before its region commits`;
  for (let id = 0; id < history.length; id++) {
    const [source, earlier] = [sources.ofRead[id], settledBy[id]];
    let objection: string | undefined;
    let witness = id;
    if (earlier !== NONE) {
      const settled = kinds[earlier] & WRITE ? earlier : sources.ofRead[earlier];
      if (source === settled) continue;
      objection = `but a region runs in isolation, and ${named(history, earlier)} in it has another value`;
      witness = earlier;
    } else if (source >= 0 && unitOf[source] === unitOf[id]) {
      objection = "before that is stored";
    } else if (source >= 0 && hiddenBy[source] !== NONE) {
      objection = hidden(source);
      witness = hiddenBy[source];
    }
    if (objection)
      return leak(`${describeLoad(history, sources, id)}, ${objection}`, [id, witness]);
  }
  for (const [address, store] of sources.ofFinal) {
    if (store < 0 || hiddenBy[store] === NONE) continue;
    const claim = `${placeName(history, address)} ends with ${describeValue(history, store)}`;
    return leak(`${claim}, ${hidden(store)}`, [store, hiddenBy[store]]);
  }
  return undefined;
}
