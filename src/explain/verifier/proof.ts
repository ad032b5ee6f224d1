import { INITIAL, type History } from "../../history/history.js";
import type { Terms } from "./axioms.js";
import { Core, type Reading } from "./core.js";
import { EdgeChecker, isSame, orderKey, overlap } from "./edges.js";
import { covers, Events, forwardedPart, type Event } from "./events.js";
import { fields } from "./places.js";
import { synchronises } from "./synchronisation.js";

const DEEPEST_CASE = 1000;

/** Whether an explanation's proof shows that its core, and so the history, has no memory order. */
export function isProved(history: History, terms: Terms, explanation: unknown): boolean {
  const { core: coreIds, coreFinals, proof } = fields(explanation);
  // A core that leaves out some sources has a proof with operations of its own.
  const { version, argument, operations: ids = coreIds, finals = coreFinals } = fields(proof);
  if (version !== 1 && version !== 2) return false;
  if (!terms.takesSynchronisation && synchronises(history)) return false;
  const core = Core.of(new Events(history, terms.axioms.splitsAtomics ?? false), ids, finals);
  if (!core) return false;
  return new ProofChecker(core, terms, new EdgeChecker(core, terms, version > 1)).refutes(
    argument,
    0,
  );
}

class ProofChecker {
  constructor(
    private readonly core: Core,
    private readonly terms: Terms,
    private readonly edges: EdgeChecker,
  ) {}

  refutes(argument: unknown, depth: number): boolean {
    const { kind, readings, sources, cases, storeOrders, cycle } = fields(argument);
    const reading = this.readingOf(argument);
    if (kind === "cycle") return this.isCycle(storeOrders, cycle);
    if (kind === "conflicting-values") return this.conflict(readings);
    if (kind === "unwritten-value")
      return reading !== undefined && this.core.possibleSources(reading).length === 0;
    if (depth >= DEEPEST_CASE || !Array.isArray(cases)) return false;
    if (kind === "store-cases") return this.refutesBothOrders(fields(argument), cases, depth + 1);
    return (
      kind === "source-cases" &&
      reading !== undefined &&
      this.refutesAllSources(reading, sources, cases, depth + 1)
    );
  }

  private refutesBothOrders(
    { stores, parts = [] }: Record<string, unknown>,
    cases: unknown[],
    depth: number,
  ): boolean {
    if (!Array.isArray(stores) || stores.length !== 2 || cases.length !== 2) return false;
    const [one, other] = [0, 1].map((index) =>
      this.eventOf(stores[index], fields(parts)[index] ?? undefined),
    );
    if (!one || !other || !areRivals(one, other)) return false;
    return [orderKey(one, other), orderKey(other, one)].every((order, index) => {
      this.edges.storeOrders.push(order);
      const refuted = this.refutes(cases[index], depth);
      this.edges.storeOrders.pop();
      return refuted;
    });
  }

  private refutesAllSources(
    reading: Reading,
    listed: unknown,
    cases: unknown[],
    depth: number,
  ): boolean {
    const { assumedSources } = this.edges;
    const possible = this.core.possibleSources(reading);
    if (
      !Array.isArray(listed) ||
      listed.length !== possible.length ||
      cases.length !== possible.length
    )
      return false;
    const outer = assumedSources.get(reading);
    const refuted = possible.every((source) => {
      assumedSources.set(reading, source);
      return this.refutes(cases[listed.indexOf(source === INITIAL ? "init" : source)], depth);
    });
    assumedSources.set(reading, outer);
    return refuted;
  }

  /** A value that the trace does not show is still just one value. */
  private conflict(readings: unknown): boolean {
    if (!Array.isArray(readings) || readings.length !== 2) return false;
    const [one, other] = [this.readingOf(readings[0]), this.readingOf(readings[1])];
    if (one?.value === undefined || other?.value === undefined) return false;
    const source = this.edges.sourceOf(one);
    const shareSource =
      one.cell === other.cell && source !== undefined && source === this.edges.sourceOf(other);
    return shareSource && one.value !== other.value;
  }

  private isCycle(storeOrders: unknown, cycle: unknown): boolean {
    if (!Array.isArray(storeOrders)) return false;
    const known = this.edges.storeOrders;
    const assumed = known.length;
    for (const storeOrder of storeOrders) {
      const { earlier, later: laterId, laterPart, path } = fields(storeOrder);
      const [start, end] = this.endsOf(path) ?? [];
      const later = this.eventOf(laterId, laterPart);
      if (!start || !end || !later || start.id !== earlier || !areRivals(start, later))
        return false;
      // A load that follows one store and returns another shows that the other came later.
      const shows = (reading: Reading): boolean =>
        covers(start, reading.cell) && this.edges.gives(later, reading);
      if (!isSame(end, later) && !this.edges.readingsOf(end).some(shows)) return false;
      known.push(orderKey(start, later));
    }
    const ends = this.endsOf(cycle);
    known.length = assumed;
    return ends !== undefined && isSame(...ends);
  }

  /** Where a path starts and ends, if it has edges, they join up, and each of them holds. */
  private endsOf(path: unknown): [Event, Event] | undefined {
    let ends: [Event, Event] | undefined;
    for (const step of Array.isArray(path) ? path : []) {
      const edge = fields(step);
      const [from, to] = [
        this.eventOf(edge.from, edge.fromPart),
        this.eventOf(edge.to, edge.toPart),
      ];
      if (!from || !to || (ends && !isSame(ends[1], from))) return undefined;
      if (!this.edges.holds(from, to, edge)) return undefined;
      ends = [ends?.[0] ?? from, to];
    }
    return ends;
  }

  private eventOf(id: unknown, part: unknown): Event | undefined {
    const withForwardedParts = (event: Event): Event[] =>
      this.terms.axioms.forwardsByByte && event.loads && event.spans.length > 1
        ? [event, ...event.spans.map((span) => forwardedPart(event, span))]
        : [event];
    return this.core
      .eventsOf(id)
      .flatMap(withForwardedParts)
      .find((event) => event.part === part);
  }

  private readingOf(named: unknown): Reading | undefined {
    const { reader, byte = 0 } = fields(named);
    const { final } = fields(reader);
    const key = typeof reader === "number" ? reader : typeof final === "string" ? final : NaN;
    return this.core.readingsOf(key).find(({ offset }) => offset === byte);
  }
}

/** Whether these are two stores to a common byte. */
function areRivals(one: Event, other: Event): boolean {
  return one.stores && other.stores && one.id !== other.id && overlap(one, other);
}
