import { groupByKey } from "../base/arrays.js";
import { INITIAL, NONE, type History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { READ, WRITE } from "../history/kinds.js";
import { LOADED_UNKNOWN } from "../history/marks.js";
import type { Outcome, Violation } from "../engine/result.js";
import { inSlices, type Task } from "../base/task.js";
import { UnknownWrites } from "./unknown-writes.js";
import { SEVERAL_WRITES, WriteIndex } from "./write-index.js";

/** Which write gave each read, and each final value, its value. */
export interface Sources {
  /** By id: a write, or INITIAL. NONE for an open read, and for what does not read. */
  ofRead: Int32Array;
  /** By address index: a write, or INITIAL. Open final values are not here. */
  ofFinal: Map<number, number>;
  /** The reads that several writes could have served, counting initial and unknown values. */
  openReads: number[];
  /** The addresses whose final value several writes could have given. */
  openFinals: number[];
  /** The first value that nobody can have stored, if any. Every model forbids that. */
  unwritten: Violation | undefined;
}

export function* findSources(history: History): Task<Sources> {
  const index = new WriteIndex(history);
  yield* inSlices(history.length, (first, end) => index.insertWrites(first, end));
  const sources: Sources = {
    ofRead: new Int32Array(history.length).fill(NONE),
    ofFinal: new Map(),
    openReads: [],
    openFinals: [],
    unwritten: undefined,
  };
  const unknown = UnknownWrites.of(history, index);
  const writes = unknown ?? index;
  yield* inSlices(history.length, (first, end) => matchReads(history, writes, sources, first, end));
  sources.unwritten ??= unknown?.findDisagreement(sources.ofRead);
  for (const [address, { value, line }] of history.columns.final) {
    const source = unknown?.writeTo(address) ? SEVERAL_WRITES : index.find(address, value);
    if (source === SEVERAL_WRITES) sources.openFinals.push(address);
    else if (source !== NONE) sources.ofFinal.set(address, source);
    else {
      const subject = line ? `line ${line} gives the final value` : "the final value is";
      sources.unwritten ??= unwrittenValue(history, subject, address, value, []);
    }
  }
  return sources;
}

function matchReads(
  history: History,
  index: Pick<WriteIndex, "find">,
  sources: Sources,
  first: number,
  end: number,
): void {
  const { kinds, addresses, readValues, namedSources } = history.columns;
  const { marks } = history.columns;
  const { ofRead } = sources;
  for (let id = first; id < end; id++) {
    if (!(kinds[id] & READ) || (marks !== undefined && marks[id] & LOADED_UNKNOWN)) continue;
    const named = namedSources !== undefined && namedSources[id] !== NONE;
    const source = named ? namedSources[id] : index.find(addresses[id], readValues[id]);
    if (source === SEVERAL_WRITES) sources.openReads.push(id);
    else if (source !== NONE) ofRead[id] = source;
    else if (sources.unwritten === undefined) {
      const subject = `${history.where(id)} loads`;
      sources.unwritten = unwrittenValue(history, subject, addresses[id], readValues[id], [id]);
    }
  }
}

function unwrittenValue(
  history: History,
  subject: string,
  address: number,
  code: number,
  operations: number[],
): Violation {
  const place = `M[${history.addressSpelling(address)}]`;
  const value = history.valueSpelling(code);
  const hint = `if memory starts with that value, add "init ${place} == ${value}"`;
  const message = `${subject} ${value} at ${place}, which nobody stored there; ${hint}`;
  return { kind: "unwritten-value", message, operations };
}

/** By id: its thread's last earlier store to its address, or NONE. */
export function findOwnStores({ columns, length }: History): Int32Array {
  const { kinds, addresses, addressNames, threads, threadIds } = columns;
  const ownStores = new Int32Array(length).fill(NONE);
  const lastStores = new Int32Array(addressNames.length).fill(NONE);
  const byThread = groupByKey(threads, threadIds.length).members;
  for (let index = 0; index < length; index++) {
    const id = byThread[index];
    if (addresses[id] === NONE) continue;
    const store = lastStores[addresses[id]];
    if (store !== NONE && threads[store] === threads[id]) ownStores[id] = store;
    if (kinds[id] & WRITE) lastStores[addresses[id]] = id;
  }
  return ownStores;
}

export function unwrittenOutcome({ unwritten: violation }: Sources): Outcome | undefined {
  return violation && { verdict: "inconsistent", stage: "prepare", violation };
}

export function hasOpenSources(sources: Sources): boolean {
  return sources.openReads.length > 0 || sources.openFinals.length > 0;
}

/** The error of something that needs unique values, such as "the model wsc", on open sources. */
export function repeatedValueError(history: History, sources: Sources, who: string): InputError {
  const { kinds, addresses, readValues, writeValues, final } = history.columns;
  const [reader] = sources.openReads;
  const address = reader === undefined ? sources.openFinals[0] : addresses[reader];
  const value = reader === undefined ? (final.get(address)?.value ?? 0) : readValues[reader];
  const what = `${history.valueSpelling(value)} at M[${history.addressSpelling(address)}]`;
  if (UnknownWrites.of(history, new WriteIndex(history))?.writeTo(address)) {
    const cause = `${who} needs to know where each value came from, but ${what} may have come from a store or an initial value that the trace does not show`;
    if (reader !== undefined) return history.errorAt(reader, cause);
    return new InputError(cause, { file: history.file, line: final.get(address)?.line });
  }
  const writers: number[] = [];
  for (let id = 0; id < history.length && writers.length < 2; id++) {
    if (kinds[id] & WRITE && addresses[id] === address && writeValues[id] === value) {
      writers.push(id);
    }
  }
  const [first, second = INITIAL] = writers;
  const twice =
    second === INITIAL
      ? `is the initial value and is stored again by ${history.where(first)}`
      : `is stored by both ${history.where(first)} and ${history.where(second)}`;
  const seen = reader === undefined ? "it is the final value" : `${history.where(reader)} loads it`;
  const cause = `${who} needs unique values, but ${what} ${twice}, and ${seen}`;
  return history.errorAt(writers[writers.length - 1], cause);
}
