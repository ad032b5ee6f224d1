import type { Formula } from "../../encodings/formula.js";
import { now } from "../engine/run.js";
import type { Settings, SolverName } from "../engine/settings.js";

/** Each value of its two variables closes a cycle, so a solver must propose, learn and refute. */
const WARM_UP: Formula = {
  nodeCount: 2,
  fixed: { from: [], to: [] },
  variableCount: 2,
  guarded: [1, -1].flatMap((sign) => [
    { literal: sign, from: 0, to: 1 },
    { literal: 2 * sign, from: 1, to: 0 },
  ]),
  clauses: [],
};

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
  // If the solver cannot start or is stopped, the check meets the same failure and reports it.
  const thread = await threads.acquire(signal).catch(() => undefined);
  if (!thread) return now() - startedAt;
  const isWarm = warmWorkers.has(thread.worker);
  try {
    // A solver's code is compiled as it first runs, which is start-up too.
    if (!isWarm) await thread.solve(WARM_UP);
    warmWorkers.add(thread.worker);
    threads.release(thread);
  } catch {
    threads.discard(thread);
  }
  return isWarm ? 0 : now() - startedAt;
}
