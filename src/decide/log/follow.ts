import { countUpTo } from "../../base/arrays.js";
import { inSlices, type Task } from "../../base/task.js";
import type { Stats } from "../../engine/result.js";
import type { Run } from "../../engine/run.js";
import type { Lowered } from "../lowering/lowered.js";
import { synchronises } from "../sync/synchronisation.js";
import { Follower } from "./follower.js";
import { LogMachine } from "./machine.js";
import { loggedOrder } from "./order.js";
import { Overtaking } from "./overtaking.js";
import { LOG } from "./tuning.js";
import { WordAccesses } from "./words.js";

/** Undefined for a history that suggests no order, or has something that the machine lacks. */
export function* startFollower(
  { history, model, cells, timeOrder }: Lowered,
  stats: Pick<Stats, "conflicts">,
): Task<Follower | undefined> {
  if (history.columns.namedSources || synchronises(history)) return undefined;
  // A window is measured along the ids.
  const ids = timeOrder.window === undefined ? loggedOrder(history) : countUpTo(history.length);
  if (!ids) return undefined;
  yield;
  const overtaking = new Overtaking(history, model);
  const accesses = new WordAccesses(history, cells, ids);
  if (!accesses.initial || !overtaking.hasSimplePairs) return undefined;
  yield* inSlices(ids.length, (first, end) => accesses.addLines(first, end));
  return new Follower(new LogMachine(history, ids, accesses, overtaking, timeOrder), stats);
}

/** Gives a follower a turn, with twice the patience of the one before. True once it has a witness. */
export async function follow(follower: Follower, run: Run, turn = 0): Promise<boolean> {
  const { ids, threadCount } = follower.machine;
  await run.perform("search", follower.work(LOG.patience * ids.length * threadCount * 2 ** turn));
  return follower.isDone;
}
