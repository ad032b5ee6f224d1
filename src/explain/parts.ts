import { firstAtLeast } from "../base/arrays.js";
import { INITIAL, NONE, type History } from "../history/history.js";
import { FENCE, READ, RMW, WRITE } from "../history/kinds.js";
import { CONTROL, PICK_CONTROL } from "../history/links.js";
import { LOADED_UNKNOWN } from "../history/marks.js";
import type { Value } from "../history/operations.js";
import type { Explanation } from "./explanation.js";
import { Spans, type Span } from "./spans.js";
import { findTimeGivers, type TimeGivers } from "./time-givers.js";

/** Ascending ids. Loads of one value share their list. */
type Stores = readonly number[];

const NOTHING: readonly Stores[] = [];

export interface Link {
  target: number;
  sort: number;
}

/**
 * The parts that a core is made of, and what each needs beside it. A part is the id of an
 * operation, or, for a final value, the history's length plus the index of its address.
 */
export class Parts {
  private readonly lastStore: Int32Array;
  private readonly previousStore: Int32Array;
  readonly spans: Spans;
  /** By cell, and then by value, which may be unknown. A cell is filled in when first asked for. */
  private readonly storesByValue = new Map<number, Map<Value | undefined, number[]>>();
  private readonly storesByThread = new Map<number, Map<number, Int32Array>>();
  private initialByCell: Map<number, { address: number; value?: Value }> | undefined;
  private readonly visits: Uint32Array;
  private visit = 0;
  private timeGivers: TimeGivers | undefined;

  constructor(readonly history: History) {
    const { kinds, addresses, addressNames } = history.columns;
    this.spans = new Spans(history);
    this.lastStore = new Int32Array(addressNames.length).fill(NONE);
    this.previousStore = new Int32Array(history.length);
    this.visits = new Uint32Array(history.length + addressNames.length);
    for (let id = 0; id < kinds.length; id++) {
      if (!(kinds[id] & WRITE)) continue;
      this.previousStore[id] = this.lastStore[addresses[id]];
      this.lastStore[addresses[id]] = id;
    }
  }

  isFinal(part: number): boolean {
    return part >= this.history.length;
  }

  reads(part: number): boolean {
    return this.isFinal(part) || (this.history.columns.kinds[part] & READ) !== 0;
  }

  /** Whether an operation loads a value that the trace shows. */
  showsLoad(id: number): boolean {
    const { kinds, marks } = this.history.columns;
    return (kinds[id] & READ) !== 0 && !((marks?.[id] ?? 0) & LOADED_UNKNOWN);
  }

  /** Whether the history has locks, barriers, signals or regions. */
  get synchronises(): boolean {
    return this.history.columns.kinds.some((kind) => !(kind & RMW) && kind !== FENCE);
  }

  addressOf(part: number): number {
    return this.isFinal(part) ? part - this.history.length : this.history.columns.addresses[part];
  }

  spansOf(part: number): Span[] {
    if (!this.isFinal(part)) return this.spans.ofOperation(part);
    return this.spans.ofStated("final", this.addressOf(part));
  }

  /** An operation with no request time has the last one given in its thread, if any. */
  requestTimeOf(id: number): number {
    const { requestTimes } = this.history.columns;
    if (!requestTimes) return NONE;
    return requestTimes[(this.timeGivers ??= findTimeGivers(this.history)).ofOperation[id]] ?? NONE;
  }

  /** The time on an operation's own line, or NONE. */
  timeOf(id: number): number {
    const { requestTimes, responseTimes } = this.history.columns;
    return [requestTimes?.[id], responseTimes?.[id]].find((time) => time !== NONE) ?? NONE;
  }

  /** How an explanation names a final value. */
  nameOf(final: number): string {
    return String(this.history.columns.addressNames[this.addressOf(final)]);
  }

  /** Parts as an explanation lists them. */
  asCore(parts: readonly number[]): Pick<Explanation, "core" | "coreFinals"> {
    const sorted = ascending(parts);
    return {
      core: sorted.filter((part) => !this.isFinal(part)),
      coreFinals: sorted.filter((part) => this.isFinal(part)).map((part) => this.nameOf(part)),
    };
  }

