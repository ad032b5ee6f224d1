// From the option `model` to a definition.
import { oneOf } from "../history/choices.js";
import { InputError } from "../history/input-error.js";
import type { ModelTable } from "./language.js";
import type { MemoryOrderModel, Model } from "./model.js";
import { isBuiltIn, MODELS, models, type BuiltInName, type ModelName } from "./table.js";
import { userModel } from "./user-table.js";

/** How settings and results name a model. It is plain data, so it can go to a worker or a file. */
export interface ModelChoice<Name extends ModelName = ModelName> {
  model: Name;
  /** The definition of a user's model. */
  table?: ModelTable;
}

/** The tables that have passed the check, each with its text then, since its owner may change it. */
const passed = new WeakMap<object, { model: ReturnType<typeof userModel>; text?: string }>();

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
  if (typeof given !== "object" || given === null) return { model: oneOf(what, given, names) };
  const { table } = checked(given);
  const name = table.name.toLowerCase();
  if (!isBuiltIn(name) && name !== "strongest") return { model: table.name as Name, table };
  // Verdicts and baselines know a model by its name alone.
  if (JSON.stringify(table) !== JSON.stringify(models[name as keyof typeof models]))
    throw new InputError(`model "${table.name}": that name is built in; give your table another`);
  return { model: name as Name };
}

function checked(table: object): ReturnType<typeof userModel> {
  const known = passed.get(table);
  if (known && (known.model.table === table || known.text === JSON.stringify(table)))
    return known.model;
  const model = userModel(table);
  passed.set(table, { model, text: JSON.stringify(table) }).set(model.table, { model });
  return model;
}

export function modelOf({ model, table }: ModelChoice): Model {
  return table?.name === model ? checked(table) : MODELS[model as BuiltInName];
}

/** For a model that is known to have one memory order. */
export function memoryOrderOf(choice: ModelChoice): MemoryOrderModel {
  return modelOf(choice) as MemoryOrderModel;
}
