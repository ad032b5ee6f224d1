import { NONE } from "../../history/history.js";
import type { Edge } from "../../engine/result.js";
import type { CycleArgument, StoreOrder } from "../explanation.js";
import type { Fact, Knowledge } from "./knowledge.js";

const CYCLES_TRIED = 32;

/** Roughly the lines that a fact adds to a proof. */
const costOf = ({ derived, round }: Fact): number => (derived ? 3 + Math.min(round, 4) : 1);
const total = (path: Fact[]): number => path.reduce((sum, fact) => sum + costOf(fact), 0);

/** The name of a case split, by which an argument tells whether it needed the split. */
export const sourceQuestion = (reader: number): string => `${reader}`;
export const orderQuestion = (one: number, other: number): string =>
  `${Math.min(one, other)} ${Math.max(one, other)}`;

/** Writes down a short cycle of contradictory knowledge, with the store orders that it needs. */
export class CycleWriter {
  readonly questionsUsed = new Set<string>();
  private readonly factsFrom: Fact[][];
  private readonly storeOrders = new Map<string, StoreOrder>();

  constructor(private readonly knowledge: Knowledge) {
    this.factsFrom = knowledge.nodes.map(() => []);
    for (const fact of knowledge.facts) this.factsFrom[fact.from].push(fact);
  }

  write(): CycleArgument {
    const facts = this.retold(this.shortestCycle());
    const first = facts.findIndex(({ from }) => facts.every((other) => from <= other.from));
    const cycle = this.edgesOf([...facts.slice(first), ...facts.slice(0, first)]);
    return { kind: "cycle", storeOrders: [...this.storeOrders.values()], cycle };
  }

  private shortestCycle(): Fact[] {
    const { facts, order } = this.knowledge;
    const onCycles = facts.filter(({ from, to }) => order.has(to, from));
    const newest = [...new Set(onCycles.reverse().map(({ from }) => from))].slice(0, CYCLES_TRIED);
    const cycles = newest.map((node) => this.shortestPath(node, node, Infinity));
    return cycles.reduce((best, cycle) => (total(cycle) < total(best) ? cycle : best));
  }

  /**
   * Where a store precedes a load of an older value, either the path to the load or the path
   * between the stores can be the cycle, with the other as a store order. The cycle gets the one
   * through more addresses, and otherwise the load, which is how the known patterns are drawn.
   */
  private retold(cycle: Fact[]): Fact[] {
    const { parts, nodes, source } = this.knowledge;
    const addressesOn = (path: Fact[]): number =>
      new Set(path.flatMap(({ from, to }) => [from, to].map((at) => parts.addressOf(nodes[at]))))
        .size;
    const [longest] = cycle
      .filter(({ derived }) => derived)
      .map((fact) => ({ fact, path: this.pathBehind(fact) }))
      .sort((left, right) => total(right.path) - total(left.path));
    if (!longest) return cycle;
    const { fact, path } = longest;
    const index = cycle.indexOf(fact);
    const rest = [...cycle.slice(index + 1), ...cycle.slice(0, index)];
    const gain = addressesOn(path) - addressesOn(rest);
    const [older, toLoad] = [source[fact.reader], fact.reason === "store-order"];
    if (toLoad ? gain < 0 : gain <= 0) return cycle;
    const closing: Edge = toLoad
      ? { from: fact.reader, to: fact.from, reason: "overwritten-by" }
      : { from: fact.to, to: older, reason: "store-order" };
    this.establish(toLoad ? older : fact.to, closing.to, () => rest);
    return [...path, { ...fact, ...closing, derived: false }];
  }

  private pathBehind({ from, to, reason, reader, round }: Fact): Fact[] {
    if (reason === "store-order") return this.shortestPath(from, reader, round);
    return this.shortestPath(this.knowledge.source[reader], to, round);
  }

  private edgesOf(path: Fact[]): Edge[] {
    const { nodes, source } = this.knowledge;
    return path.map((fact) => {
      const { from, to, reason, reader, derived } = fact;
      if (reader !== NONE) this.questionsUsed.add(sourceQuestion(reader));
      else if (reason === "store-order") this.questionsUsed.add(orderQuestion(from, to));
      const earlier = reason === "store-order" ? from : source[from];
      if (derived) this.establish(earlier, to, () => this.pathBehind(fact));
      return { from: nodes[from], to: nodes[to], reason };
    });
  }

  private establish(earlier: number, later: number, findPath: () => Fact[]): void {
    const { nodes } = this.knowledge;
    const key = `${earlier} ${later}`;
    if (this.storeOrders.has(key) || this.knowledge.precedesInThread(earlier, later)) return;
    const path = this.edgesOf(findPath());
    const restates =
      path.length === 1 && path[0].reason === "store-order" && path[0].to === nodes[later];
    if (restates || this.storeOrders.has(key)) return;
    this.storeOrders.set(key, { earlier: nodes[earlier], later: nodes[later], path });
  }

  /** Dijkstra's algorithm with a bucket for each distance. The path has at least one fact. */
  private shortestPath(start: number, goal: number, beforeRound: number): Fact[] {
    const arrivals = new Map<number, Fact>();
    const buckets: Fact[][] = [];
    const leave = (node: number, distance: number): void => {
      for (const fact of this.factsFrom[node]) {
        if (fact.round < beforeRound && !arrivals.has(fact.to)) {
          (buckets[distance + costOf(fact)] ??= []).push(fact);
        }
      }
      this.knowledge.order.work += 8 * this.factsFrom[node].length;
    };
    leave(start, 0);
    for (let distance = 1; distance < buckets.length && !arrivals.has(goal); distance++) {
      for (const fact of buckets[distance] ?? []) {
        if (arrivals.has(fact.to)) continue;
        arrivals.set(fact.to, fact);
        leave(fact.to, distance);
      }
    }
    const path: Fact[] = [];
    for (let node = goal; path.length === 0 || node !== start; node = path[path.length - 1].from) {
      path.push(arrivals.get(node) as Fact);
    }
    return path.reverse();
  }
}
