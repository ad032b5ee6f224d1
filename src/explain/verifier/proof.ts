import { INITIAL, type History } from "../../history/history.js";
import { FENCE, WRITE } from "../../history/kinds.js";
import { isAnsweredBefore, staysAhead, type VerifiableModel } from "./axioms.js";
import { Core, type ReaderKey } from "./core.js";
import { synchronisedPairs } from "./synchronisation.js";

const DEEPEST_CASE = 1000;

/** Nothing about a proof is taken on trust, its shape included. */
const fields = (value: unknown): Record<string, unknown> =>
  typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};

/** Whether an explanation's proof shows that its core, and so the history, has no memory order. */
export function isProved(history: History, model: VerifiableModel, explanation: unknown): boolean {
  const { core: ids, coreFinals, proof } = fields(explanation);
  const { version, argument } = fields(proof);
  const core = version === 1 && Core.of(history, ids, coreFinals);
  if (!core || (model !== "sc" && history.columns.kinds.some((kind) => kind > FENCE))) return false;
  return new ProofChecker(core, model).refutes(argument, 0);
}

class ProofChecker {
  private readonly history: History;
  /** The store orders assumed or shown on the way to the argument at hand. */
  private readonly storeOrders: string[] = [];
  private readonly assumedSources = new Map<ReaderKey, number | undefined>();
  private synchronises: ((from: number, to: number) => boolean) | undefined;

  constructor(
    private readonly core: Core,
    private readonly model: VerifiableModel,
  ) {
    this.history = core.history;
  }

  refutes(argument: unknown, depth: number): boolean {
    const { kind, reader, stores, sources, cases, storeOrders, cycle } = fields(argument);
    if (kind === "cycle") return this.isCycle(storeOrders, cycle);
    if (kind === "unwritten-value") return this.core.possibleSources(keyOf(reader))?.length === 0;
    if (depth >= DEEPEST_CASE || !Array.isArray(cases)) return false;
    if (kind === "store-cases") return this.refutesBothOrders(stores, cases, depth + 1);
    return (
      kind === "source-cases" && this.refutesAllSources(keyOf(reader), sources, cases, depth + 1)
    );
  }

  private refutesBothOrders(stores: unknown, cases: unknown[], depth: number): boolean {
    if (!Array.isArray(stores) || stores.length !== 2 || cases.length !== 2) return false;
    if (!this.areRivals(stores[0], stores[1])) return false;
    return [0, 1].every((first) => {
      this.storeOrders.push(`${stores[first]} ${stores[1 - first]}`);
      const refuted = this.refutes(cases[first], depth);
      this.storeOrders.pop();
      return refuted;
    });
  }

  private refutesAllSources(
    reader: ReaderKey,
    listed: unknown,
    cases: unknown[],
    depth: number,
  ): boolean {
    const possible = this.core.possibleSources(reader);
    if (!possible || !Array.isArray(listed)) return false;
    if (listed.length !== possible.length || cases.length !== possible.length) return false;
    const outer = this.assumedSources.get(reader);
    const refuted = possible.every((source) => {
      this.assumedSources.set(reader, source);
      return this.refutes(cases[listed.indexOf(source === INITIAL ? "init" : source)], depth);
    });
    this.assumedSources.set(reader, outer);
    return refuted;
  }

  private isCycle(storeOrders: unknown, cycle: unknown): boolean {
    if (!Array.isArray(storeOrders) || !Array.isArray(cycle)) return false;
    const assumed = this.storeOrders.length;
    for (const storeOrder of storeOrders) {
      const { earlier, later, path } = fields(storeOrder);
      const end = this.endOf(path, earlier);
      if (end === undefined || !this.areRivals(earlier, later)) return false;
      // A load that follows one store and returns another shows that the other came later.
      if (end !== later && this.sourceOf(end) !== later) return false;
      this.storeOrders.push(`${earlier} ${later}`);
    }
    const { from: start } = fields(cycle[0]);
    const closes = start !== undefined && this.endOf(cycle, start) === start;
    this.storeOrders.length = assumed;
    return closes;
  }

  /** Where a path leads, if it has edges, leaves from `start`, and each of its edges holds. */
  private endOf(path: unknown, start: unknown): number | undefined {
    if (!Array.isArray(path) || path.length === 0) return undefined;
    let reached = start;
    for (const edge of path) {
      const { from, to, reason } = fields(edge);
      if (from !== reached || !this.core.ids.has(from) || !this.core.ids.has(to)) return undefined;
      if (!this.holds(from as number, to as number, reason)) return undefined;
      reached = to;
    }
    return reached as number;
  }

  private holds(from: number, to: number, reason: unknown): boolean {
    const { history, model } = this;
    const { kinds, addresses, addressNames } = history.columns;
    switch (reason) {
      case "program-order":
        if (!this.inThreadOrder(from, to)) return false;
        return staysAhead(history, model, from, to) || this.looksPastBuffer(from, to);
      case "fence":
        return this.core.sortedIds.some(
          (id) => kinds[id] === FENCE && this.inThreadOrder(from, id) && this.inThreadOrder(id, to),
        );
      case "dependency":
        return this.inThreadOrder(from, to) && isAnsweredBefore(history, from, to);
      case "reads-from":
        return this.sourceOf(to) === from && !this.inThreadOrder(from, to);
      case "store-order":
        return this.storeOrders.includes(`${from} ${to}`);
      case "overwritten-by":
        return this.storesBeside(to, from) && this.overwrites(to, this.sourceOf(from));
      case "final-value": {
        const last = this.sourceOf(String(addressNames[addresses[from]]));
        if (from === to) return last === INITIAL && (kinds[from] & WRITE) !== 0;
        return last === to && this.areRivals(from, to);
      }
      case "synchronisation":
        return (this.synchronises ??= synchronisedPairs(history))(from, to);
      default:
        return false;
    }
  }

  /** A load passes a store of its thread to its address only by taking that or a later one. */
  private looksPastBuffer(store: number, load: number): boolean {
    const source = this.sourceOf(load);
    if (source === undefined || !this.storesBeside(store, load)) return false;
    return source < store || !this.inThreadOrder(source, load);
  }

  private overwrites(store: number, source: number | undefined): boolean {
    if (source === undefined) return false;
    if (source === INITIAL || this.inThreadOrder(source, store)) return true;
    return this.storeOrders.includes(`${source} ${store}`);
  }

  private sourceOf(reader: ReaderKey): number | undefined {
    const possible = this.core.possibleSources(reader);
    return possible?.length === 1 ? possible[0] : this.assumedSources.get(reader);
  }

  private inThreadOrder(earlier: number, later: number): boolean {
    const { threads } = this.history.columns;
    return earlier < later && threads[earlier] === threads[later];
  }

  /** Whether `store` stores to the address of another operation. */
  private storesBeside(store: number, other: number): boolean {
    const { kinds, addresses } = this.history.columns;
    return (kinds[store] & WRITE) !== 0 && store !== other && addresses[store] === addresses[other];
  }

  /** Whether these are two stores of the core to one address. */
  private areRivals(one: unknown, other: unknown): boolean {
    if (!this.core.ids.has(one) || !this.core.ids.has(other)) return false;
    const [first, second] = [one as number, other as number];
    return this.storesBeside(first, second) && this.storesBeside(second, first);
  }
}

/** NaN, which is no reader, for anything malformed. */
function keyOf(reader: unknown): ReaderKey {
  const { final } = fields(reader);
  return typeof reader === "number" ? reader : typeof final === "string" ? final : NaN;
}
