import { INITIAL, NONE, type History } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import type { Sources } from "../../problem/sources.js";
import type { Edge, Violation } from "../../result.js";
import type { Task } from "../../runtime/task.js";
import { Agreement, type Sighting } from "./agreement.js";
import { Lanes, overPairs } from "./lanes.js";
import { pairingOf } from "./pairing.js";
import { describeLoad, describeOrder, describeValue, type AccessOrder } from "./stale-loads.js";
import { completed, idsOn, named, placeName } from "./steps.js";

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
  const agreement = new Agreement(history, sources.ofRead, order);
  const views = new Views(history, sources, order);
  for (let address = 0; address < history.columns.addressNames.length; address++) {
    const storeLanes = stores.of(address);
    if (storeLanes.length === 0) continue;
    const loadLanes = loads.of(address);
    const held = yield* agreement.heldAtMeetings(loadLanes);
    for (const pair of held.values()) if (pair.length > 1) return views.disagreed(pair[0], pair[1]);
    const sightings = yield* views.sightings(address, loadLanes, held);
    const violation = yield* overPairs(
      sightings,
      [Int32Array.of(INITIAL), ...storeLanes],
      (view, lane) => views.findReturn(address, view, lane),
    );
    if (violation) return violation;
  }
  return undefined;
}

class Views {
  constructor(
    private readonly history: History,
    private readonly sources: Sources,
    private readonly order: AccessOrder,
  ) {}

  /** Each thread's sightings of an address, in order. */
  *sightings(
    address: number,
    loadLanes: Int32Array[],
    held: Map<number, Sighting[]>,
  ): Task<Sighting[][]> {
    const { history, sources } = this;
    const { threads } = history.columns;
    const views = new Map<number, Sighting[]>();
    for (const lane of loadLanes) {
      const view = Array.from(lane, (at) => ({ at, source: sources.ofRead[at], shownBy: at }));
      views.set(threads[lane[0]], view);
    }
    for (const [meeting, [{ source, shownBy }]] of held) {
      yield;
      for (const at of pairingOf(history).meetings[meeting]) {
        const view = views.get(threads[at]) ?? [];
        views.set(threads[at], view);
        view.push({ at, source, shownBy });
      }
    }
    const source = sources.ofFinal.get(address);
    for (const view of views.values()) {
      view.sort((left, right) => left.at - right.at);
      if (source !== undefined) view.push({ at: history.length, source, shownBy: NONE });
    }
    return [...views.values()];
  }

  /** Checks one view against the stores of one thread, or against the initial value. */
  findReturn(address: number, view: Sighting[], lane: Int32Array): Violation | undefined {
    // The view has placed the first `placed` stores of the lane, the last of them by `placedAt`.
    let placed = 0;
    let placedAt = view[0];
    // The first `before` stores precede the present sighting.
    let before = 0;
    for (let first = 0, end = 1; end <= view.length; end++) {
      const [since, until] = [view[first], view[end - 1]];
      const { source } = since;
      if (end < view.length && view[end].source === source) continue;
      if (placed > 0 && source <= lane[placed - 1] && this.sameThread(source, lane[0])) {
        return this.returned(address, placedAt, view[first - 1], since);
      }
      while (before < lane.length && this.precedes(lane[before], until.at)) before++;
      const last = before > 0 ? lane[before - 1] : source;
      if (last !== source && this.precedes(since.at, last)) {
        return this.ignored(address, since, last, until);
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

  disagreed(first: Sighting, second: Sighting): Violation {
    const loads = `${this.describeShown(first)}, but ${this.describeShown(second)}`;
    const claim = `threads disagree at ${named(this.history, first.at)}: both values are from before it, and after it ${loads}`;
    return this.violation(claim, [], [first, second]);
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

  /** The thread had placed the source of `back` by `placedAt`, and held another store at `other`. */
  private returned(
    address: number,
    placedAt: Sighting,
    other: Sighting,
    back: Sighting,
  ): Violation {
    const { source } = back;
    const target = this.precedes(source, placedAt.at) ? placedAt.at : placedAt.source;
    const direct = source === INITIAL || source === placedAt.source;
    const seen = source === placedAt.source ? [placedAt, other] : [placedAt];
    const moments = [...seen, back].map((sighting) => this.describe(address, sighting));
    const claim = `${this.thread(other)} goes back to a value that it has moved past: ${moments.join("; then ")}`;
    return this.violation(claim, direct ? [] : [this.order.path(source, target)], [...seen, back]);
  }

  private ignored(address: number, since: Sighting, store: number, until: Sighting): Violation {
    const { history, order } = this;
    const moments = `${this.describe(address, since)}; then ${this.describe(address, until)}`;
    const claim = `${this.thread(since)} holds one value both before and after ${named(history, store)}: ${moments}`;
    const paths = [order.path(since.at, store)];
    if (until.at < history.length) paths.push(order.path(store, until.at));
    return this.violation(claim, paths, [since, until]);
  }

  private thread({ at }: Sighting): string {
    return `thread ${this.history.thread(at)}`;
  }

  private describeShown({ shownBy }: Sighting): string {
    return describeLoad(this.history, this.sources, shownBy);
  }

  private describe(address: number, sighting: Sighting): string {
    const { history } = this;
    const { at, source, shownBy } = sighting;
    if (shownBy === at) return this.describeShown(sighting);
    const value = describeValue(history, source);
    if (shownBy === NONE) return `${placeName(history, address)} ends with ${value}`;
    return `${named(history, at)} agrees on ${value}, as ${named(history, shownBy)} shows`;
  }

  private violation(claim: string, paths: Edge[][], sightings: Sighting[]): Violation {
    const { history, order } = this;
    const ids = sightings.flatMap(({ at, source, shownBy }) => {
      const agreed = shownBy !== at && shownBy !== NONE && source !== INITIAL;
      return [at, source, shownBy, ...(agreed ? idsOn(order.path(source, at)) : [])];
    });
    const operations = [...ids, ...idsOn(paths.flat())].filter(
      (id) => id >= 0 && id < history.length,
    );
    return {
      kind: "forbidden-value",
      message: [claim, ...paths.map((path) => describeOrder(history, path))].join("; "),
      operations: completed(history, this.sources.ofRead, operations),
    };
  }
}
