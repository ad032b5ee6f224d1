// What the commands check and shrink share.

import { checkReadOptions, type FormatName } from "../formats/reader.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { MODEL_NAMES } from "../models/table.js";
import {
  SOLVER_NAMES,
  STRATEGY_NAMES,
  toSettings,
  type CheckOptions,
  type Settings,
} from "../engine/settings.js";
import type { Verdict } from "../engine/result.js";
import { loadStrategy } from "../decide/strategies/table.js";
import { milliseconds } from "./arguments.js";
import {
  EXIT_BAD_INPUT,
  EXIT_CONSISTENT,
  EXIT_INCONSISTENT,
  EXIT_UNKNOWN,
  type OptionValues,
} from "./command.js";
import { INPUT_OPTIONS, tracesIn, type InputOptionValues } from "./input.js";
import { printProblem } from "./output.js";
import type { ProgressBar } from "./progress.js";

export const CHECKING_OPTIONS = {
  model: { value: "MODEL", help: `${MODEL_NAMES.join(", ")} (default: sc)` },
  strategy: { value: "STRATEGY", help: `${STRATEGY_NAMES.join(", ")} (default: auto)` },
  solver: {
    value: "SOLVER",
    help: `${SOLVER_NAMES.join(", ")}: for the +enum strategies (default: z3)`,
  },
  timeout: { value: "SECONDS", help: "the most time for each trace (default: no limit)" },
  "global-clock": { help: "times on different threads come from one clock (for pow)" },
  ...INPUT_OPTIONS,
};

/** Throws InputError for bad usage, before any input is read. */
export async function settingsFrom(
  command: string,
  files: string[],
  values: OptionValues<typeof CHECKING_OPTIONS>,
): Promise<Settings> {
  const settings = toSettings({
    model: values.model,
    strategy: values.strategy,
    solver: values.solver,
    globalClock: values["global-clock"],
    timeoutMs: milliseconds("timeout", values.timeout),
  } as CheckOptions);
  await loadStrategy(settings.strategy, settings.model);
  checkReadOptions({ format: values.format as FormatName | undefined });
  if (files.length === 0) {
    throw new InputError(
      `${command} needs a file, or "-" for standard input; see "seqcheck ${command} --help"`,
    );
  }
  // This checks the range of addresses. It reads nothing until it is iterated.
  tracesIn(files[0], values);
  return settings;
}

interface Handlers {
  onTrace(history: History, file: string): Promise<Verdict>;
  onProblem?(message: string): void;
}

/** Reports bad input, goes on with the next trace or file, and returns the exit code. */
export async function forEachTrace(
  files: string[],
  values: InputOptionValues,
  progress: ProgressBar,
  { onTrace, onProblem }: Handlers,
): Promise<number> {
  const seen = new Set<Verdict | "bad input">();
  const complain = (error: unknown): "bad input" => {
    progress.clear();
    if (!(error instanceof InputError)) throw error;
    printProblem(error.message);
    onProblem?.(error.message);
    return "bad input";
  };
  for (const file of files) {
    try {
      for await (const history of tracesIn(file, values, progress.onReading)) {
        seen.add(await onTrace(history, file).catch(complain));
      }
    } catch (error) {
      seen.add(complain(error));
    }
  }
  progress.clear();
  if (seen.has("bad input")) return EXIT_BAD_INPUT;
  if (seen.has("inconsistent")) return EXIT_INCONSISTENT;
  return seen.has("unknown") ? EXIT_UNKNOWN : EXIT_CONSISTENT;
}
