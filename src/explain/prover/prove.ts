import { INITIAL, NONE } from "../../history/history.js";
import type { ModelName } from "../../models/table.js";
import type { Task } from "../../base/task.js";
import type { Argument, Proof, Reader } from "../explanation.js";
import { ascending, type Parts } from "../parts.js";
import { CycleWriter, orderQuestion, sourceQuestion } from "./cycle-argument.js";
import { Knowledge } from "./knowledge.js";

/** The most parts that a proof is looked for among. */
export const MOST_PARTS = 2000;
const MOST_NESTED_CASES = 200;
const MOST_QUESTIONS_WEIGHED = 256;
/** Above this size, a core is mostly a chain of atomics, of which a proof needs only the end. */
const SMALL_CORE = 256;
const CHAIN_LENGTHS = [2, 32, 512];

/** A case split. */
interface Question {
  name: string;
  answers: (() => void)[];
  argue(cases: Argument[]): Argument;
}

interface Finding {
  argument: Argument;
  questionsUsed: Set<string>;
}

/** A proof that the model forbids these parts, if they hold one that `effort` is enough to find. */
export function* prove(
  parts: Parts,
  core: number[],
  model: ModelName,
  effort: number,
): Task<Proof | undefined> {
  const unwritten = core.find(
    (part) =>
      parts.reads(part) &&
      parts.needs(part).every(({ length }) => length < 2) &&
      !parts.sourcesOf(part, parts.spansOf(part)[0]).length,
  );
  if (unwritten !== undefined) {
    return {
      version: 1,
      argument: { kind: "unwritten-value", reader: readerOf(parts, unwritten) },
    };
  }
  for (const nodes of selections(parts, core)) {
    if (nodes.length > MOST_PARTS) break;
    const knowledge = new Knowledge(parts, ascending(nodes));
    yield* knowledge.start(model);
    const finding = yield* refute(knowledge, 0, effort);
    if (finding) return { version: 1, argument: finding.argument };
    effort -= knowledge.order.work;
  }
  return undefined;
}

/** Ever more of a core, going back from the parts that nothing needs. */
function* selections(parts: Parts, core: number[]): Generator<number[]> {
  if (core.length > SMALL_CORE) {
    const needed = new Set([...new Set(core.flatMap((part) => parts.needs(part)))].flat());
    const chosen = new Set(core.filter((part) => !needed.has(part)));
    for (let depth = 1; depth <= Math.max(...CHAIN_LENGTHS); depth++) {
      const before = chosen.size;
      if (before > MOST_PARTS) break;
      for (const part of [...chosen]) for (const need of parts.needs(part).flat()) chosen.add(need);
      if (chosen.size === core.length) break;
      if (CHAIN_LENGTHS.includes(depth) || chosen.size === before) yield [...chosen];
      if (chosen.size === before) break;
    }
  }
  yield core;
}

function readerOf(parts: Parts, part: number): Reader {
  return parts.isFinal(part) ? { final: parts.nameOf(part) } : part;
}

function* refute(knowledge: Knowledge, depth: number, effort: number): Task<Finding | undefined> {
  yield* knowledge.saturate();
  if (knowledge.contradictory) {
    const writer = new CycleWriter(knowledge);
    return { argument: writer.write(), questionsUsed: writer.questionsUsed };
  }
  const best = depth < MOST_NESTED_CASES && (yield* bestQuestion(knowledge, effort));
  if (!best) return undefined;
  const { question, hardestFirst } = best;
  const cases: Argument[] = [];
  const questionsUsed = new Set<string>();
  for (const index of hardestFirst) {
    const forget = knowledge.mark();
    question.answers[index]();
    const finding = yield* refute(knowledge, depth + 1, effort);
    forget();
    // An argument that does not use the answer settles all the cases.
    if (!finding?.questionsUsed.delete(question.name)) return finding;
    cases[index] = finding.argument;
    for (const name of finding.questionsUsed) questionsUsed.add(name);
  }
  return { argument: question.argue(cases), questionsUsed };
}

/** Tries each answer, and picks the question that leaves the fewest and narrowest cases open. */
function* bestQuestion(
  knowledge: Knowledge,
  effort: number,
): Task<{ question: Question; hardestFirst: number[] } | undefined> {
  let best: { question: Question; hardestFirst: number[]; score: number } | undefined;
  let weighed = 0;
  for (const question of openQuestions(knowledge)) {
    const known = knowledge.facts.length;
    const gains: number[] = [];
    for (const answer of question.answers) {
      if (knowledge.order.work > effort) return undefined;
      const forget = knowledge.mark();
      answer();
      yield* knowledge.saturate();
      gains.push(knowledge.contradictory ? Number.MAX_VALUE : knowledge.facts.length - known);
      forget();
      yield;
    }
    const open = gains.filter((gain) => gain < Number.MAX_VALUE);
    const score = open.length + open.reduce((sum, gain) => sum + 1 / (2 + gain), 0) / gains.length;
    if (!best || score < best.score) {
      const hardestFirst = [...gains.keys()].sort((left, right) => gains[left] - gains[right]);
      best = { question, hardestFirst, score };
    }
    if (open.length === 0 || ++weighed >= MOST_QUESTIONS_WEIGHED) break;
  }
  return best;
}

function* openQuestions(knowledge: Knowledge): Generator<Question> {
  const { parts, nodes, choices, source, order } = knowledge;
  for (const [reader, sources] of choices) {
    if (source[reader] !== NONE) continue;
    yield {
      name: sourceQuestion(reader),
      answers: sources.map((store) => () => knowledge.assumeSource(reader, store)),
      argue: (cases) => ({
        kind: "source-cases",
        reader: readerOf(parts, nodes[reader]),
        sources: sources.map((store) => (store === INITIAL ? "init" : nodes[store])),
        cases,
      }),
    };
  }
  const loaded = new Set(source);
  for (const stores of knowledge.storesTo.values()) {
    for (const [index, one] of stores.entries()) {
      for (const other of stores.slice(index + 1)) {
        // The order of two stores that nobody loads makes no difference.
        if (!loaded.has(one) && !loaded.has(other)) continue;
        if (order.has(one, other) || order.has(other, one)) continue;
        yield {
          name: orderQuestion(one, other),
          answers: [
            () => knowledge.assumeOrder(one, other),
            () => knowledge.assumeOrder(other, one),
          ],
          argue: ([first, second]) => ({
            kind: "store-cases",
            stores: [nodes[one], nodes[other]],
            cases: [first, second],
          }),
        };
      }
    }
  }
}
