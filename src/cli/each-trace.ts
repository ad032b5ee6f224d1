import { checkReadOptions, type FormatName } from "../formats/reader.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import type { Verdict } from "../result.js";
import { EXIT_BAD_INPUT, EXIT_CONSISTENT, EXIT_INCONSISTENT, EXIT_UNKNOWN } from "./command.js";
import { tracesIn, type InputOptionValues } from "./input.js";
import { printProblem } from "./output.js";
import type { ProgressBar } from "./progress.js";

/** From the least grave to the most. */
const EXIT_CODES = {
  consistent: EXIT_CONSISTENT,
  unknown: EXIT_UNKNOWN,
  inconsistent: EXIT_INCONSISTENT,
  error: EXIT_BAD_INPUT,
};
const BY_GRAVITY = Object.values(EXIT_CODES);

/**
 * Has `decide` deal with every trace of the files, and returns the exit code. Bad input is reported
 * and costs no more than its own trace, or the rest of a file that cannot be read.
 */
export async function decideEachTrace(
  files: string[],
  values: InputOptionValues,
  progress: ProgressBar,
  decide: (history: History, file: string) => Promise<Verdict | "error">,
): Promise<number> {
  checkReadOptions({ format: values.format as FormatName });
  if (files.length === 0) throw new InputError('name a file, or "-" for standard input');
  let gravity = 0;
  const note = (outcome: Verdict | "error"): void => {
    gravity = Math.max(gravity, BY_GRAVITY.indexOf(EXIT_CODES[outcome]));
  };
  const report = (error: unknown): void => {
    progress.clear();
    if (!(error instanceof InputError)) throw error;
    printProblem(error.message);
    note("error");
  };
  for (const file of files) {
    const traces = tracesIn(file, values, progress.onReading);
    try {
      for await (const history of traces) await decide(history, file).then(note, report);
    } catch (error) {
      report(error);
    }
  }
  return BY_GRAVITY[gravity];
}
