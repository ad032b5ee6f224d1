// The words in which a model, built in or a user's, says which accesses keep their order.
import type { KindName } from "../history/kinds.js";
import { DEPENDENCY_SORTS, PAIRED } from "../history/links.js";
import { MEMORY_OPERATIONS, type MemoryOrderModel } from "./model.js";
import {
  ACCESS,
  ACQUIRING,
  ACQUIRING_ATOMIC_STORE,
  ATOMIC_STORE,
  CONDITIONAL_STORE,
  LOAD,
  RELEASING,
  STORE,
  STRONGLY_ACQUIRING,
  STRONGLY_RELEASING,
  type Continuation,
  type Relation,
  type Rule,
  type Rules,
} from "./rules.js";

export const CLASSES = {
  load: LOAD,
  store: STORE,
  access: ACCESS,
  acquiring: ACQUIRING,
  releasing: RELEASING,
  "strongly acquiring": STRONGLY_ACQUIRING,
  "strongly releasing": STRONGLY_RELEASING,
  "conditional store": CONDITIONAL_STORE,
  "atomic store": ATOMIC_STORE,
  "acquiring atomic store": ACQUIRING_ATOMIC_STORE,
};

export const LINKS = { ...DEPENDENCY_SORTS, pair: PAIRED };

/** A list means any of its words. */
type AnyOf<Word> = Word | readonly Word[];

/** An access of the class `earlier` stays ahead of a later one of the class `later` in its thread. */
export interface TableRule {
  earlier: AnyOf<keyof typeof CLASSES>;
  later: AnyOf<keyof typeof CLASSES>;
  /** What must also hold between the two. A rule has this or `via`, or neither. */
  when?: Relation;
  /** The sort of link by which an operation names the earlier access. */
  via?: AnyOf<keyof typeof LINKS>;
  /** How that operation leads on to the later access. Left out, it is the later access. */
  then?: Continuation;
}

/** A memory model that is coherent, and whose stores reach all other threads at once. */
export interface ModelTable {
  name: string;
  /** Whether a load may return its thread's store before other threads can see that. */
  forwarding?: boolean;
  /** An atomic is a load and then a store, with no foreign store to its address between them. */
  splitsAtomics?: boolean;
  /** Forwarded bytes of a load may arrive after the others. Otherwise a load is one moment. */
  forwardsByByte?: boolean;
  /** All that is kept of program order. The names are what a proof cites. */
  keeps: Readonly<Record<string, TableRule>>;
}

export const FENCES: ModelTable["keeps"] = {
  "a fence orders its two sets": { earlier: "access", later: "access", when: "fence between" },
};

export const MARKS: ModelTable["keeps"] = {
  "an acquire precedes all that follows": { earlier: "acquiring", later: "access" },
  "a release follows all before it": { earlier: "access", later: "releasing" },
  "a strong release precedes a strong acquire": {
    earlier: "strongly releasing",
    later: "strongly acquiring",
  },
};

export function fromTable(
  table: ModelTable,
  operations: readonly KindName[] = MEMORY_OPERATIONS,
): MemoryOrderModel & { table: ModelTable } {
  const { forwarding = false, splitsAtomics, forwardsByByte } = table;
  return {
    table: frozen(table),
    hasMemoryOrder: true,
    operations,
    takesRepeatedValues: true,
    forwarding,
    splitsAtomics,
    forwardsByByte,
    keeps: compileRules(table.keeps),
  };
}

function frozen<Data>(data: Data): Data {
  if (typeof data === "object")
    for (const key in Object.freeze(data)) frozen(data?.[key as keyof Data]);
  return data;
}

export function compileRules(keeps: ModelTable["keeps"]): Rules {
  return Object.fromEntries(Object.entries(keeps).map(([name, rule]) => [name, compileRule(rule)]));
}

export function compileRule({ earlier, later, when, via, then }: TableRule): Rule {
  // Every rule has every field, which keeps loops over rules fast.
  return {
    earlier: bitsOf(earlier, CLASSES),
    later: bitsOf(later, CLASSES),
    when,
    via: via && bitsOf(via, LINKS),
    then,
  } as Rule;
}

function bitsOf<Word extends string>(words: AnyOf<Word>, bits: Record<Word, number>): number {
  return typeof words === "string" ? bits[words] : words.reduce((all, word) => all | bits[word], 0);
}
