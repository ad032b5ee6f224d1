import { expect } from "vitest";
import { toHistory } from "../../src/history/from-input.js";
import { verify } from "../../src/index.js";
import { lower } from "../../src/decide/admit.js";
import { toSettings } from "../../src/engine/settings.js";
import { findSources } from "../../src/decide/sources.js";
import { outcomeOf } from "../../src/decide/violation.js";
import { Guesser } from "../../src/decide/repeated/guess.js";
import { narrow } from "../../src/decide/repeated/narrow.js";
import { openProblemOf } from "../../src/decide/repeated/open-problem.js";
import { ValueSearch } from "../../src/decide/repeated/search.js";
import { Run } from "../../src/engine/run.js";
import { finish } from "../../src/base/task.js";

/** Runs one method by itself, checks its witness, and says whether it found one. */
const alone = (method) => async (input, name) => {
  const history = toHistory(input);
  const sources = finish(findSources(history));
  if (sources.unwritten) return false;
  const run = new Run(history, toSettings({ model: name }));
  const ids = Int32Array.from({ length: history.length }, (_, id) => id);
  const solution = await method({ history, sources, model: lower(history, name), run, ids });
  if (solution?.solved) {
    expect(verify(history, { ...outcomeOf(history, sources, solution), model: name })).toBe(true);
  }
  return solution?.solved;
};

/** With no saturation before it. */
export const searchAlone = alone(({ history, sources, model, run, ids }) => {
  const search = new ValueSearch(openProblemOf(history, sources, model), run.stats);
  return finish(search.attempt(ids, Infinity, () => false));
});

/** Undefined where narrowing leaves nothing to guess, or the guesses run out. */
export const guessAlone = alone(({ history, sources, model, run, ids }) => {
  const { narrowed } = finish(narrow(history, sources, model));
  if (!narrowed) return undefined;
  const { windows } = narrowed;
  const candidates = [
    ...narrowed.sources.openReads.map((read) => windows.candidates(read)),
    ...narrowed.sources.openFinals.map((address) => windows.finalCandidates(address)),
  ];
  return new Guesser(narrowed, model, candidates, true, ids).attempt(300, run);
});
