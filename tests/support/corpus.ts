import { existsSync, readFileSync } from "node:fs";
import { parseTraces } from "../../src/formats/parse.js";
import { corpus, readAnswers } from "./paths.js";

/**
 * Axe allows a load to return a store that its own thread makes later, which no model's definition
 * does. Some answers in gem5/redirected say OK for that reason.
 */
export function loadsOwnLaterStore(history) {
  const loads = new Set();
  for (let id = 0; id < history.length; id++) {
    const { kind, addr, value } = history.operation(id);
    const access = `${history.thread(id)} ${addr} ${value}`;
    if (kind === "read") loads.add(access);
    else if (kind === "write" && loads.has(access)) return true;
  }
  return false;
}

const parsed = new Map();

/** `{ history, expected }` for each trace of a corpus folder; none if the model has no answers. */
export function corpusCases(folder, model) {
  const answerFile = corpus(folder, `${model.toUpperCase()}.txt`);
  if (!existsSync(answerFile)) return [];
  if (!parsed.has(folder))
    parsed.set(folder, parseTraces(readFileSync(corpus(folder, "tests.axe"))));
  const histories = parsed.get(folder);
  const answers = readAnswers(answerFile);
  if (answers.length !== histories.length) throw new Error(`${answerFile} does not fit its traces`);
  return histories.map((history, index) => {
    const corrected = folder === "gem5/redirected" && loadsOwnLaterStore(history);
    return { history, expected: corrected ? "inconsistent" : answers[index] };
  });
}
