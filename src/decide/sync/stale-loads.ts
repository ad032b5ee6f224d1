import { INITIAL, type History } from "../../history/history.js";
import { READ, WRITE } from "../../history/kinds.js";
import type { Sources } from "../sources.js";
import type { Edge, Violation } from "../../engine/result.js";
import type { Task } from "../../base/task.js";
import { Tracks, overPairs } from "./tracks.js";
import { completed, idsOn, listed, named, placeName } from "./steps.js";

/**
 * A model's partial order on the accesses to one address. It keeps each thread's program order.
 */
export interface AccessOrder {
  precedes(earlier: number, later: number): boolean;
  /** Why `earlier` precedes `later`. */
  path(earlier: number, later: number): Edge[];
}

/**
 * Finds a load that precedes the store that it returns, or a load or final value with another
 * store between it and that store.
 */
export function* findStaleLoad(
  history: History,
  sources: Sources,
  order: AccessOrder,
): Task<Violation | undefined> {
  const check = new StaleLoads(history, sources, order);
  const early = check.findEarlyLoad();
  if (early) return early;
  const loads = new Tracks(history, (kind) => (kind & READ) !== 0);
  const stores = new Tracks(history, (kind) => (kind & WRITE) !== 0);
  for (let address = 0; address < history.columns.addressNames.length; address++) {
    const storeTracks = stores.of(address);
    if (storeTracks.length === 0) continue;
    const violation =
      (yield* overPairs(loads.of(address), storeTracks, check.findOverwritten)) ??
      check.findOverwrittenFinal(address, storeTracks);
    if (violation) return violation;
  }
  return undefined;
}

/** Such as "line 6 loads 1 from M[0], the value of line 2". */
export function describeLoad(history: History, { ofRead }: Sources, load: number): string {
  const { addresses, readValues } = history.columns;
  const what = `${history.valueSpelling(readValues[load])} from ${placeName(history, addresses[load])}`;
  return `${history.where(load)} loads ${what}, ${describeValue(history, ofRead[load])}`;
}

export function describeValue(history: History, source: number): string {
  return source === INITIAL ? "the initial value" : `the value of ${history.where(source)}`;
}

/** Such as "line 2 comes before line 6 through the release at line 3 and the acquire at line 5". */
export function describeOrder(history: History, path: Edge[]): string {
  const between = path.slice(1).map(({ from }) => from);
  const how = between.length > 0 ? `through ${listed(history, between)}` : "in program order";
  const [first, last] = [path[0].from, path[path.length - 1].to];
  return `${history.where(first)} comes before ${history.where(last)} ${how}`;
}

class StaleLoads {
  constructor(
    private readonly history: History,
    private readonly sources: Sources,
    private readonly order: AccessOrder,
  ) {}

  findEarlyLoad(): Violation | undefined {
    const { history, sources, order } = this;
    const load = sources.ofRead.findIndex((store, id) => store >= 0 && order.precedes(id, store));
    if (load < 0) return undefined;
    const store = sources.ofRead[load];
    const path = order.path(load, store);
    const claim = `${describeLoad(history, sources, load)}, before that is stored`;
    return this.violation(
      claim,
      [path],
      [...path, { from: store, to: load, reason: "reads-from" }],
    );
  }

  /** Only the last store of a track that precedes a load need be tried. */
  readonly findOverwritten = (loads: Int32Array, stores: Int32Array): Violation | undefined => {
    const { order } = this;
    const { ofRead } = this.sources;
    for (let index = 0, before = 0; index < loads.length; index++) {
      const load = loads[index];
      while (before < stores.length && order.precedes(stores[before], load)) before++;
      if (before > 0 && this.overwrites(stores[before - 1], ofRead[load])) {
        return this.overwritten(load, stores[before - 1]);
      }
    }
    return undefined;
  };

  findOverwrittenFinal(address: number, tracks: Int32Array[]): Violation | undefined {
    const { history } = this;
    const source = this.sources.ofFinal.get(address);
    if (source === undefined) return undefined;
    const store = tracks
      .map((track) => track[track.length - 1])
      .find((id) => this.overwrites(id, source));
    if (store === undefined) return undefined;
    const final = `${placeName(history, address)} ends with ${describeValue(history, source)}`;
    const claim = `${final}, but ${named(history, store)} overwrites that`;
    const paths = this.overwriting(store, source);
    const closing: Edge = { from: store, to: paths[0]?.[0].from ?? store, reason: "final-value" };
    return this.violation(claim, paths, [...paths.flat(), closing]);
  }

  private overwrites(store: number, source: number): boolean {
    return source === INITIAL || this.order.precedes(source, store);
  }

  private overwriting(store: number, source: number): Edge[][] {
    return source === INITIAL ? [] : [this.order.path(source, store)];
  }

  private overwritten(load: number, store: number): Violation {
    const { history, sources } = this;
    const claim = `${describeLoad(history, sources, load)}, after ${named(history, store)} has overwritten that`;
    const path = this.order.path(store, load);
    const paths = [...this.overwriting(store, sources.ofRead[load]), path];
    return this.violation(claim, paths, [
      ...path,
      { from: load, to: store, reason: "overwritten-by" },
    ]);
  }

  private violation(claim: string, paths: Edge[][], cycle: Edge[]): Violation {
    const { history, sources } = this;
    const reasons = paths.map((path) => describeOrder(history, path)).join("; ");
    return {
      kind: "forbidden-value",
      message: reasons ? `${claim}: ${reasons}` : claim,
      operations: completed(history, sources.ofRead, idsOn([...paths.flat(), ...cycle])),
      cycle,
    };
  }
}
