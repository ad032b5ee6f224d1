import { INITIAL, NONE } from "../../history/history.js";
import { ATOMICITY, endTime, LOAD_VALUE, logPosition, type Terms } from "./axioms.js";
import type { Core, Reading } from "./core.js";
import { covers, inThreadOrder, isPartialFence, pairedLoads, type Event } from "./events.js";
import { synchronisedPairs } from "./synchronisation.js";
import { Walk } from "./walk.js";

export const isSame = (one: Event, other: Event): boolean =>
  one.id === other.id && one.part === other.part;

export const orderKey = (earlier: Event, later: Event): string =>
  `${earlier.id} ${earlier.part} ${later.id} ${later.part}`;

export const overlap = (one: Event, other: Event): boolean =>
  one.spans.some(({ cell }) => covers(other, cell));

/** Tells whether one event of a core must precede another, given what a proof has assumed so far. */
export class EdgeChecker {
  /** The store orders assumed or shown on the way to the argument at hand. */
  readonly storeOrders: string[] = [];
  readonly assumedSources = new Map<Reading, number | undefined>();
  private synchronises: ((from: number, to: number) => boolean) | undefined;

  /** `namesRules`: an edge that does not cite its rule is refused. */
  constructor(
    private readonly core: Core,
    private readonly terms: Terms,
    private readonly namesRules: boolean,
  ) {}

  holds(from: Event, to: Event, edge: Record<string, unknown>): boolean {
    const { history } = this.core.events;
    if (isPartialFence(from) || isPartialFence(to)) return false;
    switch (edge.reason) {
      case "program-order":
      case "fence":
      case "dependency":
        if (edge.rule === undefined && this.namesRules) return false;
        return this.isKept(from, to, edge) || this.looksPastBuffer(from, to, edge);
      case "reads-from":
        // A pair's store follows its load's source, even one that the load took from the buffer.
        if (edge.through !== undefined && edge.rule !== ATOMICITY) return false;
        if (edge.through === undefined && inThreadOrder(from, to)) return false;
        return this.readingsBehind(to, edge).some((reading) => this.gives(from, reading));
      case "store-order":
        return this.storeOrders.includes(orderKey(from, to));
      case "overwritten-by":
        if (edge.through === undefined ? from.id === to.id : from.thread === to.thread)
          return false;
        return this.readingsBehind(from, edge).some((reading) =>
          this.overwrites(to, reading, edge.source),
        );
      case "final-value":
        return this.core.finals.some((reading) => this.endsAfter(from, to, reading));
      case "synchronisation":
        return (this.synchronises ??= synchronisedPairs(history))(from.id, to.id);
      case "window":
        return logPosition(history, to.id) - logPosition(history, from.id) > this.terms.window;
      case "real-time":
        return (
          this.terms.realTime &&
          endTime(history, from.id) < (history.columns.requestTimes?.[to.id] ?? NONE)
        );
      default:
        return false;
    }
  }

  sourceOf(reading: Reading): number | undefined {
    const possible = this.core.possibleSources(reading);
    return possible.length === 1 ? possible[0] : this.assumedSources.get(reading);
  }

  gives(store: Event, reading: Reading): boolean {
    return store.stores && covers(store, reading.cell) && this.sourceOf(reading) === store.id;
  }

  readingsOf(event: Event): Reading[] {
    if (!event.loads || event.forwarded) return [];
    return this.core.readingsOf(event.id).filter(({ cell }) => covers(event, cell));
  }

  /** An event's own, or those of the load that it guards, which the edge names as `through`. */
  private readingsBehind(event: Event, { through, rule }: Record<string, unknown>): Reading[] {
    if (through === undefined) return this.readingsOf(event);
    const guards = (load: Event): boolean =>
      rule === ATOMICITY
        ? pairedLoads(event).includes(load.id)
        : rule !== undefined &&
          rule === this.terms.axioms.hazard &&
          event.loads &&
          inThreadOrder(event, load) &&
          overlap(event, load);
    return this.core
      .eventsOf(through)
      .flatMap((load) => (guards(load) ? this.readingsOf(load) : []));
  }

  private isKept(
    from: Event,
    to: Event,
    { reason, rule: cited }: Record<string, unknown>,
  ): boolean {
    const { core } = this;
    const { axioms } = this.terms;
    const { threads } = core.events.history.columns;
    const rules = Object.entries(axioms.rules)
      .filter(([name, rule]) => rule.reason === reason && (cited === undefined || cited === name))
      .map(([, rule]) => rule);
    // A wide load has forwarded parts only once the walk has passed the stores before it.
    const first = from.forwarded ? 0 : from.id;
    const ids = core.ids.filter((id) => first <= id && id <= to.id && threads[id] === from.thread);
    let follows = false;
    new Walk(core.events, axioms, ids, {
      placeOf(event, bound) {
        follows ||= isSame(event, to) && bound !== NONE;
        return isSame(event, from) ? 0 : NONE;
      },
      sourceOf: ({ id }, cell) =>
        this.sourceOf(core.readingsOf(id).find((each) => each.cell === cell) as Reading),
      linksOf: (id) => core.linksOf(id),
    }).run(rules);
    return follows;
  }

  /** A load passes a store of its thread to its bytes only by taking that or a later one. */
  private looksPastBuffer(store: Event, load: Event, edge: Record<string, unknown>): boolean {
    if (edge.reason !== "program-order" || (edge.rule !== undefined && edge.rule !== LOAD_VALUE))
      return false;
    if (!store.stores || !inThreadOrder(store, load)) return false;
    return this.readingsOf(load).some((reading) => {
      const source = this.sourceOf(reading);
      if (source === undefined || !covers(store, reading.cell)) return false;
      return source < store.id || !inThreadOrder(this.core.eventsOf(source)[0], load);
    });
  }

  /** An edge may say which source it means. */
  private overwrites(store: Event, reading: Reading, named: unknown): boolean {
    const source = this.sourceOf(reading);
    if (source === undefined || !store.stores || !covers(store, reading.cell)) return false;
    if (named !== undefined && named !== (source === INITIAL ? "init" : source)) return false;
    if (source === INITIAL) return true;
    const older = this.core.eventsOf(source).find((event) => this.gives(event, reading));
    return (
      older !== undefined &&
      (inThreadOrder(older, store) || this.storeOrders.includes(orderKey(older, store)))
    );
  }

  /** No store can precede the initial value, which an edge from a store to itself expresses. */
  private endsAfter(store: Event, last: Event, final: Reading): boolean {
    if (!store.stores || !covers(store, final.cell)) return false;
    return store.id === last.id
      ? isSame(store, last) && this.sourceOf(final) === INITIAL
      : this.gives(last, final);
  }
}
