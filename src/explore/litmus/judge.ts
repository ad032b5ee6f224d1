// Holds the states that a machine showed against those that a model allows.
import { LimitReached } from "../../base/task.js";
import { InputError } from "../../history/input-error.js";
import type { MemoryOrderName } from "../../models/table.js";
import { readLog, type LoggedState, type LoggedTest } from "./log.js";
import { startRun, toLitmusSettings, type LitmusOptions, type LitmusSettings } from "./options.js";
import { parseLitmus, readTitle, showCondition, takeCondition, type LitmusTest } from "./parse.js";
import { holds, placesIn, takeState, type Proposition } from "./propositions.js";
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
  const note = (error: unknown): void => {
    if (!(error instanceof InputError)) throw error;
    problems.set(error.message, error);
  };
  const byName = new Map<string, LitmusFile[]>();
  for (const test of tests) {
    try {
      const { name } = readTitle(test.text, test.file);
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
  note: (error: unknown) => void,
): Promise<Judgement> {
  const { name, line } = entry;
  if (namesakes.length === 0) return { name, line, verdict: "missing", forbidden: [] };
  const judged: Judgement[] = [];
  const giveUp = (error: unknown): void => {
    if (!(error instanceof LimitReached)) note(error);
    judged.push({
      name,
      line,
      verdict: "unknown",
      forbidden: [],
      message: (error as Error).message,
    });
  };
  const matches: Match[] = [];
  let mismatch: unknown;
  for (const { text, file } of namesakes) {
    let test;
    try {
      test = parseLitmus(text, file);
      matches.push(matchOf(entry, test, settings.file));
    } catch (error) {
      // A test that the log does not fit is no problem as long as another one does.
      if (test && error instanceof InputError) mismatch = error;
      else giveUp(error);
    }
  }
  if (matches.length + judged.length === 0) giveUp(mismatch);
  const likeness = Math.max(...matches.map((match) => match.likeness));
  for (const match of matches.filter((match) => match.likeness === likeness)) {
    await judgeMatch(entry, match, settings).then((judgement) => judged.push(judgement), giveUp);
  }
  const [allowing, unsure, forbidding] = ["allowed", "unknown", "forbidden"].map((verdict) =>
    judged.find((judgement) => judgement.verdict === verdict),
  );
  if (allowing && forbidding) {
    allowing.message = `${forbidding.file ?? "another test"} has the same name, and forbids a state`;
  }
  return allowing ?? unsure ?? judged[0];
}

/** Throws InputError if the log speaks of a place that the test does not observe. */
function matchOf(entry: LoggedTest, test: LitmusTest, log: string | undefined): Match {
  const { places, observed } = test;
  const tokensOf = (text: string, line: number): Tokens =>
    new Tokens(new Source(text, log, line), 0);
  const seen = entry.states.map(({ state, line }): Proposition => {
    const tokens = tokensOf(state, line);
    const outcome = takeState(tokens, places);
    if (tokens.next !== "") throw tokens.unexpected("the end of the state");
    const stray = placesIn(outcome).find((place) => !observed.includes(place));
    if (stray) throw tokens.error(`${test.file ?? "the test"} does not observe ${stray.name}`);
    return outcome;
  });
  const condition =
    entry.condition && takeCondition(tokensOf(entry.condition.text, entry.condition.line), places);
  // From the strongest evidence to the weakest.
  const evidence = [
    entry.hash !== undefined && entry.hash === test.hash,
    condition && showCondition(condition, places) === showCondition(test, places),
    new Set(seen.flatMap(placesIn)).size === observed.length,
  ];
  return { test, seen, likeness: evidence.reduce((sum, agrees) => 2 * sum + (agrees ? 1 : 0), 0) };
}

async function judgeMatch(
  { name, line, states: logged }: LoggedTest,
  { test, seen }: Match,
  settings: LitmusSettings,
): Promise<Judgement> {
  const choice = { ...settings, model: settings.model ?? test.architecture.model };
  const run = startRun(settings);
  const { states, cutOff } = await run.perform("search", allowedStates(test, choice));
  const judgement: Judgement = {
    name,
    line,
    verdict: "allowed",
    file: test.file,
    model: choice.model,
    forbidden: [],
  };
  for (const [index, outcome] of seen.entries()) {
    if (states.some((state) => holds(outcome, valuesOf(test, state)))) continue;
    if (cutOff) {
      const message = `${logged[index].state} may need more turns of the loop on line ${cutOff.line} of the test`;
      return { ...judgement, verdict: "unknown", message };
    }
    const forbidden: Judgement["forbidden"][number] = { ...logged[index] };
    judgement.verdict = "forbidden";
    judgement.forbidden.push(forbidden);
    try {
      if (settings.why) forbidden.why = await refute(test, outcome, choice, run);
    } catch (error) {
      // The state is forbidden, whether or not there is time to say why.
      if (!(error instanceof LimitReached)) throw error;
      judgement.message = error.message;
    }
  }
  return judgement;
}
