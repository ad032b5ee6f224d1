import { check } from "./check.js";
import { read, write } from "../history/operations.js";
import type { Settings, SolverName } from "../engine/settings.js";
import { now } from "../engine/run.js";

/** A small history that saturation leaves to the solver. */
const WARM_UP = [
  [write("x", 1), write("y", 1), write("z", 1)],
  [write("z", 2), write("flag", 1)],
  [read("flag", 1), write("x", 2), read("y", 1)],
  [read("flag", 1), write("y", 2), read("x", 1)],
];

const warmWorkers = new WeakSet<object>();

/**
 * Leaves a solver waiting for the next check, whose time and timeout are then all spent on its
 * history. Returns the milliseconds that this took.
 */
export async function startSolver(name: SolverName, settings: Settings): Promise<number> {
  const { signal = new AbortController().signal, onProgress } = settings;
  onProgress?.({ stage: "solverStart" });
  const startedAt = now();
  const threads = (await import("../../encodings/threads.js")).THREADS[name];
  // If the solver cannot start, the check meets the same failure and reports it.
  const thread = await threads.acquire(signal).catch(() => undefined);
  if (!thread) return now() - startedAt;
  threads.release(thread);
  if (warmWorkers.has(thread.worker)) return 0;
  warmWorkers.add(thread.worker);
  // A solver's code is compiled as it first runs, which is start-up too.
  await check(WARM_UP, { strategy: "wsc+enum", solver: name, signal });
  return now() - startedAt;
}
