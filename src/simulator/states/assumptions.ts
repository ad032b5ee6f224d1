// Some assumptions make the search small. Each is checked on every transition that is worked out,
// and if one turns out to be wrong it is weakened and the search starts again. So no verdict rests
// on one that does not hold.
import type { Line } from "../tables/transitions.js";

/** Every renaming of the caches is tried on every transition, and there are N! of them. */
const MOST_SYMMETRIC_CACHES = 6;

/** In place of a field, for code that lists them. */
const ALL = "*";

/** The fields of a line in one state of one table. */
interface Row {
  /** Those that may be read before they are next written. The others do not tell lines apart. */
  live: Set<string>;
  /** The transitions that lead here. */
  entries: Map<string, { from: Row; written: Set<string> }>;
}

export class Assumptions {
  /** Caches differ in nothing but their numbers. */
  symmetric: boolean;
  /** The tables treat a store as they do an atomic, so that the atomic can stand for both. */
  storesAlike = true;
  /** No load is overtaken by a store and still returns the word that it replaced. */
  loadsFindLatest = true;
  /** Something has been learned since the search began. */
  isOutdated = false;
  private readonly rows = new Map<string, Row>();

  constructor(private readonly caches: number) {
    this.symmetric = caches <= MOST_SYMMETRIC_CACHES;
  }

  /** A field that was wrongly taken to be dead can make anything look wrong, so that goes first. */
  drop(assumption: "symmetric" | "storesAlike" | "loadsFindLatest"): void {
    if (!this.isOutdated) this[assumption] = false;
    this.isOutdated = true;
  }

  /** What tells a line from others: its state, and the fields that are taken to be live in it. */
  essence(node: number, line: Line): unknown {
    const { live } = this.row(node, line.state);
    const fields = Object.entries(line).filter(([field]) => live.has(field) || live.has(ALL));
    return [line.state, fields.sort(([one], [other]) => (one < other ? -1 : 1))];
  }

  /** A view of the line that notes what is read, and adds what is written to `written`. */
  watched<Held extends Line>(node: number, line: Held, written = new Set<string>()): Held {
    const row = this.row(node, line.state);
    const read = (field: string | symbol): void => {
      if (typeof field === "string" && !written.has(field)) this.need(row, field);
    };
    return new Proxy(line, {
      get: (_, field) => (read(field), Reflect.get(line, field)),
      has: (_, field) => (read(field), field in line),
      getOwnPropertyDescriptor: (_, field) => (
        read(field),
        Reflect.getOwnPropertyDescriptor(line, field)
      ),
      ownKeys: () => (read(ALL), Reflect.ownKeys(line)),
      set: (_, field, value) => (written.add(String(field)), Reflect.set(line, field, value)),
    });
  }

  /** What is live after a transition, and was not written in it, was live before. */
  follow(node: number, before: string, after: string, written: Set<string>): void {
    const [from, to] = [this.row(node, before), this.row(node, after)];
    to.entries.set(`${before} ${[...written].join()}`, { from, written });
    for (const field of to.live) if (!written.has(field)) this.need(from, field);
  }

  private need(row: Row, field: string): void {
    if (row.live.has(field)) return;
    row.live.add(field);
    this.isOutdated = true;
    for (const { from, written } of row.entries.values()) {
      if (!written.has(field)) this.need(from, field);
    }
  }

  private row(node: number, state: string): Row {
    const name = `${node === this.caches ? "home" : "cache"} ${state}`;
    const row = this.rows.get(name) ?? { live: new Set(["state", "index"]), entries: new Map() };
    this.rows.set(name, row);
    return row;
  }
}
