import { ascendingSet } from "../base/arrays.js";
import { alg, Graph } from "@dagrejs/graphlib";
import type { Violation } from "../engine/result.js";
import { EXPLAIN } from "./tuning.js";
import { NONE } from "../history/history.js";
import { READ, WRITE } from "../history/kinds.js";
import { ACQUIRE_MARK, RELEASE_MARK } from "../history/marks.js";
import { memoryOrderOf } from "../models/choice.js";
import type { ThreadRules } from "../models/model.js";
import { STORE } from "../models/rules.js";
import { hasMemoryOrder } from "../models/table.js";
import type { Argument, ExplainedViolation, Outline, Proof, ProofEdge } from "./explanation.js";
import { type Parts } from "./parts.js";
import { eventsOf, inThreadOrder, type Event } from "./prover/events.js";
import { KeptOrder } from "./prover/kept-order.js";
import type { Miss } from "./stale.js";

/** Program order that no rule at hand keeps is shown only where nothing else leads on. */
const COST_WITHOUT_RULE = 100;

/** Where a closed core is too large to read, falls back on what the engine says of its suspect. */
export function addOutline(explained: ExplainedViolation, parts: Parts, checked: Violation): void {
  const { model, proof, core } = explained;
  if (!hasMemoryOrder(model) || (proof && isReadable(proof, core))) return;
  // The whole trace tells the search which sources are likely, so its violation is often the shorter.
  const inCore = new Set(core);
  const candidates = [checked, explained.violation].filter(
    ({ operations }) => operations.length > 0 && operations.every((id) => inCore.has(id)),
  );
  // A search that found no order only guesses at a suspect, and knows no way that leads to it.
  const violation = [checked, ...candidates].find(
    ({ kind, suspect }) => kind !== "no-order" && inCore.has(suspect ?? NONE),
  );
  candidates.sort((left, right) => left.operations.length - right.operations.length);
  explained.violation = violation ?? candidates.at(0) ?? explained.violation;
  const outline = violation && outlineOf(parts, memoryOrderOf(explained), violation);
  if (outline) explained.outline = outline;
}

/** A cycle without the edge by which a load misses a store. */
export function outlineOfCycle(argument: Argument, miss: Miss | undefined): Outline | undefined {
  if (argument.kind !== "cycle" || !miss) return undefined;
  const { cycle } = argument;
  const { load, missed } = miss;
  const at = cycle.findIndex(({ from, to }) => from === load && to === missed);
  return at < 0
    ? undefined
    : { load, missed, chain: [...cycle.slice(at + 1), ...cycle.slice(0, at)] };
}

function isReadable({ argument }: Proof, core: number[]): boolean {
  if (core.length <= EXPLAIN.readableCore) return true;
  return argument.kind === "cycle"
    ? argument.cycle.length <= EXPLAIN.readableCore
    : !("cases" in argument);
}

/** The shortest way through a violation's operations to its suspect, from a store that it missed. */
function outlineOf(
  parts: Parts,
  model: ThreadRules,
  { suspect, operations }: Violation,
): Outline | undefined {
  if (suspect === undefined) return undefined;
  const ids = ascendingSet([...operations, ...orderingNeighbours(parts, operations)]);
  const events = eventsOf(parts, model, ids, ids);
  const named = new Set(operations);
  const graph = new Graph<string, string, ProofEdge>();
  const join = (from: Event, to: Event, why: Omit<ProofEdge, "from" | "to">): void => {
    if (from.id !== to.id)
      graph.setEdge(`${from.id}`, `${to.id}`, { from: from.id, to: to.id, ...why });
  };
  // What the suspect read is the thing in doubt.
  const mayReadFrom = (store: Event, load: Event): boolean =>
    store.thread !== load.thread && load.id !== suspect && agreement(store, load) === true;
  const namedEvents = events.filter(({ id }) => named.has(id));
  for (const from of namedEvents) {
    for (const to of namedEvents) {
      if (inThreadOrder(from, to)) join(from, to, { reason: "program-order" });
      else if (mayReadFrom(from, to)) join(from, to, { reason: "reads-from" });
    }
  }
  const kept = new KeptOrder(parts, model, events, false);
  for (const node of events.keys()) {
    for (const { to, reason, rule } of kept.edgesFrom(node))
      join(events[node], events[to], { reason, rule });
  }

  const costOf = ({ reason, rule }: ProofEdge): number =>
    rule || reason === "reads-from" ? 1 : COST_WITHOUT_RULE;
  graph.setNode(`${suspect}`);
  const back = alg.dijkstra(
    graph,
    `${suspect}`,
    (edge) => costOf(graph.edge(edge)),
    (node) => graph.inEdges(node) ?? [],
  );
  const distanceOf = ({ id }: Event): number => back[id]?.distance ?? Infinity;
  const loads = events.filter(({ id }) => id === suspect);
  const [missed] = namedEvents
    .filter((store) => store.id !== suspect && distanceOf(store) < Infinity)
    .filter((store) => loads.some((load) => agreement(store, load) === false))
    .sort((left, right) => distanceOf(left) - distanceOf(right));
  if (!missed) return undefined;
  const chain: ProofEdge[] = [];
  for (let id = missed.id; id !== suspect; id = chain[chain.length - 1].to) {
    chain.push(graph.edge(`${id}`, back[id].predecessor));
  }
  return { load: suspect, missed: missed.id, chain };
}

/** Whether a store could have given a load the bytes that they share. Undefined if there are none. */
function agreement(store: Event, load: Event): boolean | undefined {
  if (!(store.traits & STORE)) return undefined;
  const agreements = load.spans.flatMap(({ cell, loaded }) =>
    store.spans
      .filter((span) => span.cell === cell && loaded !== undefined)
      .map(({ stored = loaded }) => stored === loaded),
  );
  return agreements.length > 0 ? agreements.every(Boolean) : undefined;
}

/** What could keep two of the named operations of a thread in order under a weak model. */
function orderingNeighbours({ history }: Parts, named: number[]): number[] {
  const { kinds, threads, marks } = history.columns;
  return named.flatMap((earlier) => {
    const later = named.find((id) => id > earlier && threads[id] === threads[earlier]) ?? NONE;
    const between: number[] = [];
    for (let id = earlier + 1; id < later; id++) {
      const isPlain =
        (kinds[id] === READ || kinds[id] === WRITE) &&
        !((marks?.[id] ?? 0) & (ACQUIRE_MARK | RELEASE_MARK));
      if (threads[id] === threads[earlier] && !isPlain) between.push(id);
    }
    return [
      ...between.slice(0, EXPLAIN.orderingNeighbours),
      ...between.slice(-EXPLAIN.orderingNeighbours),
    ];
  });
}
