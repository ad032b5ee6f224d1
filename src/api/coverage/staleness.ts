import { grown } from "../../base/arrays.js";
import type { Coverage } from "../../engine/coverage.js";
import { NONE, type Columns } from "../../history/history.js";
import { READ, RMW } from "../../history/kinds.js";
import { LOADED_UNKNOWN } from "../../history/marks.js";
import type { Stretch } from "./stretch.js";

// What is kept of each place. A moment is a time, or else a position in the log.
/** The latest moment of a store that is there or has been loaded there. */
const STORED_AT = 0;
/** The latest moment of a load, and then its position and its line. */
const LOADED_AT = 1;
const FIELDS = 4;

/**
 * Finds the load that misses the oldest store of its address. A witness may put a store that nobody
 * loads far too late, so one counts only if it is also no older than those before it.
 */
export class Staleness {
  stalest: Coverage["stalest"] = undefined;
  private places = new Float64Array(0);

  constructor(readonly unit: "time" | "operations") {}

  /** The sources of the stretch must be known. `placeOf` goes by address. */
  add(stretch: Stretch, placeOf: Int32Array, placeCount: number): void {
    const { order, ranks, sources, keepsAll } = stretch;
    const { columns } = stretch.history;
    const { kinds, addresses, lines, marks, positions } = columns;
    if (this.places.length < FIELDS * placeCount)
      this.places = grown(this.places, FIELDS * placeCount);
    const { places, unit } = this;
    let greatestAge = this.stalest?.age ?? 0;
    for (let rank = 0; rank < order.length; rank++) {
      const id = order[rank];
      // Two masks at one address may have no byte in common.
      if (!(kinds[id] & RMW) || columns.masks?.[id]) continue;
      const moment = this.momentOf(columns, id);
      if (moment === NONE) continue;
      const position = positions ? positions[id] : id;
      const at = FIELDS * placeOf[addresses[id]];
      if (kinds[id] === READ) {
        const source = sources[id];
        if (marks && marks[id] & LOADED_UNKNOWN) continue;
        if (source >= 0 && !keepsAll && ranks[source] > rank) continue;
        if (source >= 0)
          places[at + STORED_AT] = Math.max(places[at + STORED_AT], this.momentOf(columns, source));
        if (moment <= places[at + LOADED_AT]) continue;
        places[at + LOADED_AT] = moment;
        places[at + LOADED_AT + 1] = position;
        places[at + LOADED_AT + 2] = lines[id];
      } else if (moment >= places[at + STORED_AT]) {
        places[at + STORED_AT] = moment;
        if (places[at + LOADED_AT] - moment <= greatestAge) continue;
        const [loadedAt, load, loadLine] = places.subarray(at + LOADED_AT);
        greatestAge = loadedAt - moment;
        const where = loadLine > 0 && { loadLine, missedLine: lines[id] };
        this.stalest = { age: greatestAge, unit, load, missed: position, ...where };
      }
    }
  }

  private momentOf({ positions, requestTimes, responseTimes }: Columns, id: number): number {
    if (this.unit === "operations") return positions ? positions[id] : id;
    if (!requestTimes || !responseTimes) return NONE;
    return requestTimes[id] === NONE ? responseTimes[id] : requestTimes[id];
  }
}
