// What a bare-metal test is made of. Each part can be left out.
import { oneOf } from "../../history/choices.js";
import { InputError } from "../../history/input-error.js";

const WIDTHS = { byte: 1, half: 2, word: 4, double: 8 };

/** How often each is drawn. Those that can store again what they loaded are rare. */
const ATOMIC_WEIGHTS = {
  amoswap: 5,
  amoadd: 2,
  amoxor: 2,
  amoand: 1,
  amoor: 1,
  amomin: 1,
  amomax: 1,
  amominu: 1,
  amomaxu: 1,
  lrsc: 6,
};
type Atomic = keyof typeof ATOMIC_WEIGHTS;
const ATOMICS = Object.keys(ATOMIC_WEIGHTS) as Atomic[];
const WIDTH_NAMES = Object.keys(WIDTHS) as (keyof typeof WIDTHS)[];

export const FEATURES = [
  ...WIDTH_NAMES,
  ...ATOMICS,
  ...(["lrsc-gap", "aq", "rl", "partial-fences", "fence.tso"] as const),
  ...(["addr", "data", "ctrl", "delays", "evictions"] as const),
];
export type Feature = (typeof FEATURES)[number];

interface Choice {
  wordBytes: number;
  without: Feature[];
}

export function toFeatures(given: readonly string[]): Feature[] {
  if (!Array.isArray(given)) throw new InputError('without must be an array, such as ["aq"]');
  const names: string[] = given.map((name) => oneOf("feature", name, [...FEATURES, "amo"]));
  const hasGroup = names.includes("amo");
  return FEATURES.filter((name) => names.includes(name) || (hasGroup && name.startsWith("amo")));
}

/** In bytes, rising. */
export function widthsOf({ wordBytes, without }: Choice): number[] {
  const kept = WIDTH_NAMES.filter((name) => !without.includes(name));
  return kept.map((name) => WIDTHS[name]).filter((width) => width <= wordBytes);
}

export function atomicWidthsOf(choice: Choice): number[] {
  return widthsOf(choice).filter((width) => width >= WIDTHS.word);
}

/** Each as many times as its weight. */
export function atomicsOf(choice: Choice): Atomic[] {
  if (atomicWidthsOf(choice).length === 0) return [];
  const kept = ATOMICS.filter((name) => !choice.without.includes(name));
  return kept.flatMap((name) => Array<Atomic>(ATOMIC_WEIGHTS[name]).fill(name));
}
