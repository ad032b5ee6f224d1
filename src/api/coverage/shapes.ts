import type { Coverage } from "../../engine/coverage.js";
import { INITIAL, NONE } from "../../history/history.js";
import { READ, RMW, WRITE } from "../../history/kinds.js";
import type { Stretch } from "./stretch.js";

/** Two accesses of a thread are a pair if the second is one of so many after the first. */
const REACH = 4;
/** Accesses of two threads race if they are this close in the memory order. */
export const NEAR = 100;

// A bit for each shape of two pairs.
const MESSAGE_PASSING = 1;
const STORE_BUFFERING = 2;
const LOAD_BUFFERING = 4;
const READS_AGAIN = 8;
/** The bit of a shape's relaxed outcome is so much higher. */
const RELAXED_SHIFT = 4;
/** By whether the first and the second access of either pair store. */
const SHAPE_OF_PAIR = [MESSAGE_PASSING, LOAD_BUFFERING, STORE_BUFFERING, MESSAGE_PASSING];

/** More than can be near. */
const KEPT_PAIRS = 512;
const BUCKET_BITS = 13;
// The latest pairs, numbered from KEPT_PAIRS on, in a ring. Each leads to the last of its bucket.
// V8 reaches arrays of a module faster than those of an object.
const buckets = new Int32Array(2 ** BUCKET_BITS);
const firsts = new Int32Array(KEPT_PAIRS);
const seconds = new Int32Array(KEPT_PAIRS);
const secondRanks = new Int32Array(KEPT_PAIRS);
const earlierPairs = new Int32Array(KEPT_PAIRS);

/**
 * Counts the classic shapes of a stretch, whose sources must be known. In the first three, one
 * thread accesses x and then y, and another y and then x, with a load and a store at each address.
 * A shape counts at the later of the two second accesses, and once at most for that access.
 */
export class ShapeFinder {
  /** By address: the latest store so far in memory order. By store: the one before it. */
  private readonly latestStores: Int32Array;
  private readonly earlierStores: Int32Array;
  private pairCount = KEPT_PAIRS;

  constructor(private readonly stretch: Stretch) {
    const { kinds, addressNames } = stretch.history.columns;
    this.latestStores = new Int32Array(addressNames.length).fill(NONE);
    this.earlierStores = new Int32Array(kinds.length);
  }

  countInto(shapes: Coverage["shapes"]): void {
    const { latestStores, earlierStores, stretch } = this;
    const { order } = stretch;
    const { kinds, addresses } = stretch.history.columns;
    const { messagePassing, storeBuffering, loadBuffering } = shapes;
    buckets.fill(0);
    for (let rank = 0; rank < order.length; rank++) {
      const id = order[rank];
      const kind = kinds[id];
      if (!(kind & RMW)) continue;
      const tried = stretch.keys[id] === NONE ? 0 : this.crossings(id, rank);
      messagePassing.tried += tried & 1;
      storeBuffering.tried += (tried >> 1) & 1;
      loadBuffering.tried += (tried >> 2) & 1;
      const relaxed = tried >> RELAXED_SHIFT;
      messagePassing.relaxed += relaxed & 1;
      storeBuffering.relaxed += (relaxed >> 1) & 1;
      loadBuffering.relaxed += relaxed >> 2;
      if (tried & READS_AGAIN && this.racesStore(id)) shapes.readReadCoherence.tried++;
      if (kind === READ) continue;
      if ((kind === RMW || stretch.isConditionalStore(id)) && this.racesStore(id))
        shapes.contendedAtomics.tried++;
      earlierStores[id] = latestStores[addresses[id]];
      latestStores[addresses[id]] = id;
    }
  }

  /** The shapes that an access completes, and those of them that have the relaxed outcome. */
  private crossings(second: number, rank: number): number {
    const { history, previous, keys, keepsAll } = this.stretch;
    const { threads } = history.columns;
    const secondKey = keys[second];
    let { pairCount } = this;
    let tried = 0;
    let first = previous[second];
    for (let step = 0; step < REACH && first !== NONE; step++, first = previous[first]) {
      const firstKey = keys[first];
      if (firstKey === NONE) continue;
      if ((firstKey ^ secondKey) <= 1) {
        if (((firstKey | secondKey) & 1) === 0) tried |= READS_AGAIN;
        continue;
      }
      let pair = buckets[bucketOf(secondKey ^ 1, firstKey ^ 1)];
      for (let rivals = 0; pairCount - pair < KEPT_PAIRS && rivals < REACH;) {
        const slot = pair & (KEPT_PAIRS - 1);
        if (rank - secondRanks[slot] > NEAR) break;
        const start = firsts[slot];
        const end = seconds[slot];
        pair = earlierPairs[slot];
        if (keys[start] !== (secondKey ^ 1) || keys[end] !== (firstKey ^ 1)) continue;
        rivals++;
        if (threads[end] === threads[second]) continue;
        const shape = SHAPE_OF_PAIR[2 * (firstKey & 1) + (secondKey & 1)];
        tried |= shape;
        if (keepsAll) break;
        if (this.precedes(end, first) && this.precedes(second, start))
          tried |= shape << RELAXED_SHIFT;
      }
      const bucket = bucketOf(firstKey, secondKey);
      const slot = pairCount & (KEPT_PAIRS - 1);
      firsts[slot] = first;
      seconds[slot] = second;
      secondRanks[slot] = rank;
      earlierPairs[slot] = buckets[bucket];
      buckets[bucket] = pairCount++;
    }
    this.pairCount = pairCount;
    return tried;
  }

  /**
   * Whether a store is returned by a load, or a load misses a store. The latter must follow from
   * the sources alone, since the witness may have chosen among several orders of the stores.
   */
  private precedes(before: number, after: number): boolean {
    const { history, sources, previous } = this.stretch;
    const { kinds, threads, addresses } = history.columns;
    if (kinds[before] === WRITE) return sources[after] === before;
    const source = sources[before];
    if (source < 0) return source === INITIAL;
    if (threads[source] === threads[after]) return source < after;
    let load = previous[after];
    for (let step = 0; step < REACH && load !== NONE; step++, load = previous[load])
      if (sources[load] === source && addresses[load] === addresses[after]) return true;
    return false;
  }

  /** Whether one of the last stores to its address is another thread's, and near. */
  private racesStore(id: number): boolean {
    const { history, ranks } = this.stretch;
    const { threads, addresses } = history.columns;
    let store = this.latestStores[addresses[id]];
    for (let count = 0; count < REACH && store !== NONE; count++, store = this.earlierStores[store])
      if (threads[store] !== threads[id]) return ranks[id] - ranks[store] <= NEAR;
    return false;
  }
}

function bucketOf(firstKey: number, secondKey: number): number {
  return (
    (Math.imul(firstKey, 0x9e3779b1 | 0) + Math.imul(secondKey, 0x2545f491)) >>> (32 - BUCKET_BITS)
  );
}
