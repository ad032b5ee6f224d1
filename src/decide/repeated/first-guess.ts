import { INITIAL, type History } from "../../history/history.js";
import type { Lowered } from "../lowering/lowered.js";
import type { Solution } from "../../engine/problem.js";
import type { Sources } from "../sources.js";
import { groupByKey, membersOf } from "../../base/arrays.js";
import type { Run } from "../../engine/run.js";
import { auto } from "../strategies/auto.js";
import { Guesser } from "./guess.js";
import { openProblemOf } from "./open-problem.js";
import { firstAtLeast } from "../../base/arrays.js";

/** Below this many operations, saturating first costs little and explains more. */
const LEAST_OPERATIONS = 20_000;
const MOST_OPEN_SHARE = 1 / 50;
/** Together about as dear as saturation. */
const GUESSES = 6;
const CANDIDATES_ON_EACH_SIDE = 2;

/**
 * For a long history with few open reads. Solves it without those, and then guesses sources near
 * each read in that order. Undefined if that does not decide it.
 */
export async function guessUnsaturated(
  history: History,
  sources: Sources,
  lowered: Lowered,
  run: Run,
): Promise<Solution | undefined> {
  const { length } = history;
  if (length < LEAST_OPERATIONS || sources.openReads.length > MOST_OPEN_SHARE * length) return;
  const open = await run.timed("prepare", () => openProblemOf(history, sources, lowered));
  const relaxed = await auto(open.problem, run);
  if (!relaxed.solved) return relaxed;

  const { values, problem } = open;
  const order = relaxed.order.filter((node) => node < length);
  const times = new Int32Array(length);
  order.forEach((id, time) => (times[id] = time));
  const storeTimes = groupByKey(
    order.map((id) => values.stored[id]),
    values.count,
  );
  const near = (address: number, value: number, time: number): number[] => {
    const all = membersOf(storeTimes, value);
    const next = firstAtLeast(all, 0, all.length, time);
    const first = next - CANDIDATES_ON_EACH_SIDE;
    const nearest = all.subarray(Math.max(0, first), next + CANDIDATES_ON_EACH_SIDE);
    const writes = Array.from(nearest, (storeTime) => order[storeTime]);
    return first < 0 && values.initial[address] === value ? [...writes, INITIAL] : writes;
  };
  const candidates = [
    ...sources.openReads.map((id) => near(problem.addresses[id], values.loaded[id], times[id])),
    ...sources.openFinals.map((address) => near(address, values.final[address], length)),
  ];
  return new Guesser(open, lowered, candidates, false, times).attempt(GUESSES, run);
}
