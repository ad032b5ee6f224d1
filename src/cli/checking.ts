// What the commands check and shrink share.

import { fstatSync, statSync, type Stats } from "node:fs";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { hasMemoryOrder, MODEL_NAMES } from "../models/table.js";
import {
  SOLVER_NAMES,
  STRATEGY_NAMES,
  toSettings,
  type CheckOptions,
  type Settings,
} from "../engine/settings.js";
import type { Result, Verdict } from "../engine/result.js";
import { traceTitle } from "../report/wording.js";
import { loadStrategy } from "../decide/strategies/table.js";
import { milliseconds, wholeNumber } from "./arguments.js";
import { exitCodeOf, type OptionValues } from "./command.js";
import { INPUT_OPTIONS, readOptionsFrom, tracesIn, type InputOptionValues } from "./input.js";
import { modelFrom, modelOption } from "./model-option.js";
import { printProblem, printWarning, warnOfNoEffect } from "./output.js";
import type { ProgressBar } from "./progress.js";

export const CHECKING_OPTIONS = {
  model: modelOption(MODEL_NAMES),
  strategy: { value: "STRATEGY", help: `${STRATEGY_NAMES.join(", ")} (default: auto)` },
  solver: {
    value: "SOLVER",
    help: `${SOLVER_NAMES.join(", ")}: for the +enum strategies (default: z3)`,
  },
  timeout: { value: "SECONDS", help: "the most time for each trace (default: no limit)" },
  "global-clock": { help: "times on different threads come from one clock (for pow)" },
  window: { value: "N", help: "also require that an operation precedes those over N after it" },
  "real-time": {
    help: "also require that an operation precedes those requested after its response",
  },
  ...INPUT_OPTIONS,
};

/** Throws InputError for bad usage, before any input is read. */
export async function settingsFrom(
  command: string,
  files: string[],
  values: OptionValues<typeof CHECKING_OPTIONS>,
): Promise<Settings> {
  const settings = toSettings({
    model: await modelFrom(values.model),
    strategy: values.strategy,
    solver: values.solver,
    globalClock: values["global-clock"],
    initial: values.initial,
    window: wholeNumber("window", values.window),
    realTime: values["real-time"],
    timeoutMs: milliseconds("timeout", values.timeout),
  } as CheckOptions);
  await loadStrategy(settings.strategy, settings.model);
  readOptionsFrom(values);
  // The traces of a suite may name models of their own.
  if (settings.globalClock && settings.model !== "pow" && command !== "test") {
    const hint = hasMemoryOrder(settings.model)
      ? "; --real-time orders operations by their times"
      : "";
    warnOfNoEffect("--global-clock", `under ${settings.model}, only under pow${hint}`);
  }
  if (values.solver !== undefined && !settings.strategy.endsWith("+enum")) {
    warnOfNoEffect("--solver", "without a +enum strategy, such as --strategy wsc+enum");
  }
  if (files.length === 0) {
    throw new InputError(
      `${command} needs a file, or "-" for standard input; see "seqcheck ${command} --help"`,
    );
  }
  return settings;
}

interface Handlers<Trace> {
  onTrace(trace: Trace | History, file: string): Promise<Verdict>;
  onProblem?(message: string): void;
  /** In place of the file's histories. */
  tracesOf?(file: string): AsyncIterable<Trace> | undefined;
}

/** The paths in their order, with each folder replaced by the traces in it. */
async function filesIn(
  paths: string[],
  onProblem: (problem: InputError) => void,
): Promise<string[]> {
  if (!paths.some(isFolder)) return paths;
  const { discover } = await import("../regression/discover.js");
  return paths.flatMap((path) => {
    if (!isFolder(path)) return path;
    const { files, problems, warnings } = discover([path], []);
    for (const warning of warnings) printWarning(warning);
    problems.forEach(onProblem);
    return files;
  });
}

function isFolder(path: string): boolean {
  return path !== "-" && statsOf(path)?.isDirectory() === true;
}

/** Whether the input may keep us waiting. */
export function isPipe(path: string): boolean {
  const stats = statsOf(path);
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** Reading the path will say what is wrong with it. */
function statsOf(path: string): Stats | undefined {
  try {
    return path === "-" ? fstatSync(0) : statSync(path);
  } catch {
    return undefined;
  }
}

/** Prints each of a result's warnings that no earlier trace has earned. */
export function printWarningsOf({ warnings = [] }: Result, history: History): void {
  for (const warning of warnings) {
    if (printedWarnings.has(warning)) continue;
    printedWarnings.add(warning);
    printWarning(`${traceTitle(history)}: ${warning}`);
  }
}

const printedWarnings = new Set<string>();

/** Takes files and folders. Reports bad input, goes on with the next trace or file, and returns the exit code. */
export async function forEachTrace<Trace = History>(
  paths: string[],
  values: InputOptionValues & { join?: boolean; bail?: boolean },
  progress: ProgressBar,
  { onTrace, onProblem, tracesOf }: Handlers<Trace>,
): Promise<number> {
  progress.clearsOnInterrupt = true;
  const seen = new Set<Verdict | "bad input">();
  const complain = (error: unknown): "bad input" => {
    progress.clear();
    if (!(error instanceof InputError)) throw error;
    printProblem(error.message);
    onProblem?.(error.message);
    return "bad input";
  };
  const files = await filesIn(paths, (problem) => seen.add(complain(problem)));
  const hasBailed = (): boolean => !!values.bail && seen.has("inconsistent");
  for (const file of values.join ? files.slice(0, 1) : files) {
    if (hasBailed()) break;
    try {
      const source =
        tracesOf?.(file) ?? tracesIn(values.join ? files : file, values, progress.onReading);
      // Leaving a `for await` would wait for a pipe that may never speak again.
      const traces = source[Symbol.asyncIterator]();
      for (let next; !hasBailed() && !(next = await traces.next()).done;) {
        seen.add(await onTrace(next.value, file).catch(complain));
        await progress.letInterrupt();
      }
    } catch (error) {
      seen.add(complain(error));
    }
  }
  progress.clear();
  return exitCodeOf(seen.has("bad input"), seen.has("inconsistent"), seen.has("unknown"));
}
