import { existsSync, readFileSync } from "node:fs";
import { parseTraces } from "../../src/formats/parse.js";
import { corpus, readAnswers } from "./paths.js";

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
  return histories.map((history, index) => ({ history, expected: answers[index] }));
}
