import { InputError, placed } from "../history/input-error.js";
import { chooseModel } from "../models/choice.js";
import type { ModelTable } from "../models/language.js";
import { MODEL_NAMES } from "../models/table.js";

export function modelOption(
  names: readonly string[],
  usual = "sc",
): { value: string; help: string } {
  const help = `${names.join(", ")}, or a file such as ./mine.js (default: ${usual})`;
  return { value: "MODEL", help };
}

export const isModelFile = (word = ""): boolean => /[/\\]|\.[cm]?[jt]s$/.test(word);

/** What `--model` gives: the checked table that a module exports, or else still a name. */
export async function modelFrom(file?: string): Promise<ModelTable | string | undefined> {
  if (file === undefined || !isModelFile(file)) return file;
  const { importModule } = await import("../regression/user-module.js");
  const { default: exported } = await importModule(file, "model");
  if (typeof exported !== "object")
    throw new InputError("needs a model's table as its default export", { file });
  try {
    const { model, table } = chooseModel(exported, MODEL_NAMES);
    return table ?? model;
  } catch (error) {
    throw placed(error, { file });
  }
}
