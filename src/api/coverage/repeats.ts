import { WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN, STORED_UNKNOWN } from "../../history/marks.js";
import type { Stretch } from "./stretch.js";

/** A table of so many stores is emptied, which keeps it in the processor's cache. */
const MOST_STORES = 2 ** 16;

/** Looks for a value that is hidden, or stored where it has been before. */
export class Repeats {
  /** A hash set of the addresses and values of stores. 0 is an empty slot. */
  private fingerprints: Int32Array | undefined = undefined;
  private count = 0;

  /** `placeOf` goes by address. */
  showIn({ history, order }: Stretch, placeOf: Int32Array): boolean {
    const { kinds, addresses, writeValues, marks, initial, positions } = history.columns;
    const room = positions ? MOST_STORES : Math.min(history.length + 1, MOST_STORES);
    const table = (this.fingerprints ??= new Int32Array(2 ** Math.ceil(Math.log2(2 * room))));
    const mask = table.length - 1;
    const hasInitial = initial.size > 0;
    for (let rank = 0; rank < order.length; rank++) {
      const id = order[rank];
      if (marks && marks[id] & (LOADED_UNKNOWN | STORED_UNKNOWN)) return true;
      if (!(kinds[id] & WRITE)) continue;
      const code = writeValues[id];
      if (code === ((hasInitial && initial.get(addresses[id])?.value) || 0)) return true;
      // The code of a large value holds for one stretch only.
      const large = code < 0 && BigInt(history.value(code));
      const low = large ? Number(BigInt.asIntN(32, large)) : code | 0;
      const high = large ? Number(BigInt.asIntN(32, large >> 32n)) : (code / 2 ** 32) | 0;
      const salt = Math.imul(Math.imul(high, 0x85ebca6b) + placeOf[addresses[id]] + 1, 0x9e3779b1);
      const fingerprint = low ^ salt || 1;
      let slot = Math.imul(low + (salt >>> 7), 0xc2b2ae35) >>> Math.clz32(mask);
      for (; table[slot] !== 0; slot = (slot + 1) & mask)
        if (table[slot] === fingerprint) return true;
      table[slot] = fingerprint;
      if (++this.count % MOST_STORES === 0) table.fill(0);
    }
    return false;
  }
}
