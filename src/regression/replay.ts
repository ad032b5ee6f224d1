import { isBuiltIn } from "../models/table.js";
import { shellWord } from "../simulator/shell-word.js";
import type { TestResult } from "./work.js";

/** The options that were given and that bear on a verdict, as arguments. */
export interface ReplayArguments {
  /** The file of a user's model. */
  modelFile?: string;
  checking: string[];
  /** For files only: how to read them and what to expect. */
  files: string[];
}

/** The command that runs one test again, from the same folder. */
export function replayOf(
  { file, index, name, model }: TestResult,
  given: ReplayArguments,
): string | undefined {
  const line = (...words: string[]): string => ["seqcheck", ...words].map(shellWord).join(" ");
  if (file === undefined) {
    // A run's name is the command that prints its trace.
    if (!model) return name;
    const word = isBuiltIn(model) ? model : (given.modelFile ?? model);
    return `${name} | ${line("check", "-", "--model", word, ...given.checking)}`;
  }
  if (index === undefined) return undefined;
  const path = file.startsWith("-") ? `./${file}` : file;
  return line("test", path, "--index", String(index), ...given.files, ...given.checking);
}
