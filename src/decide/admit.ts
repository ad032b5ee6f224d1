import { finish } from "../base/task.js";
import type { OrderingProblem } from "../engine/problem.js";
import { History } from "../history/history.js";
import { KIND_CODES, kindName } from "../history/kinds.js";
import { sc } from "../models/sc.js";
import { MODELS, type MemoryOrderName, type ModelName } from "../models/table.js";
import { Lowered, type TimeOrder } from "./lowering/lowered.js";
import { plainView } from "./lowering/plain-view.js";
import { findSources, hasOpenSources, repeatedValueError, type Sources } from "./sources.js";
import { validateSynchronisation } from "./sync/synchronisation.js";

/** Throws InputError for the first operation that has no meaning in a model. */
export function admitKinds(history: History, name: ModelName): void {
  const { kinds } = history.columns;
  const { operations } = MODELS[name];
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
export function lower(history: History, name: MemoryOrderName, timeOrder?: TimeOrder): Lowered {
  admitKinds(history, name);
  validateSynchronisation(history);
  return new Lowered(history, MODELS[name], timeOrder);
}

/** For something that needs whole words with unique values, such as "the kernel". */
export function admitUnique(history: History, name: ModelName, who: string): Sources {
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
