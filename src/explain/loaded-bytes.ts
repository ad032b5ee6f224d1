// Guesses from the order of a log which store gave a load each of its bytes.
import { INITIAL } from "../history/history.js";
import type { Value } from "../history/operations.js";
import { bytesOf } from "./spans.js";
import type { Timeline } from "./timeline.js";

/** How many stores back a byte of a torn value is looked for. Further ones match by chance. */
const TORN_REACHES = [1, 2, 4, 8];
/** A store this near that has the whole value makes a load stale, and not torn. */
const WHOLE_REACH = 64;

/** By byte: a store, INITIAL, or undefined where none fits. */
export type Givers = (number | undefined)[];

/** An access with no width counts as one byte. */
interface Byte {
  cell: number;
  /** Cuts it out of the value of its cell. */
  of: (value: Value) => Value;
  loaded: Value;
}

export class LoadedBytes {
  private readonly bytes: Byte[];
  private readonly cells: number[];

  /** The trace must show the load's value. */
  constructor(
    private readonly timeline: Timeline,
    readonly load: number,
  ) {
    const spans = timeline.parts.spansOf(load);
    const width = timeline.parts.history.columns.widths?.[load] ?? 0;
    this.cells = spans.map(({ cell }) => cell);
    this.bytes = spans.flatMap(({ cell, offset, loaded = 0 }, index) =>
      Array.from({ length: (spans[index + 1]?.offset ?? (width || 1)) - offset }, (_, shift) => {
        const of = (value: Value): Value => (width ? bytesOf(value, shift, 1) : value);
        return { cell, of, loaded: of(loaded) };
      }),
    );
  }

  /** The nearest stores that make the value when laid over each other, or else the nearest of each byte. */
  nearest(): Givers {
    for (let reach = 1; ; reach *= 4) {
      const stores = this.storesWithin(reach);
      const layered = this.layered(stores);
      if (layered) return layered;
      if (reach > 4 * stores.length) return this.matching(stores);
    }
  }

  /** Recent stores that have the bytes, unless some order of stores makes the value. */
  mixture(): Givers | undefined {
    // Unknown memory would explain anything.
    const within = (reach: number): number[] =>
      this.storesWithin(reach).filter((store) => store !== INITIAL || this.mayBeInitial(reach));
    const reach = TORN_REACHES.find((each) => !this.matching(within(each)).includes(undefined));
    const recent = within(reach ?? Math.max(...TORN_REACHES));
    const isWhole = (store: number): boolean => this.layered([store]) !== undefined;
    if (this.layered(within(2 * (reach ?? WHOLE_REACH) + 2)) || within(WHOLE_REACH).some(isWhole))
      return undefined;
    return this.matching(recent);
  }

  /** The earliest store that comes between the load and a giver of one of its bytes. */
  firstMissed(givers: Givers): number | undefined {
    const { timeline, load } = this;
    const missed = this.bytes.flatMap(({ cell }, byte) => {
      const giver = givers[byte] ?? INITIAL;
      return giver === INITIAL
        ? timeline.storesBefore(load, cell, Infinity).slice(-1)
        : timeline.storesAfter(giver, cell, 1);
    });
    return missed
      .filter((store) => timeline.places[store] < timeline.places[load])
      .sort((left, right) => timeline.places[left] - timeline.places[right])[0];
  }

  covers(store: number, byte: number): boolean {
    return this.agrees(store, byte) !== undefined;
  }

  wasStoredTo(byte: number): boolean {
    return this.timeline.storesBefore(this.load, this.bytes[byte].cell, 1).length > 0;
  }

  private mayBeInitial(reach: number): boolean {
    const { timeline, load } = this;
    return this.cells.some(
      (cell) =>
        timeline.storesBefore(load, cell, reach).length <
        (timeline.parts.initialValueOf(cell) === undefined ? 1 : reach),
    );
  }

  /** Earlier stores, the nearest first. Then a few that other threads logged late, and INITIAL. */
  private storesWithin(reach: number): number[] {
    const { timeline, load, cells } = this;
    const { threads } = timeline.parts.history.columns;
    const nearestFirst = (lists: number[][]): number[] =>
      [...new Set(lists.flat())].sort(
        (left, right) => timeline.distance(load, left) - timeline.distance(load, right),
      );
    const before = cells.map((cell) => timeline.storesBefore(load, cell, reach));
    const after = cells.map((cell) => timeline.storesAfter(load, cell, reach >> 2));
    return [
      ...nearestFirst(before),
      ...nearestFirst(after).filter((store) => threads[store] !== threads[load]),
      ...(before.some(({ length }) => length < reach) ? [INITIAL] : []),
    ];
  }

  private matching(stores: number[]): Givers {
    return this.bytes.map((_, byte) => stores.find((store) => this.agrees(store, byte)));
  }

  /** From the top: a store must agree in all its bytes but those that the ones above it hide. */
  private layered(stores: number[]): Givers | undefined {
    const givers: Givers = this.bytes.map(() => undefined);
    for (let open = [...givers.keys()]; open.length > 0;) {
      const top = stores.find(
        (store) =>
          open.every((byte) => this.agrees(store, byte) !== false) &&
          open.some((byte) => this.covers(store, byte)),
      );
      if (top === undefined) return undefined;
      for (const byte of open) if (this.covers(top, byte)) givers[byte] = top;
      open = open.filter((byte) => givers[byte] === undefined);
    }
    return givers;
  }

  /** Undefined if the store does not cover the byte. An unknown value agrees with any. */
  private agrees(store: number, byte: number): boolean | undefined {
    const { parts } = this.timeline;
    const { cell, of, loaded } = this.bytes[byte];
    const span =
      store === INITIAL
        ? { stored: parts.initialValueOf(cell) }
        : parts.spansOf(store).find((each) => each.cell === cell);
    return span && (span.stored === undefined || of(span.stored) === loaded);
  }
}
