import type { Task } from "../../base/task.js";
import type { Refutation } from "../../engine/problem.js";
import { saturateWsc } from "../../engine/saturation/wsc.js";
import { topologicalOrder } from "../../engine/topological-order.js";
import { INITIAL } from "../../history/history.js";
import type { Lowered } from "../lowering/lowered.js";
import type { Sources } from "../sources.js";
import { openProblemOf, withSources, type OpenProblem } from "./open-problem.js";
import { findWindows, type Windows } from "./windows.js";

/** Past this many cells of clocks in all, another round must be earned by fixing many reads. */
const FREE_CELLS = 500_000;
const READS_IN_A_SLICE = 1 << 10;

/** A saturated problem. It has no windows if they are too many to hold. */
export interface Narrowed extends OpenProblem {
  windows: Windows | undefined;
}

export type Narrowing = { sources: Sources } & (
  | { state: "open"; narrowed: Narrowed }
  | { state: "cycle"; refutation: Refutation }
  | { state: "no-source"; read: number; seenWrites: number[] }
  | { state: "no-final"; address: number; lastWrites: number[] }
);

/** Saturates, fixes each source that is the only one left, and does that again while it pays. */
export function* narrow(lowered: Lowered, given: Sources): Task<Narrowing> {
  for (let sources = given, cells = 0; ;) {
    const open = openProblemOf(lowered.pieces, sources, lowered.problem(sources));
    const saturation = yield* saturateWsc(open.problem);
    if (!saturation.consistent) {
      return { sources, state: "cycle", refutation: saturation.refutation };
    }
    // Saturation orders pieces, and what it derives may close a cycle only between whole points.
    const isAcyclic =
      !open.problem.joinsNext || (yield* topologicalOrder(saturation.problem.order)).order;
    const saturated = {
      ...open,
      problem: { ...open.problem, ...(isAcyclic && saturation.problem) },
    };
    const windows = yield* findWindows(saturated);
    const unchanged: Narrowing = { sources, state: "open", narrowed: { ...saturated, windows } };
    if (!windows) return unchanged;

    // The readers of an unknown value stay open, since they have yet to agree on it.
    const isKnown = (write: number, address: number): boolean =>
      !Number.isNaN(write === INITIAL ? open.initialValues[address] : open.storedValues[write]);
    const [reads, finals] = [new Map<number, number>(), new Map<number, number>()];
    for (const [index, window] of windows.ofReads.entries()) {
      const read = window.piece;
      const [first, second] = windows.candidates(window);
      if (first === undefined) {
        return { sources, state: "no-source", read, seenWrites: windows.seenWrites(window) };
      }
      if (second === undefined && isKnown(first, open.problem.addresses[read]))
        reads.set(read, first);
      if (index % READS_IN_A_SLICE === 0) yield;
    }
    for (const address of sources.openFinals) {
      const [first, second] = windows.finalCandidates(address);
      if (first === undefined) {
        return { sources, state: "no-final", address, lastWrites: windows.lastWrites(address) };
      }
      if (second === undefined && isKnown(first, address)) finals.set(address, first);
    }
    cells += open.problem.size * open.problem.chainCount;
    const fairGain = Math.max(sources.openReads.length / 8, open.history.length / 200);
    if (reads.size + finals.size <= (cells < FREE_CELLS ? 0 : fairGain)) return unchanged;
    sources = withSources(sources, reads, finals);
  }
}
