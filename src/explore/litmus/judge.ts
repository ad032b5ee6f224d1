// Holds the states that a machine showed against those that a model allows.
import { LimitReached } from "../../base/task.js";
import { InputError } from "../../history/input-error.js";
import { MODELS, type MemoryOrderName } from "../../models/table.js";
import { readLog, type LoggedState, type LoggedTest } from "./log.js";
import { startRun, toLitmusSettings, type LitmusOptions, type LitmusSettings } from "./options.js";
import { parseLitmus, readTitle, showCondition, takeCondition, type LitmusTest } from "./parse.js";
import { holds, placesIn, takeComparison, type Proposition } from "./propositions.js";
import { Source, Tokens } from "./source.js";
import { allowedStates, valuesOf } from "./states.js";
import { refute, type Refutation } from "./why.js";

export interface LitmusFile {
  text: string;
  file?: string;
}

/** What became of one test in a log. */
export interface Judgement {
  name: string;
  /** Of the log. */
  line: number;
  /** `missing`: no test has the name. `unknown` comes with a `message`. */
  verdict: "allowed" | "forbidden" | "unknown" | "missing";
  /** The test that was used. */
  file?: string;
  model?: MemoryOrderName;
  forbidden: (LoggedState & { why?: Refutation | null })[];
  message?: string;
}

export interface JudgedLog {
  /** In the order of the log. */
  judgements: Judgement[];
  /** The tests that could not be used. */
  problems: InputError[];
}

/** A test, and the states of a log in its terms. */
interface Match {
  test: LitmusTest;
  seen: Proposition[];
  /** Higher, the more the log shows that it ran this very test. */
  likeness: number;
}

/**
 * Judges each test of a litmus7 log by the test of its name. Where several have that name, it takes
 * those most like the log's, and a result is forbidden only if each of them forbids it.
 * `options.file` names the log.
 */
export async function judgeLitmusLog(
  log: string,
  tests: Iterable<LitmusFile>,
  options: LitmusOptions = {},
): Promise<JudgedLog> {
  const settings = toLitmusSettings(options);
  const entries = readLog(log, settings.file);
  const problems = new Map<string, InputError>();
  const note = (error: unknown): undefined => {
    if (!(error instanceof InputError)) throw error;
    problems.set(error.message, error);
  };
  const byName = new Map<string, LitmusFile[]>();
  for (const test of tests) {
    try {
      const { name } = readTitle(new Source(test.text, test.file));
      byName.set(name, [...(byName.get(name) ?? []), test]);
    } catch (error) {
      note(error);
    }
  }
  const judgements: Judgement[] = [];
  for (const entry of entries) {
    judgements.push(await judgeEntry(entry, byName.get(entry.name) ?? [], settings, note));
  }
  return { judgements, problems: [...problems.values()] };
}

async function judgeEntry(
  entry: LoggedTest,
  namesakes: LitmusFile[],
  settings: LitmusSettings,
  note: (error: unknown) => undefined,
): Promise<Judgement> {
  const { name, line } = entry;
  if (namesakes.length === 0) return { name, line, verdict: "missing", forbidden: [] };
  const unknown = (message: string): Judgement => ({
    name,
    line,
    verdict: "unknown",
    forbidden: [],
    message,
  });
  const matches: Match[] = [];
  const judged: Judgement[] = [];
  for (const namesake of namesakes) {
    try {
      const match = matchOf(entry, parseLitmus(namesake.text, namesake.file), settings.file);
      if (match) matches.push(match);
    } catch (error) {
      note(error);
      judged.push(unknown((error as InputError).message));
    }
  }
  const likeness = Math.max(...matches.map((match) => match.likeness));
  for (const match of matches.filter((match) => match.likeness === likeness)) {
    try {
      judged.push(await judgeMatch(entry, match, settings));
    } catch (error) {
      if (!(error instanceof LimitReached)) note(error);
      judged.push(unknown((error as Error).message));
    }
  }
  const [allowing, unsure, forbidding] = ["allowed", "unknown", "forbidden"].map((verdict) =>
    judged.find((judgement) => judgement.verdict === verdict),
  );
  if (allowing && forbidding) {
    allowing.message = `${forbidding.file ?? "another test"} has the same name, and forbids a state`;
  }
  return (
    allowing ?? unsure ?? forbidding ?? unknown("its states show places that the test does not")
  );
}

/** Undefined if the log shows a place that the test does not observe. */
function matchOf(entry: LoggedTest, test: LitmusTest, log: string | undefined): Match | undefined {
  const { places, observed } = test;
  const seen = entry.states.map(({ state, line }): Proposition => {
    const tokens = new Tokens(new Source(state, log, line), 0);
    const parts = [];
    for (; tokens.next !== ""; tokens.expect(";")) parts.push(takeComparison(tokens, places));
    return { kind: "and", parts };
  });
  const shown = new Set(seen.flatMap(placesIn));
  if ([...shown].some((place) => !observed.includes(place))) return undefined;
  const condition =
    entry.condition &&
    takeCondition(new Tokens(new Source(entry.condition, log, entry.line), 0), places);
  const evidence = [
    entry.hash !== undefined && entry.hash === test.hash,
    condition && showCondition(condition, places) === showCondition(test, places),
    shown.size === observed.length,
  ];
  return { test, seen, likeness: evidence.reduce((sum, agrees) => 2 * sum + (agrees ? 1 : 0), 0) };
}

async function judgeMatch(
  { name, line, states: logged }: LoggedTest,
  { test, seen }: Match,
  settings: LitmusSettings,
): Promise<Judgement> {
  const { model = test.architecture.model, unroll } = settings;
  const run = startRun(settings);
  const { states, cutOff } = await run.perform(
    "search",
    allowedStates(test, MODELS[model], unroll),
  );
  const judgement: Judgement = {
    name,
    line,
    verdict: "allowed",
    file: test.file,
    model,
    forbidden: [],
  };
  for (const [index, outcome] of seen.entries()) {
    if (states.some((state) => holds(outcome, valuesOf(test, state)))) continue;
    if (cutOff) {
      const message = `${logged[index].state} may need more turns of the loop on line ${cutOff.line} of the test`;
      return { ...judgement, verdict: "unknown", message };
    }
    const why = settings.why ? { why: await refute(test, outcome, { model, unroll }, run) } : {};
    judgement.verdict = "forbidden";
    judgement.forbidden.push({ ...logged[index], ...why });
  }
  return judgement;
}
