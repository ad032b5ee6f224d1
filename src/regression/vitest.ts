import { expect, onTestFinished, type MatcherState } from "vitest";
import { check } from "../api/check.js";
import { explainBriefly } from "../explain/explain.js";
import { toHistory, type HistoryInput } from "../history/from-input.js";
import { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { toSettings, type CheckOptions } from "../engine/settings.js";
import { storyOf } from "../report/story.js";
import { storyText } from "../report/text.js";
import { traceTitle, verdictText } from "../report/wording.js";
import { simulations, type Simulation } from "../simulator/simulate.js";
import { evidenceOf } from "./run-failure.js";

type MatcherOptions = Omit<CheckOptions, "model">;

// Vitest's own Assertion has other type parameters in each version, but always takes in Chai's.
declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- Chai declares it so
  namespace Chai {
    interface Assertion {
      /**
       * Whether a memory model allows a history, or the result of `simulate`. The default is `sc`, or
       * the model of that result. Await it. The verdict `unknown` fails with and without `.not`.
       */
      toBeConsistent(model?: CheckOptions["model"], options?: MatcherOptions): Promise<void>;
    }
  }
}

const FORGOTTEN = "toBeConsistent was not awaited; write await expect(history).toBeConsistent()";

interface Finding {
  pass: boolean;
  message(): string;
}

function isSimulation(input: unknown): input is Simulation {
  return (input as Partial<Simulation> | undefined)?.history instanceof History;
}

async function examine(
  input: HistoryInput | Simulation,
  model: CheckOptions["model"],
  others: MatcherOptions | undefined,
  isNot: boolean,
): Promise<Finding> {
  const given = isSimulation(input) ? input : undefined;
  const history = given?.history ?? toHistory(input as HistoryInput);
  const options = toSettings({ ...toSettings(others), model: model ?? given?.model });
  const result = await check(history, options);
  const title = history.file === undefined ? (history.name ?? "the history") : traceTitle(history);
  let message = `expected ${title} to be ${isNot ? "inconsistent" : "consistent"}, but it is ${verdictText(result)}`;
  if (result.verdict === "inconsistent" && !isNot) {
    const story = storyOf(history, await explainBriefly(history, result, options));
    const run = simulations.get(history)?.options;
    const core = story.operations.map(({ id }) => id);
    const events = run && evidenceOf(run, false, { history, core }).text;
    message += `\n\n${[storyText(story), events].filter(Boolean).join("\n")}`;
  }
  const pass = result.verdict === "unknown" ? isNot : result.verdict === "consistent";
  return { pass, message: () => message };
}

/** An assertion that, if nobody awaits it, fails its test when that ends. */
function watched(assertion: Promise<unknown>): Promise<unknown> {
  let isAwaited = false;
  // A failure is raised in a later turn, with a stack that no longer leads to the test.
  const frames = new Error().stack?.replace(/^.*/, "") ?? "";
  const located = (error: Error): Error => {
    Reflect.set(error, "stack", `${String(error)}${frames}`);
    return error;
  };
  try {
    onTestFinished(async () => {
      // Waiting also lets `expect.soft` record its failure in time.
      const outcome = await assertion.then(
        () => "",
        (error: unknown) => `\n${String(error)}`,
      );
      if (!isAwaited) throw located(new Error(FORGOTTEN + outcome));
    });
  } catch {
    // Outside a test, a failure is an unhandled rejection, which fails the run.
    return assertion;
  }
  assertion.catch((error: unknown) => error instanceof Error && located(error));
  const observed = (): Promise<unknown> => {
    isAwaited = true;
    return assertion;
  };
  return {
    then: (onPass, onFail) => observed().then(onPass, onFail),
    catch: (onFail) => observed().catch(onFail),
    finally: (onEnd) => observed().finally(onEnd),
    [Symbol.toStringTag]: "Promise",
  };
}

function toBeConsistent(
  this: MatcherState,
  input: HistoryInput | Simulation,
  model?: CheckOptions["model"],
  options?: MatcherOptions,
): Promise<Finding> {
  const finding = examine(input, model, options, this.isNot);
  const then = (conclude: (finding: Finding) => unknown): unknown =>
    watched(finding.then(conclude));
  const refuse = (): never => {
    throw new InputError("toBeConsistent is asynchronous, so it is no asymmetric matcher");
  };
  // Vitest hands the test whatever `then` returns. Before 3.2.4 it calls only that of a Promise.
  const shell = new Promise<Finding>(() => {});
  return Object.defineProperties(shell, { then: { value: then }, pass: { get: refuse } });
}

expect.extend({ toBeConsistent });
