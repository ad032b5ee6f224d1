// The verifier's own reading of a user's table, which has been found well formed.
import { DEPENDENCY_SORTS, PAIRED } from "../../history/links.js";
import * as sweeps from "./sweeps.js";
import type { Axioms, EventClass, Rule } from "./walk.js";

type Words = string | readonly string[];

export interface Table {
  forwarding?: boolean;
  splitsAtomics?: boolean;
  forwardsByByte?: boolean;
  keeps: Record<
    string,
    { earlier: Words; later: Words; when?: string; via?: Words; then?: string }
  >;
}

const { access, load, store } = sweeps;

const CLASSES: Record<string, EventClass> = {
  load,
  store,
  access,
  acquiring: sweeps.acquiring,
  releasing: sweeps.releasing,
  "strongly acquiring": sweeps.stronglyAcquiring,
  "strongly releasing": sweeps.stronglyReleasing,
  "conditional store": sweeps.conditionalStore,
  "atomic store": sweeps.atomicStore,
  "acquiring atomic store": sweeps.acquiringAtomicStore,
};

const SORTS: Record<string, number> = { ...DEPENDENCY_SORTS, pair: PAIRED };

const RELATIONS: Record<string, (earlier: EventClass, later: EventClass) => Rule> = {
  "same address": sweeps.sameAddress,
  "fence between": sweeps.fenceBetween,
  "answered first": sweeps.answeredFirst,
  "local successor": sweeps.successorOf,
  "different sources": () => sweeps.differentSources,
};

const CONTINUATIONS: Record<string, typeof sweeps.linked> = {
  "from there on": sweeps.fromLinkOn,
  "local successor": sweeps.successorOfLinked,
  "past an ISB": sweeps.pastInstructionBarrier,
  "past an acquiring successor": sweeps.pastAcquiringSuccessor,
};

export function axiomsOf({ forwarding, splitsAtomics, forwardsByByte, keeps }: Table): Axioms {
  const rules: [string, Rule][] = [
    ["coherence: a store follows earlier accesses to its bytes", sweeps.sameAddress(access, store)],
    ["coherence: loads of one byte from different stores stay in order", sweeps.differentSources],
    ["atomicity: a pair loads before it stores", sweeps.linked(load, PAIRED, store)],
  ];
  if (!forwarding) {
    const name = "no forwarding: a load waits for its thread's store to its bytes";
    rules.push([name, sweeps.successorOf(store, load)]);
  }
  let hazard: string | undefined;
  for (const [name, rule] of Object.entries(keeps)) {
    if (rule.when === "read hazard") hazard ??= name;
    else rules.push([name, ruleOf(rule)]);
  }
  return { rules: Object.fromEntries(rules), splitsAtomics, forwardsByByte, hazard };
}

function ruleOf({ earlier, later, when, via, then }: Table["keeps"][string]): Rule {
  const [first, second] = [classOf(earlier), classOf(later)];
  if (via) {
    const sorts = [via].flat().reduce((all, word) => all | SORTS[word], 0);
    return (then ? CONTINUATIONS[then] : sweeps.linked)(first, sorts, second);
  }
  if (first === access && second === access) {
    if (!when) return sweeps.allProgramOrder;
    if (when === "fence between") return sweeps.fences;
  }
  return (when ? RELATIONS[when] : sweeps.always)(first, second);
}

function classOf(words: Words): EventClass {
  const classes = [words].flat().map((word) => CLASSES[word]);
  if (classes.includes(access) || (classes.includes(load) && classes.includes(store)))
    return access;
  return classes.length === 1 ? classes[0] : (event) => classes.some((isOf) => isOf(event));
}
