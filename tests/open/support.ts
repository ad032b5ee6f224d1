import { Random } from "../../src/base/random.js";
import { finish } from "../../src/base/task.js";
import { lower } from "../../src/decide/admit.js";
import { fitted } from "../../src/decide/open/guesses.js";
import { openProblemOf } from "../../src/decide/open/open-problem.js";
import { Repair } from "../../src/decide/open/repair.js";
import { confirmClocks } from "../../src/decide/open/sure-clocks.js";
import { findSources } from "../../src/decide/sources.js";
import { addOperation } from "../../src/history/add-operation.js";
import { HistoryBuilder } from "../../src/history/builder.js";
import { toHistory } from "../../src/history/from-input.js";
import { startingFrom } from "../../src/history/history.js";

/** The same threads, with their lines interleaved at random. */
export function interleaved({ threads }, seed) {
  const random = new Random(seed >>> 0);
  let count = 0;
  const queues = threads.map((thread) => thread.map((operation) => [count++, operation]));
  const builder = new HistoryBuilder();
  const newIds = [];
  while (count-- > 0) {
    const queue = random.pick(queues.filter(({ length }) => length > 0));
    const [id, operation] = queue.shift();
    const dependencies = Object.entries(operation.dependsOn ?? {});
    newIds[id] = addOperation(builder, builder.threadIndex(queues.indexOf(queue)), {
      ...operation,
      pairedWith: newIds[operation.pairedWith],
      dependsOn: Object.fromEntries(
        dependencies.map(([sort, targets]) => [sort, targets.map((target) => newIds[target])]),
      ),
    });
  }
  return builder.take();
}

/**
 * What the search says by itself, with and without pins, and whether a stale load is found. Each
 * starts from a random order, where `check` would mostly have settled so small a history sooner.
 */
export function methodsAlone(input, { model, ...options }, seed = 1) {
  const lowered = lower(startingFrom(toHistory(input), options.initial), model, options);
  const sources = finish(findSources(lowered.pieces));
  const refuted = { searches: [false, false], findsStaleLoad: false };
  if (sources.unwritten) return refuted;
  const open = openProblemOf(lowered.pieces, sources, lowered.problem(sources));
  const random = new Random(seed >>> 0);
  const keys = Array.from(open.problem.threads, () => random.fraction());
  const shuffled = Int32Array.from(keys.keys()).sort((left, right) => keys[left] - keys[right]);
  const guess = finish(fitted(open.problem, shuffled));
  if (!guess) return refuted;
  const search = (style) =>
    finish(new Repair(open, guess.slice(), { conflicts: 0 }, style).work(Infinity)).solved;
  const clocks = finish(confirmClocks(open, lowered, guess));
  return {
    searches: [search({ log: guess }), search({ staysAtFront: true })],
    findsStaleLoad: clocks !== undefined && finish(clocks.findStaleLoad()) !== undefined,
  };
}
