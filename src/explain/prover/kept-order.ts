// Reads a model's rules pair by pair. The engine's compiler makes few edges, but not short paths.
import { DISCARDED, PARTIAL_FENCE } from "../../decide/lowering/events.js";
import type { Edge, EdgeReason } from "../../engine/result.js";
import { NONE } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import { PAIRED } from "../../history/links.js";
import {
  INSTRUCTION_BARRIER,
  PASSES_LOAD_LOAD,
  PASSES_LOAD_STORE,
  PASSES_STORE_LOAD,
  PASSES_STORE_STORE,
} from "../../history/marks.js";
import type { ThreadRules } from "../../models/model.js";
import { ACCESS, ACQUIRE, LOAD, STORE, type Rule } from "../../models/rules.js";
import type { Parts } from "../parts.js";
import { forwardsByByte, linksTo, overlap, type Event } from "./events.js";

/** Between indexes of events. */
export interface KeptEdge extends Edge {
  rule?: string;
}

/** It is shown each later event of the thread in turn, and tells whether a rule reaches that. */
type Follower = (later: Event) => boolean;

/** The edges that a model keeps within threads, whatever the loads read. Each cites its first rule. */
export class KeptOrder {
  constructor(
    private readonly parts: Parts,
    private readonly model: ThreadRules,
    private readonly events: Event[],
    /** A fence is ordered itself only where something else can lead to it. */
    private readonly ordersFences: boolean,
  ) {}

  *edgesFrom(from: number): Generator<KeptEdge> {
    const { events } = this;
    const earlier = events[from];
    if (earlier.thread === NONE || !this.isOrdered(earlier)) return;
    const rules = Object.entries(this.model.keeps)
      .filter(([, rule]) => isOfClass(earlier, rule.earlier, rule))
      .map(([name, rule]) => ({ name, rule, follows: this.follower(rule, earlier) }));
    for (let to = from + 1; to < events.length; to++) {
      const later = events[to];
      const isOwnStore = later.id === earlier.id && (later.traits & ~earlier.traits & STORE) !== 0;
      if (later.thread !== earlier.thread || (later.id === earlier.id && !isOwnStore)) continue;
      const [first] = rules.filter(
        ({ rule, follows }) => follows(later) && isOfClass(later, rule.later, rule),
      );
      if (first && this.isOrdered(later))
        yield { from, to, reason: reasonOf(first.rule), rule: first.name };
    }
  }

  private isOrdered({ id, traits }: Event): boolean {
    return (
      !(traits & PARTIAL_FENCE) &&
      (this.ordersFences || this.parts.history.columns.kinds[id] !== FENCE)
    );
  }

  private follower(rule: Rule, earlier: Event): Follower {
    if (rule.via !== undefined) return this.linkFollower(rule, earlier);
    switch (rule.when) {
      case undefined:
        return () => true;
      case "same address":
        return (later) => overlap(earlier, later);
      case "fence between":
        return this.fenceFollower(earlier);
      case "answered first": {
        const response = this.parts.history.columns.responseTimes?.[earlier.id] ?? NONE;
        return (later) => response !== NONE && response < this.parts.requestTimeOf(later.id);
      }
      case "local successor":
        return (later) => overlap(earlier, later) && this.succeeds(later, new Set([earlier.id]));
      // These two rest on what the loads read, so `Knowledge` applies them.
      case "different sources":
      case "read hazard":
        return () => false;
    }
  }

  private fenceFollower({ traits }: Event): Follower {
    const [loads, stores] = [traits & LOAD && !(traits & DISCARDED), traits & STORE];
    let ordered = traits & FENCE ? ACCESS | FENCE : 0;
    return (later) => {
      if (later.traits & FENCE) ordered = ACCESS | FENCE;
      if (later.traits & PARTIAL_FENCE) {
        const orders = (ofLoad: number, ofStore: number): unknown =>
          (loads && !(this.marksOf(later) & ofLoad)) ||
          (stores && !(this.marksOf(later) & ofStore));
        if (orders(PASSES_LOAD_LOAD, PASSES_STORE_LOAD)) ordered |= LOAD;
        if (orders(PASSES_LOAD_STORE, PASSES_STORE_STORE)) ordered |= STORE;
      }
      return (later.traits & ordered) !== 0;
    };
  }

  private linkFollower({ via, then }: Rule & { via: number }, earlier: Event): Follower {
    /** The operations so far that have the link. */
    const linked = new Set<number>();
    /** The loads of what those stored, and the stores that are paired with such loads. */
    const [successors, pairs] = [new Set<number>(), new Set<number>()];
    let reached = false;
    return (later) => {
      const hasLink = linksTo(later, earlier.id, via);
      if (hasLink) linked.add(later.id);
      switch (then) {
        case undefined:
          return hasLink;
        case "from there on":
          return linked.size > 0;
        case "local successor":
          return this.succeeds(later, linked);
        case "past an ISB":
          return (reached ||= linked.size > 0 && (this.marksOf(later) & INSTRUCTION_BARRIER) !== 0);
        case "past an acquiring successor": {
          const loadsFrom = (stores: Set<number>): boolean =>
            (later.traits & LOAD) !== 0 && later.ownStores.some((store) => stores.has(store));
          if (loadsFrom(linked)) successors.add(later.id);
          if ([...successors].some((load) => linksTo(later, load, PAIRED))) pairs.add(later.id);
          return (reached ||=
            (later.traits & ACQUIRE) !== 0 && (loadsFrom(linked) || loadsFrom(pairs)));
        }
      }
    };
  }

  /** Whether a load is a local successor of one of some stores. */
  private succeeds(load: Event, stores: Set<number>): boolean {
    const isWhole = (load.traits & LOAD) !== 0 && !forwardsByByte(this.model, load);
    return isWhole && load.ownStores.some((store) => stores.has(store));
  }

  private marksOf({ id }: Event): number {
    return this.parts.history.columns.marks?.[id] ?? 0;
  }
}

/** A fence, a lock or a barrier counts only for a rule on fences, or for one that keeps all. */
function isOfClass({ traits }: Event, classes: number, rule: Rule): boolean {
  if (!(traits & FENCE)) return (traits & classes) !== 0;
  if (rule.via !== undefined) return false;
  return rule.when === "fence between" || (!rule.when && (rule.earlier & rule.later) === ACCESS);
}

function reasonOf(rule: Rule): EdgeReason {
  if (rule.via !== undefined) return rule.via === PAIRED ? "program-order" : "dependency";
  if (rule.when === "answered first") return "dependency";
  return rule.when === "fence between" ? "fence" : "program-order";
}
