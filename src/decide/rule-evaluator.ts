// What a rule means, read plainly for one access at a time. Proofs and the explorer use this. The
// lowering compiles the same rules for a whole history, to few edges but not to short paths.
import { FENCE } from "../history/kinds.js";
import { PAIRED } from "../history/links.js";
import {
  INSTRUCTION_BARRIER,
  PASSES_ALL,
  PASSES_LOAD_LOAD,
  PASSES_LOAD_STORE,
  PASSES_STORE_LOAD,
  PASSES_STORE_STORE,
} from "../history/marks.js";
import { ACCESS, ACQUIRING, LOAD, STORE, type Rule } from "../models/rules.js";
import { DISCARDED, PARTIAL_FENCE } from "./lowering/events.js";

export interface RuleEvent {
  /** The classes of models/rules.ts, and the traits of lowering/events.ts. */
  traits: number;
  marks: number;
}

/** How the events of one thread relate, in the terms of whoever holds them. */
export interface Relations<Event> {
  overlap: (earlier: Event, later: Event) => boolean;
  isAnsweredFirst: (earlier: Event, later: Event) => boolean;
  /** The accesses that an event names by links of some sorts. */
  linked(event: Event, sorts: number, thread: readonly Event[]): readonly Event[];
  /** The thread's last earlier stores to the bytes of a load. */
  ownStores(load: Event, thread: readonly Event[]): readonly Event[];
  /** Whether the rules on local successors hold back only parts of a load, which are other events. */
  forwardsByByte(load: Event): boolean;
}

export class RuleEvaluator<Event extends RuleEvent> {
  constructor(private readonly relations: Relations<Event>) {}

  /** Adds to `found` the events that a rule keeps before the one at a position, whatever is loaded. */
  findEarlier(
    rule: Rule,
    thread: readonly Event[],
    event: Event,
    position: number,
    found: Event[],
  ): void {
    if (!(event.traits & rule.later)) return;
    if (rule.via !== undefined) return this.findLinked(rule, thread, event, position, found);
    const { relations } = this;
    const { earlier, when } = rule;
    switch (when) {
      case undefined:
        for (let at = position - 1; at >= 0; at--)
          if (thread[at].traits & earlier) found.push(thread[at]);
        return;
      case "same address":
      case "answered first": {
        const holds = when === "same address" ? relations.overlap : relations.isAnsweredFirst;
        for (let at = position - 1; at >= 0; at--)
          if (thread[at].traits & earlier && holds(thread[at], event)) found.push(thread[at]);
        return;
      }
      case "fence between":
        return findFenced(earlier, thread, event, position, found);
      case "local successor":
        for (const store of this.awaitedStores(event, thread))
          if (store.traits & earlier) found.push(store);
        return;
      // These two rest on what the loads return.
      case "different sources":
      case "read hazard":
        return;
      default:
        return when satisfies never;
    }
  }

  private findLinked(
    rule: Rule & { via: number },
    thread: readonly Event[],
    event: Event,
    position: number,
    found: Event[],
  ): void {
    const follow = (carrier: Event): void => {
      for (const other of this.relations.linked(carrier, rule.via, thread))
        if (other.traits & rule.earlier) found.push(other);
    };
    let at = position - 1;
    switch (rule.then) {
      case undefined:
        return follow(event);
      case "local successor":
        return this.awaitedStores(event, thread).forEach(follow);
      case "past an acquiring successor":
        for (; at >= 0; at--)
          if (thread[at].traits & ACQUIRING) this.storesBehind(thread[at], thread).forEach(follow);
        return;
      case "from there on":
        follow(event);
        break;
      case "past an ISB":
        while (at >= 0 && !(thread[at].marks & INSTRUCTION_BARRIER)) at--;
        break;
      default:
        return rule.then satisfies never;
    }
    for (; at >= 0; at--) follow(thread[at]);
  }

  private awaitedStores(load: Event, thread: readonly Event[]): readonly Event[] {
    const { relations } = this;
    const waits = load.traits & LOAD && !relations.forwardsByByte(load);
    return waits ? relations.ownStores(load, thread) : [];
  }

  /** Those that a load is a local successor of, directly or by way of a pair. */
  private storesBehind(load: Event, thread: readonly Event[]): Event[] {
    const { relations } = this;
    const stores = load.traits & LOAD ? relations.ownStores(load, thread) : [];
    const pairedLoads = stores.flatMap((store) => relations.linked(store, PAIRED, thread));
    return [...stores, ...pairedLoads.flatMap((paired) => relations.ownStores(paired, thread))];
  }
}

const EVERYTHING = ACCESS | DISCARDED | FENCE;

function findFenced<Event extends RuleEvent>(
  earlier: number,
  thread: readonly Event[],
  { traits }: Event,
  position: number,
  found: Event[],
): void {
  const afterLoads =
    (traits & LOAD ? PASSES_LOAD_LOAD : 0) | (traits & STORE ? PASSES_LOAD_STORE : 0);
  const afterStores =
    (traits & LOAD ? PASSES_STORE_LOAD : 0) | (traits & STORE ? PASSES_STORE_STORE : 0);
  let fenced = traits & FENCE ? EVERYTHING : 0;
  for (let at = position - 1; at >= 0; at--) {
    const other = thread[at];
    if (other.traits & (FENCE | PARTIAL_FENCE)) {
      if (!(other.marks & PASSES_ALL)) fenced = EVERYTHING;
      if (afterLoads & ~other.marks) fenced |= LOAD;
      if (afterStores & ~other.marks) fenced |= STORE;
    }
    if (other.traits & earlier && fenced & (other.traits & DISCARDED || other.traits))
      found.push(other);
  }
}
