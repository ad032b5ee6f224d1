import { INITIAL, NONE, type History } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import type { Sources } from "../sources.js";
import type { Violation } from "../../engine/result.js";
import { grown, IntList } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import { Agreement, type Sighting } from "./agreement.js";
import { Lanes, overPairs } from "./lanes.js";
import { pairingOf } from "./pairing.js";
import type { AccessOrder } from "./stale-loads.js";
import { ViewViolations } from "./view-violations.js";

const INITIAL_LANE = Int32Array.of(INITIAL);

/**
 * Finds a thread whose sightings of a location fit no order of the stores. The history must have
 * no stale load. What is left to rule out is that a thread holds a store that it has moved past.
 */
export function* findBrokenView(
  history: History,
  sources: Sources,
  order: AccessOrder,
): Task<Violation | undefined> {
  const loads = new Lanes(history, (kind) => kind === READ);
  const stores = new Lanes(history, (kind) => kind === WRITE);
  const views = new Views(history, sources, order);
  for (let address = 0; address < history.columns.addressNames.length; address++) {
    const storeLanes = stores.of(address);
    if (storeLanes.length === 0) continue;
    const violation = yield* views.check(address, loads.of(address), storeLanes);
    if (violation) return violation;
  }
  return undefined;
}

/** A view is the moments of one thread's sightings of one address, in order. */
class Views {
  private readonly agreement: Agreement;
  private readonly violations: ViewViolations;
  /** By moment: the store that is held then, for the address at hand. */
  private readonly held: Int32Array;
  /** By thread. They are used again for each address. */
  private readonly moments: IntList[];

  constructor(
    private readonly history: History,
    private readonly sources: Sources,
    private readonly order: AccessOrder,
  ) {
    this.agreement = new Agreement(history, sources.ofRead, order);
    this.violations = new ViewViolations(history, sources, order);
    this.held = grown(sources.ofRead, history.length + 1);
    this.moments = history.columns.threadIds.map(() => new IntList(4));
  }

  *check(address: number, loads: Int32Array[], stores: Int32Array[]): Task<Violation | undefined> {
    const conflict = yield* this.agreement.consider(loads);
    if (conflict) return this.violations.disagreed(...conflict);
    return yield* overPairs(this.gather(address, loads), [INITIAL_LANE, ...stores], (view, lane) =>
      this.findReturn(address, view, lane),
    );
  }

  private gather(address: number, loadLanes: Int32Array[]): Int32Array[] {
    const { history, sources, agreement, held } = this;
    const { meetings } = pairingOf(history);
    const views: IntList[] = [];
    const add = (at: number): void => {
      const view = this.moments[history.columns.threads[at]];
      if (view.length === 0) views.push(view);
      view.push(at);
    };
    for (const lane of loadLanes) lane.forEach(add);
    for (const meeting of agreement.known.view()) {
      for (const arrival of meetings[meeting]) {
        held[arrival] = sources.ofRead[agreement.shownBy[meeting]];
        add(arrival);
      }
    }
    held[history.length] = sources.ofFinal.get(address) ?? NONE;
    return views.map((view) => {
      if (held[history.length] !== NONE) view.push(history.length);
      const sorted = view.view().sort();
      view.length = 0;
      return sorted;
    });
  }

  /** Checks one view against the stores of one thread, or against the initial value. */
  private findReturn(address: number, view: Int32Array, lane: Int32Array): Violation | undefined {
    const { held, violations } = this;
    // The view has placed the first `placed` stores of the lane, the last of them by `placedAt`.
    let placed = 0;
    let placedAt = view[0];
    // The first `before` stores precede the present moment.
    let before = 0;
    for (let first = 0, end = 1; end <= view.length; end++) {
      const since = view[first];
      const until = view[end - 1];
      const source = held[since];
      if (end < view.length && held[view[end]] === source) continue;
      if (placed > 0 && source <= lane[placed - 1] && this.sameThread(source, lane[0])) {
        const [left, other, back] = this.sightingsAt(placedAt, view[first - 1], since);
        return violations.returned(address, left, other, back);
      }
      while (before < lane.length && this.precedes(lane[before], until)) before++;
      const last = before > 0 ? lane[before - 1] : source;
      if (last !== source && this.precedes(since, last)) {
        const [earlier, later] = this.sightingsAt(since, until);
        return violations.ignored(address, earlier, last, later);
      }
      const wasPlaced = placed;
      placed = Math.max(placed, before);
      while (
        placed < lane.length &&
        (lane[placed] === source || this.precedes(lane[placed], source))
      ) {
        placed++;
      }
      if (placed > wasPlaced) placedAt = until;
      first = end;
    }
    return undefined;
  }

  private sightingsAt(...moments: number[]): Sighting[] {
    const { meetingOf } = pairingOf(this.history);
    return moments.map((at) => {
      const source = this.held[at];
      if (at === this.history.length) return { at, source, shownBy: NONE };
      return {
        at,
        source,
        shownBy: meetingOf[at] === NONE ? at : this.agreement.shownBy[meetingOf[at]],
      };
    });
  }

  private sameThread(first: number, second: number): boolean {
    const { threads } = this.history.columns;
    return first === INITIAL ? second === INITIAL : threads[first] === threads[second];
  }

  private precedes(earlier: number, later: number): boolean {
    const end = this.history.length;
    if (later === INITIAL || earlier === end) return false;
    return earlier === INITIAL || later === end || this.order.precedes(earlier, later);
  }
}
