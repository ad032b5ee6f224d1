import { check } from "../api/check.js";
import { Run } from "../engine/run.js";
import { Budget } from "../explain/budget.js";
import { CoreFinder } from "../explain/core.js";
import { Excerpt } from "../explain/excerpt.js";
import { Parts } from "../explain/parts.js";
import { shrink } from "../explain/shrink.js";
import { axeChunks } from "../formats/axe-writer.js";
import { startingFrom, type History } from "../history/history.js";
import type { Settings } from "../engine/settings.js";
import { terminalText } from "../report/escape.js";
import type { Verdict } from "../engine/result.js";
import { traceTitle, verdictText } from "../report/wording.js";
import { CHECKING_OPTIONS, forEachTrace, printWarningsOf, settingsFrom } from "./checking.js";
import { defineCommand } from "./command.js";
import { printAll, printAside } from "./output.js";
import { ProgressBar } from "./progress.js";

const WITHOUT_PROOF = { checking: Infinity, proving: 0, isSlight: true };

export const command = defineCommand({
  usage: "PATH... [options]",
  description:
    "Prints the minimal core of each violation as Axe text, with the original lines in comments.\n" +
    "The core still violates the model, and stops doing so when any operation goes.\n" +
    "The exit codes are those of check, so 1 means that a core was printed.",
  options: CHECKING_OPTIONS,
  examples: [
    "seqcheck shrink trace.axe > core.axe",
    "seqcheck shrink run.log --model wmo --timeout 60",
  ],
  async run(files, values) {
    const settings = await settingsFrom("shrink", files, values);
    const progress = new ProgressBar();
    return forEachTrace(files, values, progress, {
      onTrace: (history) => printCore(history, settings, progress),
    });
  },
});

async function printCore(
  history: History,
  settings: Settings,
  progress: ProgressBar,
): Promise<Verdict> {
  const title = terminalText(traceTitle(history));
  const result = await check(history, { ...settings, onProgress: progress.onChecking });
  progress.clear();
  printWarningsOf(result, history);
  if (result.verdict !== "inconsistent") {
    printAside(`${title}: ${terminalText(verdictText(result))}; nothing to shrink\n`);
    return result.verdict;
  }
  const parts = new Parts(startingFrom(history, settings.initial));
  const run = new Run(history, {
    ...settings,
    timeoutMs: settings.timeoutMs - result.stats.timeMs.total,
    onProgress: progress.onExplaining,
  });
  const finder = new CoreFinder(parts, result, run, WITHOUT_PROOF);
  const found = (await finder.find()).core;
  const exact = found.local && (await finder.withoutGuesses(found));
  const { kept, minimal } =
    exact || (found.minimal && !found.local)
      ? found
      : await shrink(parts, result.violation, new Budget(run, Infinity));
  progress.clear();
  if (!minimal) printAside(`${title}: a limit was reached, so the core may not be minimal\n`);
  if (result.window !== undefined) {
    printAside(`${title}: the window is measured in the whole trace, so the core alone may pass\n`);
  }
  const core = exact ?? new Excerpt(parts, kept);
  const name = `${minimal ? "minimal core" : "core, not known to be minimal,"} under ${result.model} of ${title}`;
  const comment = (id: number): string =>
    [core.where(id), core.comment(id)].filter(Boolean).join(", ");
  printAll(axeChunks(core, { name, comment }));
  return result.verdict;
}