  finals(): number[] {
    return Array.from(this.history.columns.final.keys(), (at) => this.history.length + at);
  }

  all(): number[] {
    return Array.from({ length: this.history.length }, (_, id) => id).concat(this.finals());
  }

  /** The final values of the memory that these parts use. */
  finalsOf(parts: readonly number[]): number[] {
    if (this.history.columns.final.size === 0) return [];
    const cells = new Set(parts.flatMap((part) => this.spansOf(part).map(({ cell }) => cell)));
    return this.finals().filter((final) => this.spansOf(final).some(({ cell }) => cells.has(cell)));
  }

  /** Each store that could have given a part the value of a span, and INITIAL if that could. */
  sourcesOf(part: number, span: Span): number[] {
    const named = this.history.columns.namedSources?.[part] ?? NONE;
    if (named !== NONE) return [named];
    const stores = this.givers(span)
      .flat()
      .filter((store) => store !== part);
    const start = this.initialValueOf(span.cell);
    return (start ?? span.loaded) === span.loaded ? [INITIAL, ...stores] : stores;
  }

  isStored(span: Span): boolean {
    return this.givers(span).some(({ length }) => length > 0);
  }

  /** As `sourcesOf`, but quick where there are many. */
  hasSource(part: number, span: Span): boolean {
    return (
      this.givers(span).some(({ length }) => length > 1) || this.sourcesOf(part, span).length > 0
    );
  }

  needs(part: number): readonly Stores[] {
    const stores = this.storesNeededBy(part);
    if (!this.history.columns.requestTimes) return stores;
    const { ofOperation, goBack } = (this.timeGivers ??= findTimeGivers(this.history));
    // Without the operation that gave it its time, it would take a later one than it had.
    return goBack.has(part) ? [...stores, [ofOperation[part]]] : stores;
  }

  /** Those that stay in an excerpt without their loaded value. */
  hiddenAmong?(kept: readonly number[]): Set<number>;

  /**
   * A load needs every store that could have given it some byte: with one of them gone, it could
   * look wrong and not be. A load of an unknown value needs only the stores that it could forward.
   */
  protected storesNeededBy(part: number): readonly Stores[] {
    if (!this.reads(part)) return NOTHING;
    const named = this.history.columns.namedSources?.[part] ?? NONE;
    if (named !== NONE) return named === INITIAL ? NOTHING : [[named]];
    const needed = (span: Span): Stores[] =>
      span.loaded === undefined ? [this.lastOwnStore(part, span.cell)] : this.givers(span);
    const spans = this.spansOf(part);
    return spans.length === 1 ? needed(spans[0]) : spans.flatMap(needed);
  }

  /** Undefined where it is unknown. */
  initialValueOf(cell: number): Value | undefined {
    return this.statedStart(cell)?.value ?? (this.history.columns.startsUnknown ? undefined : 0);
  }

  /** The addresses of the stated initial values without which a part would be read differently. */
  initialsOf(part: number): number[] {
    const { initial, startsUnknown } = this.history.columns;
    if (initial.size === 0) return [];
    return this.spansOf(part).flatMap(({ cell, loaded }) => {
      const start = loaded === undefined ? undefined : this.statedStart(cell);
      const matters = start && (startsUnknown || (start.value === loaded) !== (loaded === 0));
      return matters ? [start.address] : [];
    });
  }

  /** The links among ascending parts. A branch whose operation is left out goes to the next one. */
  linksAmong(sorted: readonly number[]): Map<number, Link[]> {
    const { kinds, threads, threadIds, links } = this.history.columns;
    const among = new Map<number, Link[]>();
    if (!links) return among;
    const kept = ++this.visit;
    for (const part of sorted) this.visits[part] = kept;
    const waiting = threadIds.map((): Link[] => []);
    const last = sorted.findLast((part) => !this.isFinal(part)) ?? NONE;
    for (let id = sorted[0]; id <= last; id++) {
      const stays = this.visits[id] === kept && (kinds[id] & RMW || kinds[id] === FENCE);
      const found = waiting[threads[id]];
      for (let link: number = links.start[id]; link < links.start[id + 1]; link++) {
        const target = links.targets[link];
        const sort = links.sorts[link] & (stays ? ~0 : CONTROL | PICK_CONTROL);
        if (sort === 0 || this.visits[target] !== kept) continue;
        const same = found.find((other) => other.target === target);
        if (same) same.sort |= sort;
        else found.push({ target, sort });
      }
      if (stays && found.length > 0) among.set(id, found.splice(0));
    }
    return among;
  }

