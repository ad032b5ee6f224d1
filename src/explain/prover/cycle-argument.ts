import { alg, Graph } from "@dagrejs/graphlib";
import { PROVER } from "../tuning.js";
import { INITIAL, NONE } from "../../history/history.js";
import type { CycleArgument, ProofEdge, StoreOrder } from "../explanation.js";
import type { Fact, Knowledge } from "./knowledge.js";

type FactGraph = Graph<string, string, Fact>;

/** Roughly the lines that a fact adds to a proof. */
const costOf = ({ derived, round }: Fact): number => (derived ? 3 + Math.min(round, 4) : 1);
const total = (path: Fact[]): number => path.reduce((sum, fact) => sum + costOf(fact), 0);

/** The name of a case split, by which an argument tells whether it needed the split. */
export const sourceQuestion = (reading: number): string => `${reading}`;
export const orderQuestion = (one: number, other: number): string =>
  `${Math.min(one, other)} ${Math.max(one, other)}`;

/** Writes down a short cycle of contradictory knowledge, with the store orders that it needs. */
export class CycleWriter {
  readonly questionsUsed = new Set<string>();
  private readonly storeOrders = new Map<string, StoreOrder>();

  constructor(private readonly knowledge: Knowledge) {}

  write(): CycleArgument {
    const facts = this.retold(this.shortestCycle());
    const first = facts.findIndex(({ from }) => facts.every((other) => from <= other.from));
    const cycle = this.edgesOf([...facts.slice(first), ...facts.slice(0, first)]);
    return { kind: "cycle", storeOrders: [...this.storeOrders.values()], cycle };
  }

  private shortestCycle(): Fact[] {
    const { facts, order } = this.knowledge;
    const onCycles = facts.filter(({ from, to }) => order.has(to, from));
    const newest = [...new Set(onCycles.toReversed().map(({ from }) => from))].slice(
      0,
      PROVER.cyclesTried,
    );
    const graph = graphOf(onCycles);
    const cycles = newest.map((node) => this.shortestPath(graph, node, node));
    return cycles.reduce((best, cycle) => (total(cycle) < total(best) ? cycle : best));
  }

  /**
   * Where a store precedes a load of an older value, either the path to the load or the path
   * between the stores can be the cycle, with the other as a store order. The cycle gets the one
   * through more addresses, and otherwise the load, which is how the known patterns are drawn.
   */
  private retold(cycle: Fact[]): Fact[] {
    const { parts, events, readings, source } = this.knowledge;
    const addressesOn = (path: Fact[]): number =>
      new Set(
        path.flatMap(({ from, to }) => [from, to].map((at) => parts.addressOf(events[at].id))),
      ).size;
    const [longest] = cycle
      .filter(({ derived, rule }) => derived && rule === undefined)
      .map((fact) => ({ fact, path: this.pathBehind(fact) }))
      .sort((left, right) => total(right.path) - total(left.path));
    if (!longest) return cycle;
    const { fact, path } = longest;
    const index = cycle.indexOf(fact);
    const rest = [...cycle.slice(index + 1), ...cycle.slice(0, index)];
    const gain = addressesOn(path) - addressesOn(rest);
    const [older, toLoad] = [source[fact.reading], fact.reason === "store-order"];
    if (toLoad ? gain < 0 : gain <= 0) return cycle;
    const closing: Fact = toLoad
      ? { ...fact, from: readings[fact.reading].node, to: fact.from, reason: "overwritten-by" }
      : { ...fact, from: fact.to, to: older, reason: "store-order" };
    this.establish(toLoad ? older : fact.to, closing.to, () => rest);
    return [...path, { ...closing, derived: false }];
  }

  private pathBehind({ from, to, reason, reading, round }: Fact): Fact[] {
    const { facts, order, readings, source } = this.knowledge;
    const [start, goal] =
      reason === "store-order" ? [from, readings[reading].node] : [source[reading], to];
    const isOnTheWay = (fact: Fact): boolean =>
      fact.round < round &&
      (fact.from === start || order.has(start, fact.from)) &&
      (fact.to === goal || order.has(fact.to, goal));
    return this.shortestPath(graphOf(facts.filter(isOnTheWay)), start, goal);
  }

  private edgesOf(path: Fact[]): ProofEdge[] {
    const { source } = this.knowledge;
    return path.map((fact) => {
      const { from, to, reason, reading, otherReading, derived } = fact;
      if (reading !== NONE) this.questionsUsed.add(sourceQuestion(reading));
      else if (reason === "store-order") this.questionsUsed.add(orderQuestion(from, to));
      if (otherReading !== undefined) this.questionsUsed.add(sourceQuestion(otherReading));
      const earlier = reason === "store-order" ? from : source[reading];
      if (derived) this.establish(earlier, to, () => this.pathBehind(fact));
      return this.edgeOf(fact);
    });
  }

  private edgeOf({ from, to, reason, rule, reading }: Fact): ProofEdge {
    const { events, readings, source } = this.knowledge;
    const edge: ProofEdge = { from: events[from].id, to: events[to].id, reason };
    if (rule) edge.rule = rule;
    if (events[from].part) edge.fromPart = events[from].part;
    if (events[to].part) edge.toPart = events[to].part;
    if (reason === "overwritten-by")
      edge.source = source[reading] === INITIAL ? "init" : events[source[reading]].id;
    if (rule && (reason === "overwritten-by" || reason === "reads-from"))
      edge.through = events[readings[reading].node].id;
    return edge;
  }

  private establish(earlier: number, later: number, findPath: () => Fact[]): void {
    const { events } = this.knowledge;
    const key = `${earlier} ${later}`;
    if (this.storeOrders.has(key) || this.knowledge.precedesInThread(earlier, later)) return;
    const facts = findPath();
    const path = this.edgesOf(facts);
    const restates =
      facts.length === 1 && facts[0].reason === "store-order" && facts[0].to === later;
    if (restates || this.storeOrders.has(key)) return;
    const { id, part: laterPart } = events[later];
    this.storeOrders.set(key, {
      earlier: events[earlier].id,
      later: id,
      ...(laterPart && { laterPart }),
      path,
    });
  }

  /** The path has at least one fact. */
  private shortestPath(graph: FactGraph, start: number, goal: number): Fact[] {
    this.knowledge.order.work += PROVER.workOfFact * graph.edgeCount();
    const reached = alg.dijkstra(graph, `${start}`, (edge) => costOf(graph.edge(edge)));
    const lengthBy = (last: Fact): number => reached[last.from].distance + costOf(last);
    const lastFacts = (graph.inEdges(`${goal}`) ?? []).map((edge): Fact => graph.edge(edge));
    const path = [
      lastFacts.reduce((best, fact) => (lengthBy(fact) < lengthBy(best) ? fact : best)),
    ];
    while (path[0].from !== start) {
      path.unshift(graph.edge(reached[path[0].from].predecessor, `${path[0].from}`));
    }
    return path;
  }
}

/** Each edge is labelled with the cheapest of its facts. */
function graphOf(facts: Fact[]): FactGraph {
  const graph: FactGraph = new Graph();
  for (const fact of facts) {
    const known: Fact | undefined = graph.edge(`${fact.from}`, `${fact.to}`);
    if (!known || costOf(fact) < costOf(known)) graph.setEdge(`${fact.from}`, `${fact.to}`, fact);
  }
  return graph;
}
