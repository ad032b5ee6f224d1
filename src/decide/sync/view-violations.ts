import { INITIAL, NONE, type History } from "../../history/history.js";
import type { Sources } from "../sources.js";
import type { Edge, Violation } from "../../engine/result.js";
import type { Sighting } from "./agreement.js";
import { describeLoad, describeOrder, describeValue, type AccessOrder } from "./stale-loads.js";
import { completed, idsOn, named, placeName } from "./steps.js";

/** The ways in which sightings fit no view. */
export class ViewViolations {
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
