import type { Task } from "../../base/task.js";
import type { Assumptions } from "../../engine/result.js";
import { PROVER } from "../tuning.js";
import { INITIAL, NONE } from "../../history/history.js";
import { memoryOrderOf, type ModelChoice } from "../../models/choice.js";
import type { MemoryOrderName } from "../../models/table.js";
import type { Argument, Proof, Reading } from "../explanation.js";
import { ascending, type Parts } from "../parts.js";
import type { Span } from "../spans.js";
import { CycleWriter, orderQuestion, sourceQuestion } from "./cycle-argument.js";
import { eventsOf } from "./events.js";
import { Knowledge } from "./knowledge.js";
import { readingsOf } from "./readings.js";

/** The most parts that a proof is looked for among. */
export const MOST_PARTS = 2000;
const CHAIN_LENGTHS = [2, 32, 512];

/** The models that a verifier of version 1 knows. */
const FIRST_MODELS: MemoryOrderName[] = ["sc", "tso", "pso", "wmo"];

/** What a violation is one of. */
export type Terms = Assumptions & ModelChoice<MemoryOrderName>;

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
  terms: Terms,
  effort: number,
): Task<Proof | undefined> {
  const version = versionFor(parts, terms);
  const unwritten = unwrittenValue(parts, core);
  if (unwritten) return { version, argument: { kind: "unwritten-value", ...unwritten } };
  const model = memoryOrderOf(terms);
  for (const chosen of selections(parts, core)) {
    if (chosen.length > MOST_PARTS) break;
    const events = eventsOf(parts, model, ascending(core), ascending(chosen));
    const readings = readingsOf(parts, model, events, chosen === core);
    const knowledge = new Knowledge(parts, model, events, readings);
    yield* knowledge.start(terms);
    const finding = yield* refute(knowledge, 0, effort);
    if (finding) return { version, argument: finding.argument };
    effort -= knowledge.order.work;
  }
  return undefined;
}

/** A verifier of version 1 would take no account of details or assumptions. */
function versionFor({ history }: Parts, { model, window, realTime }: Terms): Proof["version"] {
  const { widths, marks, links, startsUnknown } = history.columns;
  const isPlain = !(widths || marks || links || startsUnknown || realTime) && window === undefined;
  return isPlain && FIRST_MODELS.includes(model) ? 1 : 2;
}

function unwrittenValue(parts: Parts, core: number[]): Reading | undefined {
  for (const part of core) {
    const span = parts
      .spansOf(part)
      .find((each) => each.loaded !== undefined && !parts.hasSource(part, each));
    if (span) return readingOf(parts, part, span);
  }
  return undefined;
}

/** Ever more of a core, going back from the parts that nothing needs. */
function* selections(parts: Parts, core: number[]): Generator<number[]> {
  if (core.length > PROVER.smallCore) {
    const needed = new Set([...new Set(core.flatMap((part) => parts.needs(part)))].flat());
    const chosen = new Set(core.filter((part) => !needed.has(part)));
    for (let depth = 1, expanded = 0; depth <= Math.max(...CHAIN_LENGTHS); depth++) {
      const before = chosen.size;
      if (before > MOST_PARTS) break;
      for (const part of [...chosen].slice(expanded))
        for (const need of parts.needs(part).flat()) chosen.add(need);
      expanded = before;
      if (chosen.size === core.length) break;
      if (CHAIN_LENGTHS.includes(depth) || chosen.size === before) yield [...chosen];
      if (chosen.size === before) break;
    }
  }
  yield core;
}

function readingOf(parts: Parts, part: number, { offset }: Span): Reading {
  const reader = parts.isFinal(part) ? { final: parts.nameOf(part) } : part;
  return offset > 0 ? { reader, byte: offset } : { reader };
}

function named({ parts, events, readings }: Knowledge, reading: number): Reading {
  return readingOf(parts, events[readings[reading].node].id, readings[reading].span);
}

function* refute(knowledge: Knowledge, depth: number, effort: number): Task<Finding | undefined> {
  yield* knowledge.saturate();
  if (knowledge.conflict) {
    const [one, other] = knowledge.conflict;
    return {
      argument: {
        kind: "conflicting-values",
        readings: [named(knowledge, one), named(knowledge, other)],
      },
      questionsUsed: new Set(knowledge.conflict.map(sourceQuestion)),
    };
  }
  if (knowledge.contradictory) {
    const writer = new CycleWriter(knowledge);
    return { argument: writer.write(), questionsUsed: writer.questionsUsed };
  }
  const best = depth < PROVER.mostNestedCases && (yield* bestQuestion(knowledge, effort));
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
    if (open.length === 0 || ++weighed >= PROVER.mostQuestionsWeighed) break;
  }
  return best;
}

function* openQuestions(knowledge: Knowledge): Generator<Question> {
  const { events, readings, source, order } = knowledge;
  for (const [reading, { choices }] of readings.entries()) {
    if (source[reading] !== NONE) continue;
    yield {
      name: sourceQuestion(reading),
      answers: choices.map((store) => () => knowledge.assumeSource(reading, store)),
      argue: (cases) => ({
        kind: "source-cases",
        ...named(knowledge, reading),
        sources: choices.map((store) => (store === INITIAL ? "init" : events[store].id)),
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
        const parts = [events[one].part ?? null, events[other].part ?? null];
        yield {
          name: orderQuestion(one, other),
          answers: [
            () => knowledge.assumeOrder(one, other),
            () => knowledge.assumeOrder(other, one),
          ],
          argue: ([first, second]) => ({
            kind: "store-cases",
            stores: [events[one].id, events[other].id],
            ...(parts.some(Boolean) && { parts }),
            cases: [first, second],
          }),
        };
      }
    }
  }
}