  /** These parts and all that they need, each after what it needs where that is possible. */
  withNeeds(parts: readonly number[]): number[] {
    const visit = ++this.visit;
    const closed: number[] = [];
    const sharedLists = new Set<Stores>();
    // A complemented part has had its needs pushed already.
    const pending = parts.toReversed();
    for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
      if (part < 0) closed.push(~part);
      if (part < 0 || this.visits[part] === visit) continue;
      this.visits[part] = visit;
      pending.push(~part);
      for (const stores of this.needs(part)) {
        if (stores.length > 1 && sharedLists.has(stores)) continue;
        if (stores.length > 1) sharedLists.add(stores);
        for (const store of stores) pending.push(store);
      }
    }
    return closed;
  }

  /** What is left of `kept` without `dropped` and all that needs those. */
  without(kept: readonly number[], dropped: readonly number[]): number[] {
    const gone = ++this.visit;
    for (const part of dropped) this.visits[part] = gone;
    const isGone = (part: number): boolean => this.visits[part] === gone;
    for (let left = kept; ;) {
      const broken = new Map<Stores, boolean>();
      const isBroken = (stores: Stores): boolean => {
        if (stores.length < 2) return stores.some(isGone);
        if (!broken.has(stores)) broken.set(stores, stores.some(isGone));
        return broken.get(stores) as boolean;
      };
      const fewer = left.filter((part) => {
        if (!isGone(part) && this.needs(part).some(isBroken)) this.visits[part] = gone;
        return !isGone(part);
      });
      if (fewer.length === left.length) return fewer;
      left = fewer;
    }
  }

  /** The stores of a span's loaded value, and those of an unknown one. */
  private givers({ cell, loaded }: Span): Stores[] {
    const byValue = this.byValue(cell);
    const [same, unknown] = [byValue.get(loaded), byValue.get(undefined)];
    return same && unknown ? [same, unknown] : [same ?? unknown ?? []];
  }

  /** In no order. */
  storesTo(cell: number): number[] {
    return [...this.byValue(cell).values()].flat();
  }

  lastOwnStore(load: number, cell: number): Stores {
    const { threads } = this.history.columns;
    const byThread = this.storesByThread.get(cell) ?? new Map<number, Int32Array>();
    this.storesByThread.set(cell, byThread);
    let own = byThread.get(threads[load]);
    if (!own) {
      const all = Int32Array.from(this.storesTo(cell));
      byThread.set(threads[load], (own = all.filter((id) => threads[id] === threads[load]).sort()));
    }
    const next = firstAtLeast(own, 0, own.length, load);
    return next > 0 ? [own[next - 1]] : [];
  }

  private byValue(cell: number): Map<Value | undefined, number[]> {
    let byValue = this.storesByValue.get(cell);
    if (byValue) return byValue;
    this.storesByValue.set(cell, (byValue = new Map()));
    for (const address of this.spans.addressesOver(cell)) {
      for (let id = this.lastStore[address]; id !== NONE; id = this.previousStore[id]) {
        const span = this.spans.ofOperation(id).find((each) => each.cell === cell);
        const same = span && byValue.get(span.stored);
        if (same) same.push(id);
        else if (span) byValue.set(span.stored, [id]);
      }
    }
    for (const same of byValue.values()) same.sort((left, right) => left - right);
    return byValue;
  }

  private statedStart(cell: number): { address: number; value?: Value } | undefined {
    this.initialByCell ??= new Map(
      [...this.history.columns.initial.keys()].flatMap((address) =>
        this.spans
          .ofStated("initial", address)
          .map(({ cell: at, stored }) => [at, { address, value: stored }] as const),
      ),
    );
    return this.initialByCell.get(cell);
  }
}

export function ascending(numbers: readonly number[]): number[] {
  return Array.from(Int32Array.from(numbers).sort());
}
