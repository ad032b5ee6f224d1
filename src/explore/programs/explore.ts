import { LimitReached } from "../../base/task.js";
import { Run } from "../../engine/run.js";
import { toSettings, type CheckOptions, type Progress } from "../../engine/settings.js";
import { HistoryBuilder } from "../../history/builder.js";
import { oneOf, unknownName } from "../../history/choices.js";
import { InputError } from "../../history/input-error.js";
import type { Value } from "../../history/operations.js";
import { isRecord } from "../../history/words.js";
import { MEMORY_ORDER_NAMES, MODELS, type MemoryOrderName } from "../../models/table.js";
import { visitExecutions } from "../explorer.js";
import { Judge } from "./judge.js";
import { checkProgram, type Program } from "./program.js";
import type { ExploreResult } from "./result.js";

/** A program that can be explored at all has far shorter threads. */
export const DEFAULT_MAX_STEPS = 1000;

export interface ExploreProgress extends Progress {
  /** Visited so far. */
  executions: number;
}

export interface ExploreOptions extends Pick<CheckOptions, "timeoutMs" | "signal"> {
  /** `sc` by default. */
  model?: MemoryOrderName | Uppercase<MemoryOrderName>;
  /** If a thread takes more steps than this in some execution, the verdict is `unknown`. */
  maxSteps?: number;
  onProgress?: (progress: ExploreProgress) => void;
}

const OPTION_NAMES = ["model", "maxSteps", "timeoutMs", "signal", "onProgress"];

/** Checks every execution of a program that a model allows. A bad one rejects with an InputError. */
export async function explore<Word extends Value = number>(
  program: Program<Word>,
  options: ExploreOptions = {},
): Promise<ExploreResult> {
  if (!isRecord(options as unknown)) {
    throw new InputError('options must be an object, such as { model: "tso" }');
  }
  const stranger = Object.keys(options).find((name) => !OPTION_NAMES.includes(name));
  if (stranger !== undefined) throw unknownName("option", stranger, OPTION_NAMES);
  const { model: name = "sc", maxSteps = DEFAULT_MAX_STEPS, ...limits } = options;
  const model = oneOf("model for a program", name, MEMORY_ORDER_NAMES);
  if (!Number.isSafeInteger(maxSteps) || maxSteps < 1) {
    throw new InputError(`maxSteps must be a whole number from 1 up, not ${String(maxSteps)}`);
  }
  const run = new Run(new HistoryBuilder().build(), {
    ...toSettings(limits as CheckOptions),
    onProgress: ({ stage }) => limits.onProgress?.({ stage, executions: judge.executions }),
  });
  const given: unknown = program;
  checkProgram(given);
  const judge: Judge = new Judge(given, maxSteps);

  let limit: LimitReached | undefined;
  try {
    await run.perform("search", visitExecutions(judge.subject, MODELS[model], judge));
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    limit = error;
  }
  const common = {
    model,
    ...(!given.check && !limit && { outcomes: inOrder(judge.outcomes) }),
    stats: { executions: judge.executions, timeMs: run.elapsedMs },
  };
  if (judge.failure) return { verdict: "fails", ...judge.failure, ...common };
  if (limit) return { verdict: "unknown", reason: limit.limit, message: limit.message, ...common };
  return { verdict: "holds", ...common };
}

function inOrder(outcomes: Map<string, unknown[]>): unknown[][] {
  const { compare } = new Intl.Collator("en", { numeric: true });
  return [...outcomes]
    .sort(([left], [right]) => compare(left, right))
    .map(([, returns]) => returns);
}
