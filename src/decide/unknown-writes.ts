import type { Violation } from "../engine/result.js";
import { INITIAL, NONE, type History } from "../history/history.js";
import { STORED_UNKNOWN } from "../history/marks.js";
import { initialValuesOf, SEVERAL_WRITES, type WriteIndex } from "./write-index.js";

/**
 * The stores, and the initial values, that a history does not show the value of. Each could have
 * given any value, but gives the same one to all its readers.
 */
export class UnknownWrites {
  /** By address: its one such write, which may be INITIAL; or SEVERAL_WRITES, or NONE. */
  private readonly ofAddress: Int32Array;
  private readonly initialValues: Float64Array;

  /** Undefined if the history has none. */
  static of(history: History, known: WriteIndex): UnknownWrites | undefined {
    const { marks, startsUnknown } = history.columns;
    const hasAny = startsUnknown || marks?.some((bits) => bits & STORED_UNKNOWN);
    return hasAny ? new UnknownWrites(history, known) : undefined;
  }

  private constructor(
    private readonly history: History,
    private readonly known: WriteIndex,
  ) {
    const { marks, addresses } = history.columns;
    this.initialValues = initialValuesOf(history);
    this.ofAddress = Int32Array.from(this.initialValues, (value) =>
      Number.isNaN(value) ? INITIAL : NONE,
    );
    for (let id = 0; marks && id < marks.length; id++) {
      if (marks[id] & STORED_UNKNOWN)
        this.ofAddress[addresses[id]] = this.writeTo(addresses[id]) ? SEVERAL_WRITES : id;
    }
  }

  writeTo(address: number): boolean {
    return this.ofAddress[address] !== NONE;
  }

  /** As WriteIndex.find, among the writes of known and of unknown value. */
  find(address: number, value: number): number {
    const known = this.known.find(address, value);
    if (!this.writeTo(address)) return known;
    return known === NONE ? this.ofAddress[address] : SEVERAL_WRITES;
  }

  /** Two reads that can only have one of them as their source, and yet return different values. */
  findDisagreement(ofRead: Int32Array): Violation | undefined {
    const { history } = this;
    const { addresses, readValues, marks } = history.columns;
    const firstReaders = new Map<number, number>();
    for (let read = 0; read < ofRead.length; read++) {
      const source = ofRead[read];
      if (source === NONE) continue;
      const address = addresses[read];
      const isUnknown =
        source === INITIAL
          ? Number.isNaN(this.initialValues[address])
          : marks !== undefined && marks[source] & STORED_UNKNOWN;
      if (!isUnknown) continue;
      const write = source === INITIAL ? ~address : source;
      const first = firstReaders.get(write);
      if (first === undefined) firstReaders.set(write, read);
      else if (readValues[first] !== readValues[read]) {
        const loads = (id: number): string =>
          `${history.where(id)} loads ${history.valueSpelling(readValues[id])}`;
        const origin = source === INITIAL ? "the initial value" : history.where(source);
        const message = `${loads(first)} and ${loads(read)} at M[${history.addressSpelling(address)}], but only ${origin} can have given either`;
        const operations = [...new Set([source, first, read])].filter((id) => id !== INITIAL);
        return { kind: "forbidden-value", message, operations: operations.sort((a, b) => a - b) };
      }
    }
    return undefined;
  }
}
