// Checks a user's table, and adds the rules that every model has.
import { InputError } from "../history/input-error.js";
import { ADDRESS, CONTROL, DATA, PAIRED, PICK_ADDRESS, PICK_CONTROL } from "../history/links.js";
import { described, isRecord, quoted } from "../history/words.js";
import {
  CLASSES,
  compileRule,
  fromTable,
  LINKS,
  type ModelTable,
  type TableRule,
} from "./language.js";
import type { MemoryOrderModel } from "./model.js";
import {
  ACQUIRING,
  ACQUIRING_ATOMIC_STORE,
  CONTINUATIONS,
  LOAD,
  RELATIONS,
  STORE,
  withSubclasses,
  type Rule,
} from "./rules.js";

const FLAGS = ["forwarding", "splitsAtomics", "forwardsByByte"] as const;

/** What the definition of a model implies, as rules. The engine and proofs need them spelled out. */
const IMPLIED: Record<string, TableRule> = {
  "coherence: a store follows earlier accesses to its bytes": {
    earlier: "access",
    later: "store",
    when: "same address",
  },
  "coherence: loads of one byte from different stores stay in order": {
    earlier: "load",
    later: "load",
    when: "different sources",
  },
  "atomicity: a pair loads before it stores": { earlier: "load", later: "store", via: "pair" },
};

const WITHOUT_FORWARDING: Record<string, TableRule> = {
  "no forwarding: a load waits for its thread's store to its bytes": {
    earlier: "store",
    later: "load",
    when: "local successor",
  },
};

const DEPENDENCIES: Rule[] = [
  { earlier: LOAD, later: LOAD | STORE, via: ADDRESS },
  { earlier: LOAD, later: STORE, via: DATA },
  { earlier: LOAD, later: STORE, via: CONTROL, then: "from there on" },
];

/** The model of a frozen copy of a table. Throws an InputError that names the rule and the cause. */
export function userModel(given: unknown): MemoryOrderModel & { table: ModelTable } {
  const model = fromTable(wellFormed(given));
  const { table, keeps } = model;
  const implied = { ...IMPLIED, ...(!model.forwarding && WITHOUT_FORWARDING) };
  for (const [name, words] of Object.entries(implied)) {
    const rule = compileRule(words);
    if (!implies(Object.values(keeps), rule)) keeps[name] = rule;
  }
  if (model.forwardsByByte && !model.forwarding)
    throw refusal(table.name, "forwardsByByte needs forwarding");
  for (const name of Object.keys(table.keeps)) {
    const cause = whyUnsupported(keeps[name], model);
    if (cause) throw refusal(table.name, cause, name);
  }
  const dropsDependencies = !DEPENDENCIES.every((rule) => implies(Object.values(keeps), rule));
  return { ...model, dropsDependencies };
}

function refusal(model: string, cause: string, rule?: string): InputError {
  const place = rule === undefined ? "" : `, rule ${JSON.stringify(rule)}`;
  return new InputError(`model ${quoted(model)}${place}: ${cause}`);
}

function wellFormed(given: unknown): ModelTable {
  if (!isRecord(given))
    throw new InputError(`a model must be a name or a table, not ${described(given)}`);
  const { name, keeps } = given;
  if (typeof name !== "string" || !/^[^\p{C}]+$/u.test(name) || name !== name.trim())
    throw new InputError(`a model needs a name of one line, not ${described(name)}`);
  const stranger = unknownWord("field", Object.keys(given), ["name", "keeps", ...FLAGS]);
  if (stranger) throw refusal(name, stranger);
  const flags: Pick<ModelTable, (typeof FLAGS)[number]> = {};
  for (const flag of FLAGS) {
    const value = given[flag];
    if (typeof value === "boolean") flags[flag] = value;
    else if (value !== undefined)
      throw refusal(name, `${flag} must be true or false, not ${described(value)}`);
  }
  if (!isPlainObject(keeps))
    throw refusal(name, `keeps must be an object of named rules, not ${described(keeps)}`);
  const rules = Object.entries(keeps).map(([ruleName, rule]) => {
    const cause = whyMalformed(ruleName, rule);
    if (cause) throw refusal(name, cause, ruleName);
    const fields = Object.entries(rule as TableRule).filter(([, words]) => words !== undefined);
    return [ruleName, Object.fromEntries(fields.map(([field, words]) => [field, words.slice()]))];
  });
  return { name, ...flags, keeps: Object.fromEntries(rules) };
}

/** A Map or a promise would pass for an object with no rules. */
const isPlainObject = (given: unknown): given is Record<string, unknown> =>
  Object.prototype.toString.call(given) === "[object Object]";

