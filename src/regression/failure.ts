// Says why a test failed. A worker loads this only when one does.
import { explainBriefly } from "../explain/explain.js";
import type { InconsistentResult } from "../explain/explanation.js";
import type { History } from "../history/history.js";
import { readLines } from "../report/html/source-lines.js";
import { Surroundings } from "../report/html/surroundings.js";
import { violationHtml } from "../report/html/violation.js";
import { storyOf, type Story } from "../report/story.js";
import { storyText } from "../report/text.js";
import type { SimulateOptions } from "../simulator/options.js";
import type { Settings } from "../simulator/protocol.js";
import { evidenceOf, failingCommand, failureMessage } from "./run-failure.js";
import { MOST_DRAWN, type Setup, type Subject, type TestResult } from "./work.js";
import { preformatted } from "../report/html/shell.js";

let drawn = 0;

/** The page takes only its first failures, so no worker need draw more than that. */
const mayDraw = ({ draws }: Setup): boolean => draws && drawn++ < MOST_DRAWN;

/** What a violation adds to its result. `run` is what made the trace, if it was simulated. */
export async function explanationOf(
  history: History,
  result: InconsistentResult,
  setup: Setup,
  run: SimulateOptions | undefined,
): Promise<Partial<TestResult>> {
  if (run && setup.seeds === "named") return {};
  const explained = await explainBriefly(history, result, setup.checking);
  const story = storyOf(history, explained);
  const draws = run ? setup.seeds === "drawn" : mayDraw(setup);
  const evidence =
    run && evidenceOf(run, draws, { history, core: story.operations.map(({ id }) => id) });
  return {
    ...explained,
    explanation: [storyText(story), evidence?.text].filter(Boolean).join("\n"),
    events: evidence?.events,
    drawing: draws ? (await storyHtml(history, story)) + (evidence?.html ?? "") : undefined,
  };
}

async function storyHtml(history: History, story: Story): Promise<string> {
  const ids = story.operations.map(({ id }) => id);
  const surroundings = new Surroundings(history, ids);
  surroundings.useText(await readLines(history.file ?? "-", new Set(surroundings.wantedLines)));
  return violationHtml(story, surroundings);
}

/** The result of a run that the protocol could not finish. Any other error is thrown on. */
export function unfinishedRun(
  error: unknown,
  subject: Subject,
  setup: Setup,
  run: Settings,
): TestResult {
  const [message, ...lines] = failureMessage(error, run).split("\n");
  const details = lines.map((line) => `${line}\n`).join("");
  const result: TestResult = {
    status: "fail",
    ...subject,
    reason: "simulation",
    message,
    replay: failingCommand(run),
  };
  if (setup.seeds === "named") return result;
  const draws = setup.seeds === "drawn";
  const { events, text, html } = evidenceOf(run, draws);
  return {
    ...result,
    explanation: [details, text].filter(Boolean).join("\n") || undefined,
    events,
    drawing: draws ? preformatted(details) + html : undefined,
  };
}
