// A model's rules, read for one event at a time as a thread grows. The lowering compiles the same
// rules for a whole history.
import { DISCARDED } from "../../decide/lowering/events.js";
import {
  INSTRUCTION_BARRIER,
  PASSES_LOAD_LOAD,
  PASSES_LOAD_STORE,
  PASSES_STORE_LOAD,
  PASSES_STORE_STORE,
} from "../../history/marks.js";
import type { ThreadRules } from "../../models/model.js";
import {
  ACCESS,
  ACQUIRE,
  LOAD,
  STORE,
  type Continuation,
  type Relation,
} from "../../models/rules.js";
import type { Event } from "./events.js";

/** A Rule with every field present, which keeps the loop over the rules fast. */
interface FlatRule {
  earlier: number;
  later: number;
  when: Relation | undefined;
  via: number;
  then: Continuation | undefined;
}

export class KeptOrder {
  /** Whether loads of one cell from different stores keep their order. */
  readonly ordersDifferentSources: boolean;
  private readonly rules: FlatRule[];
  private thread: readonly Event[] = [];
  private found: Event[] = [];

  constructor(private readonly model: ThreadRules) {
    this.rules = Object.values(model.keeps).map((rule) => ({
      earlier: rule.earlier,
      later: rule.later,
      when: rule.via === undefined ? rule.when : undefined,
      via: rule.via ?? 0,
      then: rule.via === undefined ? undefined : rule.then,
    }));
    this.ordersDifferentSources = this.rules.some(({ when }) => when === "different sources");
  }

  /** The earlier accesses of its thread that an access follows, whatever the loads return. */
  before(event: Event, thread: readonly Event[]): Event[] {
    this.thread = thread;
    this.found = [];
    let traits = 0;
    let sorts = 0;
    for (let position = 0; position <= event.position; position++) {
      const { links, traits: own } = position < event.position ? thread[position] : event;
      if (position < event.position) traits |= own;
      for (let link = 0; link < links.length; link++) sorts |= links[link].sort;
    }
    for (const rule of this.rules) {
      if (!(event.traits & rule.later && traits & rule.earlier)) continue;
      if (rule.via === 0) this.findRelated(rule, event);
      else if (rule.via & sorts) this.findLinked(rule, event);
    }
    // A full fence orders everything in every model.
    if (traits & ~ACCESS) this.findFenced(event);
    return this.found;
  }

  private findRelated({ earlier, when }: FlatRule, event: Event): void {
    const { thread, found } = this;
    switch (when) {
      case undefined:
      case "same address":
        for (let position = event.position - 1; position >= 0; position--) {
          const other = thread[position];
          if (other.traits & earlier && (!when || overlap(other, event))) found.push(other);
        }
        return;
      case "local successor":
        found.push(...this.ownStores(event).filter((store) => store.traits & earlier));
        return;
      // These rest on fences, on sources, on mixed widths, or on times, which no step has.
      case "fence between":
      case "different sources":
      case "read hazard":
      case "answered first":
        return;
      default:
        return when satisfies never;
    }
  }

  private findLinked(rule: FlatRule, event: Event): void {
    const { thread } = this;
    let position = event.position - 1;
    switch (rule.then) {
      case undefined:
        return this.follow(rule, event);
      case "local successor":
        for (const store of this.ownStores(event)) this.follow(rule, store);
        return;
      case "from there on":
        this.follow(rule, event);
        break;
      case "past an ISB":
        while (position >= 0 && !(thread[position].marks & INSTRUCTION_BARRIER)) position--;
        break;
      case "past an acquiring successor":
        event.needsEngine ||= thread.some(({ traits }) => traits & ACQUIRE);
        return;
      default:
        return rule.then satisfies never;
    }
    for (; position >= 0; position--) this.follow(rule, thread[position]);
  }

  private follow({ via, earlier }: FlatRule, { links }: Event): void {
    for (const { target, sort } of links) {
      if (!(sort & via)) continue;
      let linked = this.thread[target];
      // The result of an atomic comes from its load, or from its end where it is one operation.
      const half = this.model.splitsAtomics ? "load" : "store";
      if (linked.isHalfOfAtomic && linked.step.kind !== half) linked = linked.partner as Event;
      if (linked.traits & earlier) this.found.push(linked);
    }
  }

  private findFenced(event: Event): void {
    const { traits } = event;
    const afterLoads =
      (traits & LOAD ? PASSES_LOAD_LOAD : 0) | (traits & STORE ? PASSES_LOAD_STORE : 0);
    const afterStores =
      (traits & LOAD ? PASSES_STORE_LOAD : 0) | (traits & STORE ? PASSES_STORE_STORE : 0);
    let fenced = 0;
    for (let position = event.position - 1; position >= 0; position--) {
      const other = this.thread[position];
      if (other.step.kind === "fence") {
        if (other.marks === 0) fenced |= DISCARDED;
        if (afterLoads & ~other.marks) fenced |= LOAD;
        if (afterStores & ~other.marks) fenced |= STORE;
      } else if (fenced & (other.traits & DISCARDED || other.traits)) this.found.push(other);
    }
  }

  /** The stores that a load is the local successor of, where all of the load waits for them. */
  private ownStores({ readings, isMisaligned }: Event): Event[] {
    if (isMisaligned || (readings.length > 1 && this.model.forwardsByByte)) return [];
    return readings.flatMap(({ own }) => (own && !own.store.isMisaligned ? [own.store] : []));
  }
}

function overlap(left: Event, right: Event): boolean {
  const [first, second] = [left.step, right.step];
  if (first.kind === "fence" || second.kind === "fence") return false;
  if (left.isMisaligned || right.isMisaligned) return false;
  if (first.address === second.address) return true;
  if (first.width === 0) return false;
  const distance = (second.address as number) - (first.address as number);
  return distance < first.width && -distance < second.width;
}
