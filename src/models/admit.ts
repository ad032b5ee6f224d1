import type { History } from "../history/history.js";
import { KIND_CODES, kindName } from "../history/kinds.js";
import {
  findSources,
  hasOpenSources,
  repeatedValueError,
  type Sources,
} from "../problem/sources.js";
import { finish, type Task } from "../runtime/task.js";
import type { Model } from "./model.js";

/** Throws InputError unless the model can read the history, and finds the source of each read. */
export function admit(history: History, model: Model, name: string): Sources {
  return finish(admitting(history, model, name));
}

/** The same, as a task. */
export function* admitting(history: History, model: Model, name: string): Task<Sources> {
  const { kinds } = history.columns;
  const strangers = Object.values(KIND_CODES)
    .filter((code) => !model.operations.includes(kindName(code)))
    .map((code) => kinds.indexOf(code))
    .filter((id) => id >= 0);
  if (strangers.length > 0) {
    const id = Math.min(...strangers);
    const takes = `which takes ${model.operations.join(", ")}`;
    throw history.errorAt(
      id,
      `${kindName(kinds[id])} has no meaning in the model ${name}, ${takes}`,
    );
  }
  model.validate?.(history);
  const sources = yield* findSources(history);
  if (hasOpenSources(sources) && !model.takesRepeatedValues) {
    throw repeatedValueError(history, sources, `the model ${name}`);
  }
  return sources;
}
