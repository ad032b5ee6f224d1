import type { History } from "../../history/history.js";
import type { Lowered } from "../lowering/lowered.js";
import type { Refutation } from "../../engine/problem.js";
import { hasOpenSources, type Sources } from "../sources.js";
import type { Task } from "../../base/task.js";
import { saturateWsc } from "../../engine/saturation/wsc.js";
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
  | { state: "settled" }
  | { state: "open"; narrowed: Narrowed }
  | { state: "cycle"; refutation: Refutation }
  | { state: "no-source"; read: number; seenWrites: number[] }
  | { state: "no-final"; address: number; lastWrites: number[] }
);

/** Saturates, fixes each source that is the only one left, and does that again while it pays. */
export function* narrow(history: History, given: Sources, lowered: Lowered): Task<Narrowing> {
  let sources = given;
  for (let cells = 0; hasOpenSources(sources);) {
    const open = openProblemOf(history, sources, lowered);
    const saturation = yield* saturateWsc(open.problem);
    if (!saturation.consistent) {
      return { sources, state: "cycle", refutation: saturation.refutation };
    }
    const saturated = { ...open, problem: saturation.problem };
    const windows = yield* findWindows(saturated);
    const unchanged: Narrowing = { sources, state: "open", narrowed: { ...saturated, windows } };
    if (!windows) return unchanged;

    const [reads, finals] = [new Map<number, number>(), new Map<number, number>()];
    for (const [index, read] of sources.openReads.entries()) {
      const candidates = windows.candidates(read, 2);
      if (candidates.length === 0) {
        return { sources, state: "no-source", read, seenWrites: windows.seenWrites(read) };
      }
      if (candidates.length === 1) reads.set(read, candidates[0]);
      if (index % READS_IN_A_SLICE === 0) yield;
    }
    for (const address of sources.openFinals) {
      const candidates = windows.finalCandidates(address);
      if (candidates.length === 0) {
        return { sources, state: "no-final", address, lastWrites: windows.lastWrites(address) };
      }
      if (candidates.length === 1) finals.set(address, candidates[0]);
    }
    cells += open.problem.size * open.problem.chainCount;
    const fairGain = Math.max(sources.openReads.length / 8, history.length / 200);
    if (reads.size + finals.size <= (cells < FREE_CELLS ? 0 : fairGain)) return unchanged;
    sources = withSources(sources, reads, finals);
  }
  return { sources, state: "settled" };
}
