// From the option `model` to a definition.
import { oneOf } from "../history/choices.js";
import { InputError } from "../history/input-error.js";
import { fromTable, type ModelTable } from "./language.js";
import type { MemoryOrderModel, Model } from "./model.js";
import { MODELS, type BuiltInName, type ModelName } from "./table.js";

/** How settings and results name a model. It is plain data, so it can go to a worker or a file. */
export interface ModelChoice<Name extends ModelName = ModelName> {
  model: Name;
  /** The definition of a user's model. */
  table?: ModelTable;
}

/**
 * Checks the option `model`, which is one of `names` or a table. It may also be the name of
 * `chosenBefore`, so that settings can be given as options again.
 */
export function chooseModel<Name extends ModelName>(
  given: unknown,
  names: readonly Name[],
  chosenBefore?: ModelTable,
  what = "model",
): ModelChoice<Name> {
  if (chosenBefore && given === chosenBefore.name) given = chosenBefore;
  if (typeof given !== "object") return { model: oneOf(what, given, names) };
  throw new InputError("a model must be given by its name");
}

export function modelOf({ model, table }: ModelChoice): Model {
  return table?.name === model ? fromTable(table) : MODELS[model as BuiltInName];
}

/** For a model that is known to have one memory order. */
export function memoryOrderOf(choice: ModelChoice): MemoryOrderModel {
  return modelOf(choice) as MemoryOrderModel;
}
