import { RuleEvaluator, type Relations } from "../../decide/rule-evaluator.js";
import type { Edge, EdgeReason } from "../../engine/result.js";
import { NONE } from "../../history/history.js";
import { FENCE } from "../../history/kinds.js";
import { PAIRED } from "../../history/links.js";
import type { ThreadRules } from "../../models/model.js";
import { ACCESS, STORE, type Rule } from "../../models/rules.js";
import type { Parts } from "../parts.js";
import { forwardsByByte, linksTo, overlap, type Event } from "./events.js";

/** Between indexes of events. */
export interface KeptEdge extends Edge {
  rule?: string;
}

/** The edges that a model keeps within threads, whatever the loads read. Each cites its first rule. */
export class KeptOrder {
  private readonly edges: KeptEdge[][];

  /** `ordersFences`: a fence is ordered itself only where something else can lead to it. */
  constructor(parts: Parts, model: ThreadRules, events: Event[], ordersFences: boolean) {
    this.edges = events.map(() => []);
    const { kinds } = parts.history.columns;
    const isOrdered = ({ id }: Event): boolean => ordersFences || kinds[id] !== FENCE;
    const evaluator = new RuleEvaluator(relationsOf(parts, model, events));
    const rules = Object.entries(model.keeps).map(([name, rule]) => ({
      name,
      rule: withFences(rule),
      reason: reasonOf(rule),
    }));
    const nodes = new Map(events.map((event, node) => [event, node]));
    const threads = new Map<number, Event[]>();
    events.forEach((later, to) => {
      if (later.thread === NONE) return;
      const thread = threads.get(later.thread) ?? [];
      threads.set(later.thread, thread);
      const position = thread.push(later) - 1;
      for (const { name, rule, reason } of isOrdered(later) ? rules : []) {
        const found: Event[] = [];
        evaluator.findEarlier(rule, thread, later, position, found);
        for (const earlier of found) {
          // The parts of one operation have no order, but for the halves of an atomic.
          if (earlier.id === later.id && !(later.traits & ~earlier.traits & STORE)) continue;
          const from = nodes.get(earlier) as number;
          if (isOrdered(earlier) && this.edges[from].at(-1)?.to !== to)
            this.edges[from].push({ from, to, reason, rule: name });
        }
      }
    });
  }

  edgesFrom(from: number): KeptEdge[] {
    return this.edges[from];
  }
}

function relationsOf(parts: Parts, model: ThreadRules, events: Event[]): Relations<Event> {
  const { responseTimes } = parts.history.columns;
  const byId = new Map(events.map(({ id }): [number, Event[]] => [id, []]));
  for (const event of events) byId.get(event.id)?.push(event);
  const isStoreOfAtomic = (event: Event): boolean => linksTo(event, event.id, PAIRED);
  return {
    overlap,
    forwardsByByte: (load) => forwardsByByte(model, load),
    isAnsweredFirst(earlier, later) {
      const response = responseTimes?.[earlier.id] ?? NONE;
      return response !== NONE && response < parts.requestTimeOf(later.id);
    },
    linked: ({ links }, sorts) =>
      links
        .flatMap(({ target, sort }) => (sort & sorts ? (byId.get(target) ?? []) : []))
        .filter((event) => !isStoreOfAtomic(event)),
    ownStores: (load) =>
      load.ownStores
        .flatMap((id) => byId.get(id) ?? [])
        .filter((store) => store.traits & STORE && overlap(store, load)),
  };
}

/** A full fence, a lock or a barrier has a place in the order where a rule keeps all, or all across it. */
function withFences(rule: Rule): Rule {
  const isForAll = !rule.via && (rule.earlier & rule.later & ACCESS) === ACCESS;
  if (!isForAll || (rule.when && rule.when !== "fence between")) return rule;
  return { ...rule, earlier: ACCESS | FENCE, later: ACCESS | FENCE };
}

function reasonOf(rule: Rule): EdgeReason {
  if (rule.via !== undefined) return rule.via === PAIRED ? "program-order" : "dependency";
  if (rule.when === "answered first") return "dependency";
  return rule.when === "fence between" ? "fence" : "program-order";
}
