import { finish } from "../base/task.js";
import type { OrderingProblem } from "../engine/problem.js";
import { History } from "../history/history.js";
import { KIND_CODES, kindName } from "../history/kinds.js";
import { memoryOrderOf, type ModelChoice } from "../models/choice.js";
import type { Model } from "../models/model.js";
import { sc } from "../models/sc.js";
import { MODELS, type BuiltInName } from "../models/table.js";
import { Lowered, type TimeOrder } from "./lowering/lowered.js";
import { plainView } from "./lowering/plain-view.js";
import { findSources, hasOpenSources, repeatedValueError, type Sources } from "./sources.js";
import { validateSynchronisation } from "./sync/synchronisation.js";

/** Throws InputError for the first operation that has no meaning in a model. */
export function admitKinds(history: History, name: BuiltInName): void {
  admitOperations(history, MODELS[name], name);
}

function admitOperations(history: History, { operations }: Model, name: string): void {
  const { kinds } = history.columns;
  const strangers = Object.values(KIND_CODES)
    .filter((code) => !operations.includes(kindName(code)))
    .map((code) => kinds.indexOf(code))
    .filter((id) => id >= 0);
  if (strangers.length === 0) return;
  const id = Math.min(...strangers);
  const takes = `which takes ${operations.join(", ")}`;
  throw history.errorAt(id, `${kindName(kinds[id])} has no meaning in the model ${name}, ${takes}`);
}

/** Throws InputError unless the model can read the history. */
export function lower(
  history: History,
  chosen: BuiltInName | ModelChoice,
  timeOrder?: TimeOrder,
): Lowered {
  const choice = typeof chosen === "string" ? { model: chosen } : chosen;
  const model = memoryOrderOf(choice);
  admitOperations(history, model, choice.model);
  validateSynchronisation(history);
  return new Lowered(history, model, timeOrder);
}

/** For something that needs whole words with unique values, such as "the kernel". */
export function admitUnique(history: History, name: BuiltInName, who: string): Sources {
  admitKinds(history, name);
  validateSynchronisation(history);
  plainView(history, who);
  const sources = finish(findSources(history));
  if (hasOpenSources(sources)) throw repeatedValueError(history, sources, who);
  return sources;
}

/** The problem that the wSC and CCM rules are defined on, which knows no exclusive pairs. */
export function scProblem(history: History, sources: Sources): OrderingProblem {
  const { columns } = history;
  const unlinked = columns.links ? new History({ ...columns, links: undefined }, history) : history;
  return new Lowered(unlinked, sc).problem(sources);
}
