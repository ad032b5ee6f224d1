import { Graph, alg } from "@dagrejs/graphlib";
import { flatten } from "../support/histories.js";

// A relation is a list of pairs of events.

export function closure(pairs) {
  const graph = new Graph();
  const events = new Map(pairs.flat().map((event) => [String(event.id), event]));
  for (const [from, to] of pairs) graph.setEdge(String(from.id), String(to.id));
  return graph.nodes().flatMap((from) => {
    const reached = alg.preorder(graph, graph.successors(from));
    return reached.map((to) => [events.get(from), events.get(to)]);
  });
}

export const isAcyclic = (pairs) => closure(pairs).every(([from, to]) => from !== to);
export const inverse = (pairs) => pairs.map(([from, to]) => [to, from]);
export const compose = (first, second) =>
  first.flatMap(([from, via]) => second.filter(([at]) => at === via).map(([, to]) => [from, to]));
export const distinct = (pairs) => pairs.filter(([from, to]) => from !== to);

export const writes = (event) => event.kind === "write" || event.kind === "rmw";
export const reads = (event) => event.kind === "read" || event.kind === "rmw";
export const writeToWrite = (pairs) =>
  pairs.filter(([from, to]) => writes(from) && writes(to) && from.addr === to.addr);
export const writeToRead = (pairs) =>
  pairs.filter(([from, to]) => writes(from) && reads(to) && from.addr === to.addr);

/**
 * A history with unique values as the paper has it: events with initial writes, `po` and `wr`.
 * `last` puts the write of each final value after the other writes to its address.
 */
export function toRelations(history) {
  const operations = flatten(history);
  const addresses = new Set(
    operations.map(({ addr }) => addr).filter((addr) => addr !== undefined),
  );
  const initial = [...addresses].map((addr) => ({
    id: `init ${addr}`,
    kind: "write",
    addr,
    value: 0,
  }));
  const events = [...initial, ...operations];
  const allPairs = events.flatMap((from) => events.map((to) => [from, to]));
  const isInitial = (event) => initial.includes(event);
  const po = allPairs.filter(
    ([from, to]) =>
      !isInitial(to) && (isInitial(from) || (from.thread === to.thread && from.id < to.id)),
  );
  const wr = writeToRead(allPairs).filter(([from, to]) => from.value === (to.old ?? to.value));
  const last = distinct(writeToWrite(allPairs)).filter(
    ([, to]) => history.final?.[to.addr] === to.value,
  );
  return { events, po, wr, last };
}

/** Pairs of events as sorted pairs of ids, without the initial writes. */
export function toIdPairs(pairs) {
  const ids = pairs.map(([from, to]) => [from.id, to.id]);
  return sortPairs(ids.filter((pair) => pair.every((id) => typeof id === "number")));
}

export function sortPairs(pairs) {
  return [...pairs].sort((left, right) => left[0] - right[0] || left[1] - right[1]);
}
