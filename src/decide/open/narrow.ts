import type { Task } from "../../base/task.js";
import type { Refutation } from "../../engine/problem.js";
import { saturateWsc } from "../../engine/saturation/wsc.js";
import { topologicalOrder } from "../../engine/topological-order.js";
import { SLICES } from "../../engine/tuning.js";
import { INITIAL, NONE } from "../../history/history.js";
import type { Lowered } from "../lowering/lowered.js";
import type { Sources } from "../sources.js";
import { countOpenAtomics, openProblemOf, withSources, type OpenProblem } from "./open-problem.js";
import { findCandidates, type Range, type Candidates } from "./candidates.js";
import { OPEN } from "./tuning.js";

/** A saturated problem. It has no candidates if they are too many to hold. */
export interface Narrowed extends OpenProblem {
  candidates: Candidates | undefined;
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
    const open = openProblemOf(lowered.pieces, sources, yield* lowered.state(sources));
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
    const candidates = yield* findCandidates(saturated);
    const unchanged: Narrowing = { sources, state: "open", narrowed: { ...saturated, candidates } };
    if (!candidates) return unchanged;

    const [reads, finals] = [new Map<number, number>(), new Map<number, number>()];
    const starved = yield* fixSoleSources(saturated, candidates, reads);
    if (starved) {
      const seenWrites = candidates.seenWrites(starved);
      return { sources, state: "no-source", read: starved.piece, seenWrites };
    }
    for (const address of sources.openFinals) {
      const [first, second] = candidates.ofFinal(address);
      if (first === undefined) {
        return { sources, state: "no-final", address, lastWrites: candidates.lastWrites(address) };
      }
      if (second === undefined && isKnown(open, first, address)) finals.set(address, first);
    }
    cells += open.problem.size * open.problem.chainCount;
    // An atomic that is fixed orders much, and the loads that spin beside it hardly matter.
    const worthFixing = countOpenAtomics(open) || sources.openReads.length;
    const fairGain = Math.max(worthFixing / 8, open.history.length / 200);
    if (reads.size + finals.size <= (cells < OPEN.freeNarrowingCells ? 0 : fairGain))
      return unchanged;
    sources = withSources(sources, reads, finals);
  }
}

/**
 * Adds the reads that have one source left to `fixed`, and gives the range of one that has none.
 * No two atomics replace the same write, so each one that is fixed may leave the next one no choice.
 */
function* fixSoleSources(
  open: OpenProblem,
  candidates: Candidates,
  fixed: Map<number, number>,
): Task<Range | undefined> {
  const { size, addresses, sources, chains } = open.problem;
  const keyOf = (write: number, node: number): number =>
    write === INITIAL ? ~addresses[node] : write;
  const replaced = new Set<number>();
  for (let node = 0; node < size; node++) {
    if (chains[node] !== NONE && sources[node] !== NONE) replaced.add(keyOf(sources[node], node));
  }
  // For each write, the atomics that have it as one of their first two candidates.
  const hopefuls = new Map<number, Set<Range>>();
  const queue = new Set(candidates.ofReads);
  let [visits, pausedAt] = [0, 0];
  for (const range of queue) {
    queue.delete(range);
    if (++visits + candidates.listed > pausedAt + SLICES.scannedNodes) {
      pausedAt = visits + candidates.listed;
      yield;
    }
    const read = range.piece;
    if (fixed.has(read)) continue;
    const isAtomic = chains[read] !== NONE;
    const left: number[] = [];
    for (const write of candidates.ofRead(range)) {
      if (!(isAtomic && replaced.has(keyOf(write, read))) && left.push(write) === 2) break;
    }
    if (left.length === 0) return range;
    const isFixed = left.length === 1 && isKnown(open, left[0], addresses[read]);
    if (isFixed) fixed.set(read, left[0]);
    for (const key of isAtomic ? left.map((write) => keyOf(write, read)) : []) {
      const others = hopefuls.get(key) ?? new Set();
      hopefuls.set(key, others.add(range));
      if (!isFixed) continue;
      replaced.add(key);
      for (const other of others) queue.add(other);
      visits += others.size;
    }
  }
  return undefined;
}

/** The readers of an unknown value stay open, since they have yet to agree on it. */
function isKnown(
  { initialValues, storedValues }: OpenProblem,
  write: number,
  address: number,
): boolean {
  return !Number.isNaN(write === INITIAL ? initialValues[address] : storedValues[write]);
}
