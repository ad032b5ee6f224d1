import { NONE } from "../../history/history.js";
import { BEGIN, END, READ, WRITE } from "../../history/kinds.js";
import type { Refutation } from "../../engine/problem.js";
import type { Edge, Violation } from "../../engine/result.js";
import type { RegionProblem } from "./region-problem.js";
import type { Units } from "./regions.js";
import { listed, named, tellCycle } from "./steps.js";

/** A refutation of a RegionProblem, in terms of the history. */
export function describeRefutation(regions: RegionProblem, refutation: Refutation): Violation {
  const { units, sources } = regions;
  const { history } = units;
  const touched = operationsAt(regions, refutation.nodes);
  const operations = units.enclose(sources.ofRead, [...touched, ...linksBetween(regions, touched)]);
  const steps = refutation.cycle ? stepsBetweenUnits(regions, refutation.cycle) : [];
  if (steps.length === 0) {
    const firsts = operations.filter((id) => units.unitOf[id] === id);
    const among = firsts.length > 0 ? `; see ${listed(history, firsts)}` : "";
    const message = `no order of commits gives every load its value${among}`;
    return { kind: "no-order", message, operations };
  }
  const loads = touched.filter((id) => sources.ofRead[id] !== NONE).sort((a, b) => a - b);
  const told = tellCycle(history, steps, loads, (id) => nameOf(units, id));
  const cycle = steps.flatMap((step, index): Edge[] => {
    const { from: next } = steps[(index + 1) % steps.length];
    return step.to === next
      ? [step]
      : [step, { from: step.to, to: next, reason: "synchronisation" }];
  });
  return {
    kind: "cycle",
    message: `no order of commits exists: ${told}`,
    operations,
    cycle,
  };
}

/** The operation that a node stands for; NONE for a junction of the engine's. */
function operationAt({ units, stretched }: RegionProblem, node: number): number {
  const extra = node - units.history.length;
  return extra < 0 ? node : extra < stretched.length ? stretched.items[extra] : NONE;
}

/** The operations that some nodes stand for, with the loads and stores that their spans hang on. */
function operationsAt(regions: RegionProblem, nodes: number[]): number[] {
  const ids = new Set(nodes.map((node) => operationAt(regions, node)));
  for (const id of ids) {
    if (id >= 0) ids.add(regions.sources.ofRead[id]).add(regions.mergedLoads.get(id) ?? NONE);
  }
  return [...ids].filter((id) => id >= 0);
}

/**
 * Edges between points do not name the accesses that cause them. These are those: the loads of
 * each touched unit whose address a touched unit stores to, or that it stores to itself, and those
 * stores.
 */
function linksBetween({ units }: RegionProblem, touched: number[]): number[] {
  const { kinds, addresses } = units.history.columns;
  const members = [...new Set(touched.map((id) => units.unitOf[id]))].flatMap((unit) => [
    ...units.members(unit),
  ]);
  const used = (access: number): Set<number> =>
    new Set(members.filter((id) => kinds[id] & access).map((id) => addresses[id]));
  const [loaded, stored] = [used(READ), used(WRITE)];
  return members.filter((id) => loaded.has(addresses[id]) && stored.has(addresses[id]));
}

/** The edges of a cycle that lead from one unit to another, each between the accesses behind it. */
function stepsBetweenUnits(regions: RegionProblem, cycle: Edge[]): Edge[] {
  const { unitOf } = regions.units;
  const { kinds } = regions.units.history.columns;
  // What keeps a later load behind a store, such as a fence, stays in the cycle.
  const isStore = (id: number): boolean => kinds[id] === WRITE || kinds[id] === END;
  const steps: Edge[] = [];
  cycle.forEach((edge, index) => {
    const from = operationAt(regions, edge.from);
    if (from === NONE) return;
    let to = NONE;
    for (let ahead = index; to === NONE; ahead++)
      to = operationAt(regions, cycle[ahead % cycle.length].to);
    if (unitOf[from] === unitOf[to] && edge.reason !== "final-value") return;
    const stretches = edge.from !== from;
    const step: Edge = { from, to, reason: stretches ? "store-order" : edge.reason };
    if (step.reason === "overwritten-by") step.from = regions.mergedLoads.get(from) ?? from;
    const last = steps.at(-1);
    const goesOn = last?.reason === "program-order" && step.reason === last.reason;
    if (goesOn && !(isStore(last.from) && !isStore(last.to))) last.to = to;
    else steps.push(step.reason === "reads-from" ? accessesOf(regions, step) : step);
  });
  return steps;
}

function accessesOf({ units, sources }: RegionProblem, step: Edge): Edge {
  const { unitOf } = units;
  const reads = (id: number): boolean =>
    sources.ofRead[id] >= 0 && unitOf[sources.ofRead[id]] === unitOf[step.from];
  const load = units.members(unitOf[step.to]).find(reads) as number;
  return { ...step, from: sources.ofRead[load], to: load };
}

function nameOf({ history, unitOf }: Units, id: number): string {
  const kind = history.columns.kinds[id];
  const region = `the region at ${history.where(unitOf[id])}`;
  if (kind === BEGIN || kind === END) return region;
  return unitOf[id] === id ? named(history, id) : `${named(history, id)} (in ${region})`;
}
