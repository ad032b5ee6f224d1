import type { Coverage } from "../../engine/coverage.js";
import { INITIAL, NONE } from "../../history/history.js";
import { READ, RMW, WRITE } from "../../history/kinds.js";
import type { Stretch } from "./stretch.js";

/** Two accesses of a thread are a pair if the second is one of so many after the first. */
const REACH = 4;
/** Accesses of two threads race if they are this close in the memory order. */
export const NEAR = 100;

// A bit for each shape of two pairs, by the kinds in either pair.
const MESSAGE_PASSING = 1;
const STORE_BUFFERING = 2;
const LOAD_BUFFERING = 4;
const CROSSED_SHAPES = [
  ["messagePassing", MESSAGE_PASSING],
  ["storeBuffering", STORE_BUFFERING],
  ["loadBuffering", LOAD_BUFFERING],
] as const;

/**
 * Counts the classic shapes of a stretch, whose sources must be known. In the first three, one
 * thread accesses x and then y, and another y and then x, with a load and a store at each address.
 * A shape counts at the later of the two second accesses, and once at most for that access.
 */
export class ShapeFinder {
  private readonly kinds: Uint8Array;
  private readonly threads: Int32Array;
  private readonly addresses: Int32Array;
  /** By `keyOf`: the latest access so far in memory order. By access: the one before, of its key. */
  private readonly latest: Int32Array;
  private readonly earlier: Int32Array;
  /** By access: a hash of the keys of those that it makes a pair with. It spares most searches. */
  private readonly pairedKeys: Int32Array;
  private relaxed = 0;

  constructor(private readonly stretch: Stretch) {
    const { kinds, threads, addresses, addressNames } = stretch.history.columns;
    this.kinds = kinds;
    this.threads = threads;
    this.addresses = addresses;
    this.latest = new Int32Array(2 * addressNames.length).fill(NONE);
    this.earlier = new Int32Array(kinds.length);
    this.pairedKeys = new Int32Array(kinds.length);
  }

  countInto(shapes: Coverage["shapes"]): void {
    const { kinds, latest, earlier, stretch } = this;
    const { order } = stretch;
    // By set of shapes.
    const [tried, relaxed] = [new Float64Array(8), new Float64Array(8)];
    for (let rank = 0; rank < order.length; rank++) {
      const id = order[rank];
      const kind = kinds[id];
      if (!(kind & RMW)) continue;
      if (kind !== RMW) {
        tried[this.crossings(id, rank)]++;
        relaxed[this.relaxed]++;
      }
      if (kind === READ) {
        if (this.loadsAgain(id) && this.racesStore(id)) shapes.readReadCoherence.tried++;
      } else if ((kind === RMW || stretch.isConditionalStore(id)) && this.racesStore(id))
        shapes.contendedAtomics.tried++;
      const key = this.keyOf(id);
      earlier[id] = latest[key];
      latest[key] = id;
    }
    for (const [name, shape] of CROSSED_SHAPES) {
      for (let set = 0; set < 8; set++) {
        if (set & shape) shapes[name].tried += tried[set];
        if (set & shape) shapes[name].relaxed += relaxed[set];
      }
    }
  }

  /** The address, and whether it stores. A load and a store of one address differ in bit 0. */
  private keyOf(id: number): number {
    return 2 * this.addresses[id] + (this.kinds[id] >> 1);
  }

  /** The shapes that an access completes. Those with the relaxed outcome are left in `relaxed`. */
  private crossings(second: number, rank: number): number {
    const { kinds, threads, addresses, earlier, pairedKeys } = this;
    const { previous, ranks, keepsAll } = this.stretch;
    const wanted = this.keyOf(second) ^ 1;
    let tried = 0;
    let keys = 0;
    this.relaxed = 0;
    let first = previous[second];
    for (let step = 0; step < REACH && first !== NONE; step++, first = previous[first]) {
      if (kinds[first] === RMW || addresses[first] === addresses[second]) continue;
      const key = this.keyOf(first);
      keys |= 1 << key;
      const shape =
        kinds[first] === kinds[second]
          ? MESSAGE_PASSING
          : kinds[first] === WRITE
            ? STORE_BUFFERING
            : LOAD_BUFFERING;
      if (keepsAll && tried & shape) continue;
      let rival = this.latest[key ^ 1];
      for (let count = 0; count < REACH && rival !== NONE; count++, rival = earlier[rival]) {
        if (rank - ranks[rival] > NEAR) break;
        if (!(pairedKeys[rival] & (1 << wanted)) || threads[rival] === threads[second]) continue;
        let start = previous[rival];
        for (let back = 0; back < REACH && start !== NONE; back++, start = previous[start]) {
          if (this.keyOf(start) !== wanted || kinds[start] === RMW) continue;
          tried |= shape;
          if (!keepsAll && this.precedes(rival, first) && this.precedes(second, start))
            this.relaxed |= shape;
        }
      }
    }
    pairedKeys[second] = keys;
    return tried;
  }

  /**
   * Whether a store is returned by a load, or a load misses a store. The latter must follow from
   * the sources alone, since the witness may have chosen among several orders of the stores.
   */
  private precedes(before: number, after: number): boolean {
    const { threads, addresses } = this;
    const { sources, previous } = this.stretch;
    if (this.kinds[before] === WRITE) return sources[after] === before;
    const source = sources[before];
    if (source < 0) return source === INITIAL;
    if (threads[source] === threads[after]) return source < after;
    let load = previous[after];
    for (let step = 0; step < REACH && load !== NONE; step++, load = previous[load])
      if (sources[load] === source && addresses[load] === addresses[after]) return true;
    return false;
  }

  private loadsAgain(id: number): boolean {
    const { previous } = this.stretch;
    const key = this.keyOf(id);
    let first = previous[id];
    for (let step = 0; step < REACH && first !== NONE; step++, first = previous[first])
      if (this.keyOf(first) === key) return true;
    return false;
  }

  /** Whether one of the last stores to its address is another thread's, and near. */
  private racesStore(id: number): boolean {
    const { threads, earlier } = this;
    const { ranks } = this.stretch;
    let store = this.latest[this.keyOf(id) | 1];
    for (let count = 0; count < REACH && store !== NONE; count++, store = earlier[store])
      if (threads[store] !== threads[id]) return ranks[id] - ranks[store] <= NEAR;
    return false;
  }
}
