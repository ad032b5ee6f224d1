import fc from "fast-check";
import { Random } from "../../src/base/random.js";
import { InputError } from "../../src/history/input-error.js";
import { CLASSES, LINKS } from "../../src/models/language.js";
import { CONTINUATIONS, RELATIONS } from "../../src/models/rules.js";
import { models } from "../../src/models/table.js";
import { userModel } from "../../src/models/user-table.js";

const PLAIN_CLASSES = ["load", "store", "access"];
const PLAIN_RELATIONS = [undefined, "same address", "fence between", "fence between"];

function randomRule(random, isPlain) {
  const pick = (items) => items[random.below(items.length)];
  const someOf = (words) => (random.below(4) > 0 ? pick(words) : [pick(words), pick(words)]);
  const aClass = () =>
    someOf(isPlain || random.below(3) > 0 ? PLAIN_CLASSES : Object.keys(CLASSES));
  const classes = { earlier: aClass(), later: aClass() };
  if (isPlain) return { ...classes, when: pick(PLAIN_RELATIONS) };
  if (random.below(2) > 0) return { ...classes, when: pick([undefined, undefined, ...RELATIONS]) };
  return { ...classes, via: someOf(Object.keys(LINKS)), then: pick([undefined, ...CONTINUATIONS]) };
}

function passes(table) {
  try {
    return Boolean(userModel(table));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Tables that pass the check: of the plainest words, of all words, or a built-in one changed. */
export const randomTables = fc.noShrink(fc.integer()).map((seed) => {
  const random = new Random(seed >>> 0);
  const sort = ["plain", "any", "any", "changed"][random.below(4)];
  const forwarding = random.below(4) > 0;
  const table = { name: "random", forwarding, keeps: {} };
  if (sort !== "plain") {
    table.splitsAtomics = random.below(3) === 0;
    table.forwardsByByte = forwarding && random.below(3) === 0;
  }
  const base =
    sort === "changed" ? [models.wmo, models.rvwmo, models.armv8][random.below(3)] : table;
  const rules = Object.entries(base.keeps).filter(() => random.below(5) > 0);
  for (let count = random.below(sort === "any" ? 9 : 4); count > 0; count--)
    rules.push([`rule ${count}`, randomRule(random, sort === "plain")]);
  for (const [name, rule] of rules) {
    const keeps = { ...table.keeps, [name]: rule };
    if (passes({ ...table, keeps })) table.keeps = keeps;
  }
  return table;
});
