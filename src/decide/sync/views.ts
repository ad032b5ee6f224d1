import { grown, IntList } from "../../base/arrays.js";
import type { Task } from "../../base/task.js";
import type { Edge, Violation } from "../../engine/result.js";
import { INITIAL, NONE, type History } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import type { Sources } from "../sources.js";
import { Agreement, type Sighting } from "./agreement.js";
import { Tracks, overPairs } from "./tracks.js";
import { pairingOf } from "./pairing.js";
import { describeLoad, describeOrder, describeValue, type AccessOrder } from "./stale-loads.js";
import { completed, idsOn, named, placeName } from "./steps.js";

const INITIAL_TRACK = Int32Array.of(INITIAL);

/**
 * Finds a thread whose sightings of a location fit no order of the stores. The history must have
 * no stale load. What is left to rule out is that a thread holds a store that it has moved past.
 */
export function* findBrokenView(
  history: History,
  sources: Sources,
  order: AccessOrder,
): Task<Violation | undefined> {
  const loads = new Tracks(history, (kind) => kind === READ);
  const stores = new Tracks(history, (kind) => kind === WRITE);
  const views = new Views(history, sources, order);
  for (let address = 0; address < history.columns.addressNames.length; address++) {
    const storeTracks = stores.of(address);
    if (storeTracks.length === 0) continue;
    const violation = yield* views.check(address, loads.of(address), storeTracks);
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
    return yield* overPairs(
      this.gather(address, loads),
      [INITIAL_TRACK, ...stores],
      (view, track) => this.findReturn(address, view, track),
    );
  }

  private gather(address: number, loadTracks: Int32Array[]): Int32Array[] {
    const { history, sources, agreement, held } = this;
    const { meetings } = pairingOf(history);
    const views: IntList[] = [];
    const add = (at: number): void => {
      const view = this.moments[history.columns.threads[at]];
      if (view.length === 0) views.push(view);
      view.push(at);
    };
    for (const track of loadTracks) track.forEach(add);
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
  private findReturn(address: number, view: Int32Array, track: Int32Array): Violation | undefined {
    const { held, violations } = this;
    // The view has placed the first `placed` stores of the track, the last of them by `placedAt`.
    let placed = 0;
    let placedAt = view[0];
    // The first `before` stores precede the present moment.
    let before = 0;
    for (let first = 0, end = 1; end <= view.length; end++) {
      const since = view[first];
      const until = view[end - 1];
      const source = held[since];
      if (end < view.length && held[view[end]] === source) continue;
      if (placed > 0 && source <= track[placed - 1] && this.sameThread(source, track[0])) {
        const [left, other, back] = this.sightingsAt(placedAt, view[first - 1], since);
        return violations.returned(address, left, other, back);
      }
      while (before < track.length && this.precedes(track[before], until)) before++;
      const last = before > 0 ? track[before - 1] : source;
      if (last !== source && this.precedes(since, last)) {
        const [earlier, later] = this.sightingsAt(since, until);
        return violations.ignored(address, earlier, last, later);
      }
      const wasPlaced = placed;
      placed = Math.max(placed, before);
      while (
        placed < track.length &&
        (track[placed] === source || this.precedes(track[placed], source))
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

/** The ways in which sightings fit no view. */
class ViewViolations {
  constructor(
    private readonly history: History,
    private readonly sources: Sources,
    private readonly order: AccessOrder,
  ) {}

  disagreed(first: Sighting, second: Sighting): Violation {
    const loads = `${this.describeShown(first)}, but ${this.describeShown(second)}`;
    const claim = `threads disagree at ${named(this.history, first.at)}: both values are from before it, and after it ${loads}`;
    return this.violation(claim, [], [first, second]);
  }

  /** The thread had placed the source of `back` by `placedAt`, and held another store at `other`. */
  returned(address: number, placedAt: Sighting, other: Sighting, back: Sighting): Violation {
    const { source } = back;
    const target =
      source !== INITIAL && this.order.precedes(source, placedAt.at)
        ? placedAt.at
        : placedAt.source;
    const direct = source === INITIAL || source === placedAt.source;
    const seen = source === placedAt.source ? [placedAt, other] : [placedAt];
    const moments = [...seen, back].map((sighting) => this.describe(address, sighting));
    const claim = `${this.thread(other)} goes back to a value that it has moved past: ${moments.join("; then ")}`;
    return this.violation(claim, direct ? [] : [this.order.path(source, target)], [...seen, back]);
  }

  ignored(address: number, since: Sighting, store: number, until: Sighting): Violation {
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
