import { counted, withCommas } from "../base/wording.js";
import { cellRows } from "../report/protocol/wording.js";
import { traceTitle } from "../report/wording.js";
import type { Summary } from "./suite.js";
import type { Subject, TestResult } from "./work.js";

/** Such as "run.axe, trace 3 (a name)" or "seed 17". It still has to be escaped. */
export function titleOf({ file, index, name, seed }: Subject): string {
  if (file === undefined) return `seed ${seed}`;
  return index === undefined ? file : traceTitle({ file, index, name });
}

/** What follows the message of a test that did not pass. Every line ends with a line break. */
export function detailsOf({ explanation = "", replay }: TestResult): string {
  return replay ? `${explanation}${explanation && "\n"}  replay: ${replay}\n` : explanation;
}

export function tallyOf({ pass, fail, unknown, error }: Summary["counts"]): string {
  const parts = [`${withCommas(pass)} passed`];
  if (fail > 0) parts.push(`${withCommas(fail)} failed`);
  if (unknown > 0) parts.push(`${withCommas(unknown)} unknown`);
  if (error > 0) parts.push(counted(error, "error"));
  return parts.join(", ");
}

/** A heading, and then a line for each state that has cells which no run reached. */
export function coverageOf({ cells, reached }: NonNullable<Summary["coverage"]>): string[] {
  const unreached = cells.filter((cell) => !reached.has(cell));
  if (unreached.length === 0) return [`The runs reached all ${counted(cells.length, "cell")}.`];
  return [
    `No run reached ${unreached.length} of ${counted(cells.length, "cell")}:`,
    ...cellRows(unreached),
  ];
}
