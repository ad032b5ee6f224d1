import { NONE } from "../../history/history.js";
import type { Refutation } from "../../engine/problem.js";
import type { Edge } from "../../engine/result.js";
import type { PowProblem } from "./problem.js";
import { SIGHTING_CELLS } from "./value-order.js";

/** The accesses that an edge rests on, by its two ends. */
type Sightings = Map<string, { first: number; last: number }>;

/** A refutation in terms of the operations. Junctions stay, under numbers that are not ids. */
export function inOperations(problem: PowProblem, { nodes, cycle }: Refutation): Refutation {
  const idOf = (node: number): number =>
    node < problem.size && problem.owners[node] !== NONE ? problem.owners[node] : node;
  const sightings = sightingsAmong(problem, new Set(nodes));
  const ids = nodes.map(idOf);
  for (const { first, last } of sightings.values()) ids.push(first, last);
  if (!cycle) return { nodes: ids };

  const stepsOf = ({ from, to, reason }: Edge): Edge[] => {
    const step = { from: idOf(from), to: idOf(to), reason };
    const seen = sightings.get(`${from} ${to}`);
    if (!seen || reason === "final-value") return [step];
    const { first, last } = seen;
    const load: Edge = { from: step.from, to: first, reason: "reads-from" };
    if (first === last) return [load, { ...step, from: first }];
    const later: Edge = { from: first, to: last, reason: "program-order" };
    if (from === to) return [load, later, { from: last, to: step.to, reason: "overwritten-by" }];
    return last === step.to ? [load, later] : [step];
  };
  const steps = cycle.flatMap(stepsOf);
  const moves = steps.filter(({ from, to }) => from !== to);
  return { nodes: ids, cycle: moves.length > 0 ? moves : [loopAmong(steps)] };
}

/** A cycle within one operation: its value is final, or it is an atomic that loads its own store. */
function loopAmong(steps: Edge[]): Edge {
  return steps[0].reason === "final-value" ? steps[0] : { ...steps[0], reason: "reads-from" };
}

function sightingsAmong({ sightings }: PowProblem, nodes: Set<number>): Sightings {
  const found: Sightings = new Map();
  for (let cell = 0; cell < sightings.length; cell += SIGHTING_CELLS) {
    if (!nodes.has(sightings[cell]) || !nodes.has(sightings[cell + 1])) continue;
    const [from, to, first, last] = sightings.subarray(cell, cell + SIGHTING_CELLS);
    found.set(`${from} ${to}`, { first, last });
  }
  return found;
}