function whyMalformed(name: string, rule: unknown): string | undefined {
  if (!/^[^\p{C}]+$/u.test(name)) return "a rule needs a name of one line";
  if (Object.hasOwn(IMPLIED, name) || Object.hasOwn(WITHOUT_FORWARDING, name))
    return "that is the name of a rule that every model has";
  if (!isPlainObject(rule)) return `a rule must be an object, not ${described(rule)}`;
  const { earlier, later, when, via, then } = rule;
  const stranger = unknownWord("field", Object.keys(rule), RULE_FIELDS);
  if (stranger) return stranger;
  if (earlier === undefined || later === undefined) return 'it needs both "earlier" and "later"';
  if (when !== undefined && via !== undefined) return 'it can have "when" or "via", but not both';
  if (then !== undefined && via === undefined) return '"then" needs "via"';
  const listed = (words: unknown): unknown[] =>
    Array.isArray(words) && words.length > 0 ? words : words === undefined ? [] : [words];
  return (
    unknownWord("class", [...listed(earlier), ...listed(later)], Object.keys(CLASSES)) ??
    unknownWord("relation", when === undefined ? [] : [when], RELATIONS) ??
    unknownWord("link", listed(via), Object.keys(LINKS)) ??
    unknownWord("continuation", then === undefined ? [] : [then], CONTINUATIONS)
  );
}

const RULE_FIELDS = ["earlier", "later", "when", "via", "then"];

function unknownWord(what: string, given: unknown[], words: readonly string[]): string | undefined {
  const index = given.findIndex((word) => !words.includes(word as string));
  if (index < 0) return undefined;
  const word = given[index];
  const shown = typeof word === "string" ? JSON.stringify(word) : `(${described(word)})`;
  return `unknown ${what} ${shown}; choose from ${words.map(quoted).join(", ")}`;
}

/** Whether some rules order all that another does. */
function implies(rules: Rule[], wanted: Rule): boolean {
  const asBroad = rules.filter((rule) => asksNoMore(rule, wanted));
  const keeps = (first: number, second: number): boolean =>
    asBroad.some(
      ({ earlier, later }) => withSubclasses(earlier) & first && withSubclasses(later) & second,
    );
  return eachBit(wanted.earlier).every((first) =>
    eachBit(wanted.later).every((second) => keeps(first, second)),
  );
}

/** Classes aside. Each relation that is ever wanted holds only between accesses of one address. */
function asksNoMore({ when, via, then }: Rule, wanted: Rule): boolean {
  if (when) return when === wanted.when || (when === "same address" && !!wanted.when);
  if (!via) return true;
  const reaches = then === wanted.then || (then === "from there on" && !wanted.then);
  return reaches && !!wanted.via && !(wanted.via & ~via);
}

function eachBit(bits: number): number[] {
  const each: number[] = [];
  for (let rest = bits; rest !== 0; rest &= rest - 1) each.push(rest & -rest);
  return each;
}

/**
 * Cores, proofs and live checks leave operations out. That must lose no order between those that
 * stay and invent none, which is what most of these conditions secure.
 */
function whyUnsupported(rule: Rule, model: MemoryOrderModel): string | undefined {
  const { earlier, later } = rule;
  if ((earlier | later) & ACQUIRING_ATOMIC_STORE && !model.splitsAtomics)
    return 'the class "acquiring atomic store" needs splitsAtomics';
  if (rule.via !== undefined) return whyLinkUnsupported(rule, Object.values(model.keeps));
  const comparesLoads = rule.when === "different sources" || rule.when === "read hazard";
  if (comparesLoads && (earlier !== LOAD || later !== LOAD))
    return `"${rule.when}" compares two loads, so both classes must be "load"`;
  if (model.forwardsByByte && rule.when === "same address" && later !== STORE)
    return 'with forwardsByByte, "same address" is supported only where "later" is "store"';
  return undefined;
}

function whyLinkUnsupported(
  { earlier, later, via, then }: Rule & { via: number },
  rules: Rule[],
): string | undefined {
  const lasts = then === "from there on" || then === "past an ISB";
  if (via & (CONTROL | PICK_CONTROL) && !lasts)
    return 'a branch holds for the rest of its thread, so "then" must be "from there on" or "past an ISB"';
  if (lasts && !(via & PICK_ADDRESS) !== !(via & PICK_CONTROL))
    return `"${then}" takes "pickAddress" and "pickControl" only together`;
  if (!then) return undefined;
  for (const [word, sort] of Object.entries(LINKS)) {
    if (!(via & sort) || (lasts && sort & (CONTROL | PICK_CONTROL | PICK_ADDRESS))) continue;
    const linked = lasts && sort === ADDRESS ? "access" : "store";
    // The first of a pair is always a load.
    const first = sort === PAIRED ? LOAD : earlier;
    if (!implies(rules, { earlier: first, later: CLASSES[linked], via: sort }))
      return `"${then}" needs a rule that keeps the ${linked} with the link "${word}" itself after the earlier access`;
  }
  if (then !== "past an acquiring successor") return undefined;
  if (!implies(rules, { earlier: ACQUIRING, later }))
    return `"${then}" needs a rule that keeps the later access after an acquire`;
  if (!implies(rules, { earlier: LOAD, later: ACQUIRING, via: PAIRED, then: "local successor" }))
    return `"${then}" needs a rule that keeps a pair's load before an acquire of what it stored`;
  return undefined;
}
