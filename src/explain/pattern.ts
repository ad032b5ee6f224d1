import { ascendingSet } from "../base/arrays.js";
import { INITIAL, NONE } from "../history/history.js";
import { READ, RMW, WRITE } from "../history/kinds.js";
import type { Edge } from "../engine/result.js";
import type { Argument, Pattern, ProofEdge } from "./explanation.js";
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

export function edgesIn(argument: Argument): ProofEdge[] {
  if ("cases" in argument) return argument.cases.flatMap(edgesIn);
  if (argument.kind !== "cycle") return [];
  return [...argument.cycle, ...argument.storeOrders.flatMap(({ path }) => path)];
}

/** Whether an argument needs that no store comes between this load and the store that goes with it. */
export function restsOnAtomicity({ history }: Parts, argument: Argument, load: number): boolean {
  if (argument.kind !== "cycle") return false;
  const { cycle, storeOrders } = argument;
  const isAtomic = history.columns.kinds[load] === RMW;
  const splits = (edge: ProofEdge, before: ProofEdge | undefined): boolean => {
    if (edge.reason !== "overwritten-by" || (edge.through ?? edge.from) !== load) return false;
    const startsAtStore = !before || ["store-order", "overwritten-by"].includes(before.reason);
    return edge.rule === ATOMICITY || (isAtomic && startsAtStore);
  };
  return (
    cycle.some((edge, index) => splits(edge, cycle.at(index - 1))) ||
    storeOrders.some(({ path }) => path.some((edge, index) => splits(edge, path[index - 1])))
  );
}

/** The name of an argument's shape, if it is a known one. */
export function patternOf(parts: Parts, core: number[], argument: Argument): Pattern | undefined {
  if (argument.kind === "unwritten-value") return "value from nowhere";
  if (argument.kind === "conflicting-values") return undefined;
  if (argument.kind !== "cycle") {
    const [first, ...others] = argument.cases.map((each) => patternOf(parts, core, each));
    return others.every((other) => other === first) ? first : undefined;
  }
  const { history } = parts;
  const { kinds } = history.columns;
  const addresses = locationsOf(parts, edgesIn(argument));
  const addressesOn = (path: Edge[]): number =>
    new Set(path.flatMap(({ from, to }) => [addresses.get(from), addresses.get(to)])).size;
  if (argument.storeOrders.some(({ path }) => addressesOn(path) > 1)) return undefined;
  // Whatever follows the store that overwrites a value overwrites it too.
  const shape = argument.cycle
    .map((edge) => shorthand(kinds, addresses, edge))
    .filter((name, index, all) => name !== "co" || all.at(index - 1) !== "fr");
  const rotations = shape.map((_, start) =>
    [...shape.slice(start), ...shape.slice(0, start)].join(" "),
  );
  if (argument.cycle.some(({ reason }) => reason === "window" || reason === "real-time"))
    return undefined;
  if (addressesOn(argument.cycle) === 1) {
    if (argument.cycle.some(({ rule }) => rule === ATOMICITY)) return "broken atomicity";
    // This is the one kind of edge that holds only because nothing comes inside an atomic.
    const splitsAtomic = edgesIn(argument).some(
      ({ from, reason }) => reason === "overwritten-by" && kinds[from] === RMW,
    );
    const seenByLoad = argument.storeOrders.some(({ later, path }) => path.at(-1)?.to !== later);
    return splitsAtomic && !storesFormOneChain(parts, core)
      ? "broken atomicity"
      : oneAddressPattern(shape, rotations, seenByLoad);
  }
  const known = rotations.find((rotation) => rotation in TWO_ADDRESS_CYCLES);
  return known && addressesOn(argument.cycle) === 2 ? TWO_ADDRESS_CYCLES[known] : undefined;
}

/** By id. Accesses that overlap, directly or through others, have one location. */
function locationsOf(parts: Parts, edges: Edge[]): Map<number, number> {
  const cellsOf = (id: number): number[] => parts.spansOf(id).map(({ cell }) => cell);
  const ids = ascendingSet(edges.flatMap(({ from, to }) => [from, to]));
  const accesses = ids.filter((id) => cellsOf(id).length > 0);
  const locations = new Map<number, number>();
  let [location, lastCell] = [NONE, NONE];
  for (const id of accesses.sort((left, right) => cellsOf(left)[0] - cellsOf(right)[0])) {
    if (cellsOf(id)[0] > lastCell) location++;
    lastCell = Math.max(lastCell, ...cellsOf(id));
    locations.set(id, location);
  }
  return locations;
}

/** If each store takes over from the one before, as on a counter, none has come inside another. */
function storesFormOneChain(parts: Parts, core: number[]): boolean {
  const stores = core.filter((part) => parts.history.columns.kinds[part] & WRITE);
  const inCore = new Set(stores);
  const predecessors = stores.map((id) =>
    parts.reads(id) ? parts.sourcesOf(id, parts.spansOf(id)[0])[0] : INITIAL,
  );
  return new Set(predecessors.map((id) => (inCore.has(id) ? id : INITIAL))).size === stores.length;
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

function shorthand(
  kinds: Uint8Array,
  addresses: Map<number, number>,
  { from, to, reason }: Edge,
): string {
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
      if (addresses.get(from) !== addresses.get(to)) return "po";
      if (kinds[from] === READ) return kinds[to] === WRITE ? "load-store" : "load-load";
      return kinds[to] === WRITE ? "co" : "store-load";
  }
}
