// Applies a model's rules to each event as its thread grows.
import { RuleEvaluator } from "../../decide/rule-evaluator.js";
import { FENCE } from "../../history/kinds.js";
import type { ThreadRules } from "../../models/model.js";
import type { Rule } from "../../models/rules.js";
import type { Event } from "./events.js";

export class GrowingThreadRules {
  /** Whether loads of one cell from different stores keep their order. */
  readonly ordersDifferentSources: boolean;
  private readonly rules: Rule[];
  private readonly evaluator: RuleEvaluator<Event>;

  constructor({ keeps, splitsAtomics, forwardsByByte = false }: ThreadRules) {
    this.rules = Object.values(keeps);
    this.ordersDifferentSources = this.rules.some(({ when }) => when === "different sources");
    // The result of an atomic comes from its load, or from its end where it is one operation.
    const resultHalf = splitsAtomics ? "load" : "store";
    const resultOf = (event: Event): Event =>
      event.isHalfOfAtomic && event.step.kind !== resultHalf ? (event.partner as Event) : event;
    this.evaluator = new RuleEvaluator<Event>({
      overlap,
      ownStores,
      // No step has times.
      isAnsweredFirst: () => false,
      forwardsByByte: ({ readings }) => forwardsByByte && readings.length > 1,
      linked({ links }, sorts, thread) {
        if (links.length === 0) return NO_EVENTS;
        const found: Event[] = [];
        for (const { target, sort } of links)
          if (sort & sorts) found.push(resultOf(thread[target]));
        return found;
      },
    });
  }

  /** The earlier accesses of its thread that an access follows, whatever the loads return. */
  before(event: Event, thread: readonly Event[]): Event[] {
    const found: Event[] = [];
    let traits = 0;
    let sorts = 0;
    for (let position = 0; position <= event.position; position++) {
      const { links, traits: own } = position < event.position ? thread[position] : event;
      if (position < event.position) traits |= own;
      for (let link = 0; link < links.length; link++) sorts |= links[link].sort;
    }
    for (const rule of this.rules) {
      if (!(traits & rule.earlier && event.traits & rule.later)) continue;
      if (rule.via ? rule.via & sorts : rule.when !== "fence between" || traits & FENCE)
        this.evaluator.findEarlier(rule, thread, event, event.position, found);
    }
    return found;
  }
}

const NO_EVENTS: readonly Event[] = [];

// A misaligned access is many events to the model, so these two tell only what holds for them all.
function ownStores({ readings, isMisaligned }: Event): readonly Event[] {
  if (isMisaligned) return NO_EVENTS;
  const stores: Event[] = [];
  for (const { own } of readings) if (own && !own.store.isMisaligned) stores.push(own.store);
  return stores;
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
