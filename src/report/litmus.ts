// The results of litmus tests as text: in herd's form, and for a log from hardware.
import { counted, withCommas } from "../base/wording.js";
import type { Judgement } from "../explore/litmus/judge.js";
import type { LitmusResult } from "../explore/litmus/litmus.js";
import type { Refutation } from "../explore/litmus/why.js";
import { terminalText } from "./escape.js";
import { explanationText, type TextOptions } from "./text.js";

const KINDS = { exists: "Allowed", "~exists": "Forbidden", forall: "Required" };

function linesText(lines: string[]): string {
  return lines.map((line) => `${terminalText(line)}\n`).join("");
}

/** What herd7 prints for a test, but for its hash. */
export function herdText(result: LitmusResult, seconds: number): string {
  const { name, quantifier, states, positive, negative } = result;
  const [witnesses, others] =
    quantifier === "~exists" ? [negative, positive] : [positive, negative];
  const holds = quantifier === "exists" ? witnesses > 0 : others === 0;
  return linesText([
    `Test ${name} ${KINDS[quantifier]}`,
    `States ${states.length}`,
    ...states,
    `${result.cutOff ? "Loop " : ""}${holds ? "Ok" : "No"}`,
    "Witnesses",
    `Positive: ${witnesses} Negative: ${others}`,
    `Condition ${result.condition}`,
    `Observation ${name} ${result.observation} ${positive} ${negative}`,
    `Time ${name} ${seconds.toFixed(2)}`,
    "",
  ]);
}

export function refutationText(why: Refutation | null, options: TextOptions): string {
  if (!why) return "No model allows that outcome: no choice of a store for each load gives it.\n\n";
  const { state, history, explanation, addresses } = why;
  const legend = Object.entries(addresses).map(
    ([name, at]) => `${name} is at 0x${at.toString(16)} (${at}).`,
  );
  const heading = `Why ${explanation.model} forbids an execution that ends in ${state}`;
  const lines = legend.length > 0 ? [heading, legend.join(" "), ""] : [heading, ""];
  return `${linesText(lines)}${explanationText(history, explanation, options)}\n`;
}

/** Nothing for a test whose states are all allowed. */
export function judgementText(judgement: Judgement, log: string, options: TextOptions): string {
  const { name, line, file, model, forbidden, message } = judgement;
  const states = forbidden.map(({ state, count, line, why }) => {
    const times = count === undefined ? "" : ` (seen ${counted(count, "time")})`;
    const heading = linesText([
      `${log}:${line}: ${model} forbids ${state} in ${name} of ${file}${times}`,
    ]);
    return why === undefined ? heading : `${heading}\n${refutationText(why, options)}`;
  });
  return states.join("") + (message ? linesText([`${log}:${line}: ${name}: ${message}`]) : "");
}

export function judgementsSummary(judgements: Judgement[]): string {
  const phrases = {
    allowed: "allowed",
    forbidden: "with a forbidden state",
    unknown: "not judged",
    missing: "not among the tests given",
  };
  const parts = Object.entries(phrases).flatMap(([verdict, phrase]) => {
    const count = judgements.filter((judgement) => judgement.verdict === verdict).length;
    return count > 0 ? [`${withCommas(count)} ${phrase}`] : [];
  });
  return `${counted(judgements.length, "test")} in the log: ${parts.join(", ")}\n`;
}
