// A rule is stated once for witnesses and proofs: as a sweep along a thread that tells each event
// the latest place among those that must precede it. A witness gives every event its place. To test
// an edge of a proof, only the event that it leaves from has one.
import { NONE } from "../../history/history.js";
import { forwardedPart, type Event, type Events, type Link } from "./events.js";

export type EventClass = (event: Event) => boolean;

export interface Sweep {
  /** The latest place that the event must follow, or NONE. */
  boundOf(event: Event): number;
  /** Takes note of an event, which now has its place. */
  pass?(event: Event): void;
}

export interface Rule {
  reason: "program-order" | "fence" | "dependency";
  start(walk: Walk): Sweep;
}

export interface Axioms {
  rules: Record<string, Rule>;
  /** An atomic is a load and then a store. */
  splitsAtomics?: boolean;
  /** The bytes that a wide load takes from its own thread may arrive after the others. */
  forwardsByByte?: boolean;
  /** The name of the rule that a load precedes what overwrites a later load of its bytes. */
  hazard?: string;
}

export interface Observer {
  /** The event's place, given the latest that the rules put before it. */
  placeOf(event: Event, bound: number, walk: Walk): number;
  /** The id of the store that gave a load a cell, or INITIAL, if that is known. */
  sourceOf(load: Event, cell: number, walk: Walk): number | undefined;
  linksOf?(id: number): readonly Link[];
}

/** One pass over some operations of a thread, in program order. */
export class Walk {
  /** By cell: the thread's last store so far. */
  readonly ownStores = new Map<number, Event>();
  /** By id, where a link could ask for them. */
  private readonly passed = new Map<number, Event[]>();

  constructor(
    readonly events: Events,
    readonly axioms: Axioms,
    readonly ids: Iterable<number>,
    readonly observer: Observer,
  ) {}

  run(rules: Rule[]): void {
    const { events, observer } = this;
    const sweeps = rules.map((rule) => rule.start(this));
    const isLinked = events.history.columns.links !== undefined;
    for (const id of this.ids) {
      const steps = events.stepsOf(id, observer.linksOf?.(id));
      for (const step of steps) {
        if (this.axioms.forwardsByByte)
          step.push(...step.flatMap((load) => this.forwardedParts(load)));
        for (const event of step) {
          let bound = NONE;
          for (const sweep of sweeps) bound = Math.max(bound, sweep.boundOf(event));
          event.place = observer.placeOf(event, bound, this);
        }
        for (const event of step) for (const sweep of sweeps) sweep.pass?.(event);
        for (const event of step) {
          if (event.stores) for (const { cell } of event.spans) this.ownStores.set(cell, event);
        }
        if (step === steps[0] && (isLinked || steps.length > 1)) this.passed.set(id, step);
      }
    }
  }

  /** Then the rules on forwarding hold back those bytes alone. */
  awaitsForwardedBytes({ loads, spans }: Event): boolean {
    return this.axioms.forwardsByByte === true && loads && spans.length > 1;
  }

  /** The latest place among the events of a class that an event has a link of some sort to. */
  linked({ links }: Event, sorts: number, earlier: EventClass): number {
    let latest = NONE;
    for (const { target, sort } of links) {
      if (!(sort & sorts)) continue;
      for (const event of this.passed.get(target) ?? []) {
        if (earlier(event)) latest = Math.max(latest, event.place);
      }
    }
    return latest;
  }

  /** The latest of what a function gives for the thread's last stores to an event's cells. */
  behindOwnStores({ spans }: Event, placeBehind: (store: Event) => number): number {
    let latest = NONE;
    for (const { cell } of spans) {
      const store = this.ownStores.get(cell);
      if (store) latest = Math.max(latest, placeBehind(store));
    }
    return latest;
  }

  private forwardedParts(load: Event): Event[] {
    const spans = this.awaitsForwardedBytes(load) ? load.spans : [];
    return spans.flatMap((span) =>
      this.ownStores.has(span.cell) ? forwardedPart(load, span) : [],
    );
  }
}
