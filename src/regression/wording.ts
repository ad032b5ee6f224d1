import { counted, withCommas } from "../base/wording.js";
import { alignColumns } from "../report/columns.js";
import { terminalText } from "../report/escape.js";
import { traceTitle } from "../report/wording.js";
import type { Diagnosis } from "./diagnosis.js";
import type { Summary } from "./suite.js";
import type { Subject, TestResult } from "./work.js";
import { isBuiltIn } from "../models/table.js";
import { cellRows } from "../report/protocol/text.js";
import { shellWord } from "../simulator/shell-word.js";

/** Such as "run.axe, trace 3 (a name)" or "seed 17". It still has to be escaped. */
export function titleOf({ file, index, name, seed }: Subject): string {
  if (file === undefined) return `seed ${seed}`;
  return index === undefined ? file : traceTitle({ file, index, name });
}

/** What follows the message of a test that did not pass. Every line ends with a line break. */
export function detailsOf({ explanation = "", replay }: TestResult): string {
  return replay ? `${explanation}${explanation && "\n"}  replay: ${replay}\n` : explanation;
}

/** Such as "7 runs: deadlock (seeds 2, 3, 5, 8, 13 and 2 more)". It still has to be escaped. */
export function headingOf({ first, seeds, failing }: Diagnosis): string {
  const others = failing.runs - seeds.length;
  const listed = `${seeds.join(", ")}${others > 0 ? ` and ${withCommas(others)} more` : ""}`;
  return `${counted(failing.runs, "run")}: ${first.cause} (seed${failing.runs > 1 ? "s" : ""} ${listed})`;
}

/** Which run is shown for a cause, and its message if that says more. It still has to be escaped. */
export function exampleOf({ example: { seed, message = "", cause }, shrunk }: Diagnosis): string[] {
  const run = shrunk
    ? `Shrunk to ${counted(shrunk.threads, "thread")} of ${counted(shrunk.ops, "operation")} on ${counted(shrunk.locations, "location")}:`
    : `Seed ${seed}:`;
  return message === cause ? [run] : [run, message];
}

/** Lines that each end with a line break. */
export function suspectsOf({ suspects }: Diagnosis): string {
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  const rows = suspects.map(({ cell, failing, passing }) => [
    terminalText(cell),
    percent(failing),
    percent(passing),
  ]);
  return rows.length > 0
    ? alignColumns([["suspect cell", "in failing runs", "in passing runs"], ...rows], 1)
    : "";
}

export function tallyOf({ pass, fail, unknown, error }: Summary["counts"]): string {
  const parts = [`${withCommas(pass)} passed`];
  if (fail > 0) parts.push(`${withCommas(fail)} failed`);
  if (unknown > 0) parts.push(`${withCommas(unknown)} unknown`);
  if (error > 0) parts.push(counted(error, "error"));
  return parts.join(", ");
}

/** A heading, and then a line for each state that has cells which no run reached. */
export function reachOf({ all, unreached }: NonNullable<Summary["cells"]>): string[] {
  if (unreached.length === 0) return [`The runs reached all ${counted(all.length, "cell")}.`];
  return [
    `No run reached ${unreached.length} of ${counted(all.length, "cell")}:`,
    ...cellRows(unreached),
  ];
}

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
