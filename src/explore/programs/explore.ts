import { LimitReached, type Task } from "../../base/task.js";
import { now, Run } from "../../engine/run.js";
import { toSettings, type CheckOptions, type Progress } from "../../engine/settings.js";
import { SLICES } from "../../engine/tuning.js";
import { HistoryBuilder } from "../../history/builder.js";
import type { Value } from "../../history/operations.js";
import { ANY, checkOptions, STEERING, wholeFrom } from "../../history/options.js";
import { chooseModel, memoryOrderOf } from "../../models/choice.js";
import type { ModelTable } from "../../models/language.js";
import { MEMORY_ORDER_NAMES, type MemoryOrderName } from "../../models/table.js";
import { checkProgram, type Program } from "./program.js";
import type { ExploreResult } from "./result.js";
import { Rounds } from "./rounds.js";
import type { Activity } from "./thread-steps.js";

/** A program that can be explored at all has far shorter threads. */
export const DEFAULT_MAX_STEPS = 1000;

export interface ExploreProgress extends Progress {
  /** Visited so far. */
  executions: number;
}

export interface ExploreOptions extends Pick<CheckOptions, "timeoutMs" | "signal"> {
  /** A name, or a table of your own. `sc` by default. */
  model?: MemoryOrderName | Uppercase<MemoryOrderName> | ModelTable;
  /**
   * A thread is cut off after so many steps, and the verdict is then `fails` or `unknown`. If it is
   * given, every execution within it is visited, however long that takes.
   */
  maxSteps?: number;
  onProgress?: (progress: ExploreProgress) => void;
}

const OPTIONS = { model: ANY, maxSteps: wholeFrom(1), ...STEERING };

/** Checks every execution of a program that a model allows. A bad one rejects with an InputError. */
export function explore<Word extends Value = number>(
  program: Program<Word>,
  options: ExploreOptions = {},
): Promise<ExploreResult> {
  return exploreWatched(program, options);
}

/** Does some work, and ends it by force if it does not return. */
export type Watchdog = (work: () => void) => "done" | "stuck";

export async function exploreWatched(
  program: unknown,
  options: ExploreOptions,
  watchdog?: Watchdog,
): Promise<ExploreResult> {
  checkOptions(options, OPTIONS);
  const { model: given = "sc", maxSteps = DEFAULT_MAX_STEPS, ...limits } = options;
  const choice = chooseModel(given, MEMORY_ORDER_NAMES, undefined, "model for a program");
  const run = new Run(new HistoryBuilder().build(), {
    ...toSettings(limits as CheckOptions),
    onProgress: ({ stage }) => limits.onProgress?.({ stage, executions: rounds.executions }),
  });
  checkProgram(program);
  const activity: Activity = {};
  const rounds = new Rounds(program, memoryOrderOf(choice), activity);
  const search = rounds.search(maxSteps, options.maxSteps !== undefined);

  let limit: LimitReached | undefined;
  try {
    await run.perform("search", watchdog ? watched(search, watchdog, activity) : search);
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    limit = error;
  }
  const { judge, executions, cutOffText } = rounds;
  const common = {
    model: choice.model,
    ...(judge && !program.check && !limit && !cutOffText && { outcomes: inOrder(judge.outcomes) }),
    stats: { executions, timeMs: run.elapsedMs },
  };
  if (judge?.failure) return { verdict: "fails", ...judge.failure, ...common };
  if (!limit && !cutOffText) return { verdict: "holds", ...common };
  const message = [limit?.message, cutOffText].filter(Boolean).join("\n");
  return { verdict: "unknown", reason: limit?.limit ?? "size", message, ...common };
}

/** To call a watchdog costs more than a slice, so it gets a whole turn of them at once. */
function* watched(task: Task<void>, watchdog: Watchdog, activity: Activity): Task<void> {
  let isDone: boolean | undefined;
  const turn = (): void => {
    const end = now() + SLICES.turnMs;
    do isDone = task.next().done;
    while (!isDone && now() < end);
  };
  while (watchdog(turn) === "done") {
    if (isDone) return;
    yield;
  }
  const { running } = activity;
  const cause = running
    ? `${running} was stopped in code that did not return. Look for a loop that never calls m`
    : "the search was stopped in a step that took too long";
  throw new LimitReached("timeout", `${cause}. If it is only slow, give it a longer timeout`);
}

function inOrder(outcomes: Map<string, unknown[]>): unknown[][] {
  const { compare } = new Intl.Collator("en", { numeric: true });
  return [...outcomes]
    .sort(([left], [right]) => compare(left, right))
    .map(([, returns]) => returns);
}
