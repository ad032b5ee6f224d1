import { grown } from "../../base/arrays.js";
import type { Coverage } from "../../engine/coverage.js";
import { NONE } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import { LOADED_UNKNOWN } from "../../history/marks.js";
import type { Stretch } from "./stretch.js";

/** Finds the load that is latest in the log beside a store of its address that it misses. */
export class Staleness {
  stalest: Coverage["stalest"] = undefined;
  /** By place, of the latest load so far: its moment plus 1, its position and its line. */
  private loads = new Float64Array(0);

  /** A moment is a time, or else a position in the log. */
  constructor(readonly unit: "time" | "operations") {}

  /** The sources of the stretch must be known. `placeOf` goes by address. */
  add({ history, order, ranks, sources }: Stretch, placeOf: Int32Array, placeCount: number): void {
    const { kinds, addresses, lines, marks, positions, requestTimes, responseTimes } =
      history.columns;
    if (this.loads.length < 3 * placeCount) this.loads = grown(this.loads, 3 * placeCount);
    const { loads, unit } = this;
    const isTimed = unit === "time";
    let greatestAge = this.stalest?.age ?? 0;
    for (let rank = 0; rank < order.length; rank++) {
      const id = order[rank];
      const kind = kinds[id];
      if (kind !== READ && !(kind & WRITE)) continue;
      const position = positions ? positions[id] : id;
      let moment = isTimed ? NONE : position;
      if (isTimed && requestTimes && responseTimes)
        moment = requestTimes[id] === NONE ? responseTimes[id] : requestTimes[id];
      if (moment === NONE) continue;
      const at = 3 * placeOf[addresses[id]];
      if (kind === READ) {
        const isBuffered = sources[id] >= 0 && ranks[sources[id]] > rank;
        if (moment < loads[at] || isBuffered || (marks && marks[id] & LOADED_UNKNOWN)) continue;
        loads[at] = moment + 1;
        loads[at + 1] = position;
        loads[at + 2] = lines[id];
      } else if (loads[at] - 1 - moment > greatestAge) {
        const age = (greatestAge = loads[at] - 1 - moment);
        const where = lines[id] > 0 && { loadLine: loads[at + 2], missedLine: lines[id] };
        this.stalest = { age, unit, load: loads[at + 1], missed: position, ...where };
      }
    }
  }
}
