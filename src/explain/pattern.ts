import { INITIAL, type History } from "../history/history.js";
import { READ, RMW, WRITE } from "../history/kinds.js";
import type { Edge } from "../engine/result.js";
import type { Argument, Pattern } from "./explanation.js";
import type { Parts } from "./parts.js";
import { ATOMICITY } from "./prover/readings.js";

/**
 * Cycles through two addresses, in the usual shorthand: `po` joins operations of one thread, `rf`
 * leads from a store to its load, and `fr` from a load to a store that overwrites its value.
 */
const TWO_ADDRESS_CYCLES: Record<string, Pattern> = {
  "po fr po fr": "store buffering",
  "po rf po fr": "message passing",
  "po rf po rf": "load buffering",
  "po fr rf po fr rf": "IRIW",
  "po rf po fr rf": "write-to-read causality",
};

/** The name of an argument's shape, if it is a known one. */
export function patternOf(parts: Parts, core: number[], argument: Argument): Pattern | undefined {
  if (argument.kind === "unwritten-value") return "value from nowhere";
  if (argument.kind === "conflicting-values") return undefined;
  if (argument.kind !== "cycle") {
    const [first, ...others] = argument.cases.map((each) => patternOf(parts, core, each));
    return others.every((other) => other === first) ? first : undefined;
  }
  const { history } = parts;
  const { kinds, addresses } = history.columns;
  const addressesOn = (path: Edge[]): number =>
    new Set(path.flatMap(({ from, to }) => [addresses[from], addresses[to]])).size;
  if (argument.storeOrders.some(({ path }) => addressesOn(path) > 1)) return undefined;
  // Whatever follows the store that overwrites a value overwrites it too.
  const shape = argument.cycle
    .map((edge) => shorthand(history, edge))
    .filter((name, index, all) => name !== "co" || all.at(index - 1) !== "fr");
  const rotations = shape.map((_, start) =>
    [...shape.slice(start), ...shape.slice(0, start)].join(" "),
  );
  if (argument.cycle.some(({ reason }) => reason === "window" || reason === "real-time"))
    return undefined;
  if (addressesOn(argument.cycle) === 1) {
    if (argument.cycle.some(({ rule }) => rule === ATOMICITY)) return "broken atomicity";
    // This is the one kind of edge that holds only because nothing comes inside an atomic.
    const splitsAtomic = [argument.cycle, ...argument.storeOrders.map(({ path }) => path)]
      .flat()
      .some(({ from, reason }) => reason === "overwritten-by" && kinds[from] === RMW);
    const seenByLoad = argument.storeOrders.some(({ later, path }) => path.at(-1)?.to !== later);
    return splitsAtomic && !storesFormOneChain(parts, core)
      ? "broken atomicity"
      : oneAddressPattern(shape, rotations, seenByLoad);
  }
  const known = rotations.find((rotation) => rotation in TWO_ADDRESS_CYCLES);
  return known && addressesOn(argument.cycle) === 2 ? TWO_ADDRESS_CYCLES[known] : undefined;
}

/** If each store takes over from the one before, as on a counter, none has come inside another. */
function storesFormOneChain(parts: Parts, core: number[]): boolean {
  const stores = core.filter((part) => parts.history.columns.kinds[part] & WRITE);
  const predecessors = stores.map((id) =>
    parts.reads(id) ? parts.sourcesOf(id, parts.spansOf(id)[0])[0] : INITIAL,
  );
  return new Set(predecessors).size === stores.length;
}

function oneAddressPattern(
  shape: string[],
  rotations: string[],
  seenByLoad: boolean,
): Pattern | undefined {
  if (rotations.some((rotation) => /^load-load fr .*rf$/.test(rotation)))
    return "read-read coherence";
  if (/^(load-store rf ?)+$/.test(rotations[0])) return "value from the future";
  // If only some load tells which store is older, two threads merely disagree.
  const losesStore =
    (rotations.includes("store-load fr") && !seenByLoad) || shape.includes("final");
  return losesStore ? "lost store" : undefined;
}

function shorthand({ columns: { kinds, addresses } }: History, { from, to, reason }: Edge): string {
  switch (reason) {
    case "reads-from":
      return "rf";
    case "overwritten-by":
      return "fr";
    case "store-order":
      return "co";
    case "final-value":
      return "final";
    case "synchronisation":
      return reason;
    default:
      if (addresses[from] !== addresses[to]) return "po";
      if (kinds[from] === READ) return kinds[to] === WRITE ? "load-store" : "load-load";
      return kinds[to] === WRITE ? "co" : "store-load";
  }
}
