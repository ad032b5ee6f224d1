import { INITIAL, NONE, type History } from "../../history/history.js";
import { STORED_UNKNOWN } from "../../history/marks.js";
import type { LoweredProblem } from "../lowering/lowered.js";
import { findOwnStores, type Sources } from "../sources.js";
import { initialValuesOf } from "../write-index.js";
import { StoreLanes } from "./store-lanes.js";

/**
 * An ordering problem in which some reads and final values ask for a value, not for a write. Such
 * a read returns its thread's last store to the address while that is still to come in memory
 * order, and otherwise what memory holds. A solution also keeps the problem's holds.
 */
export interface OpenProblem {
  /** The pieces. */
  history: History;
  sources: Sources;
  /** All that holds whichever writes the open reads return. */
  problem: LoweredProblem;
  /** By piece: its thread's last earlier store to its address, or NONE. */
  ownStores: Int32Array;
  /** By piece, and by address. NaN is some one value, on which all its readers must agree. */
  storedValues: Float64Array;
  initialValues: Float64Array;
  lanes: StoreLanes;
}

export function openProblemOf(
  history: History,
  sources: Sources,
  problem: LoweredProblem,
): OpenProblem {
  const ownStores = problem.ownStores ?? findOwnStores(history);
  const lanes = new StoreLanes(history, problem);
  return { history, sources, problem, ownStores, lanes, ...writtenValues(history, sources) };
}

export function countOpenAtomics({ sources, problem }: OpenProblem): number {
  return sources.openReads.filter((read) => problem.chains[read] !== NONE).length;
}

/** Whether a write of the first value may have given the second. */
export function mayGive(written: number, wanted: number): boolean {
  return written === wanted || Number.isNaN(written);
}

export function finalValue({ columns }: History, address: number): number {
  return columns.final.get(address)?.value ?? 0;
}

/** A read whose source is known shows the value of that source. */
function writtenValues(
  history: History,
  { ofRead }: Sources,
): Pick<OpenProblem, "storedValues" | "initialValues"> {
  const { addresses, readValues, writeValues, marks, startsUnknown } = history.columns;
  const initialValues = initialValuesOf(history);
  const hidesStores = marks?.some((bits) => bits & STORED_UNKNOWN);
  const storedValues =
    marks && hidesStores
      ? writeValues.map((value, id) => (marks[id] & STORED_UNKNOWN ? NaN : value))
      : writeValues;
  for (let read = 0; (startsUnknown || hidesStores) && read < ofRead.length; read++) {
    if (ofRead[read] === INITIAL) initialValues[addresses[read]] = readValues[read];
    else if (ofRead[read] !== NONE && hidesStores) storedValues[ofRead[read]] = readValues[read];
  }
  return { storedValues, initialValues };
}

/** Sources with some of the open reads, and of the open final values by address, settled. */
export function withSources(
  sources: Sources,
  reads: Map<number, number>,
  finals = new Map<number, number>(),
): Sources {
  const ofRead = sources.ofRead.slice();
  for (const [read, source] of reads) ofRead[read] = source;
  return {
    ...sources,
    ofRead,
    ofFinal: new Map([...sources.ofFinal, ...finals]),
    openReads: sources.openReads.filter((read) => ofRead[read] === NONE),
    openFinals: sources.openFinals.filter((address) => !finals.has(address)),
  };
}
