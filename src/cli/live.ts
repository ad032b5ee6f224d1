import { TextFeed } from "../api/live/feeds.js";
import { watch, type LiveReport } from "../api/live/watch.js";
import { counted } from "../base/wording.js";
import type { Settings } from "../engine/settings.js";
import { openInput } from "../formats/read.js";
import { History } from "../history/history.js";
import { terminalText } from "../report/escape.js";
import { traceTitle, verdictText } from "../report/wording.js";
import { readOptionsFrom, type InputOptionValues } from "./input.js";
import { printAside, printWarning } from "./output.js";
import type { ProgressBar } from "./progress.js";

const PROVISO =
  "this is the start of the trace, which an init line or a later store that repeats a value could still excuse";

interface Following {
  /** Whether the input may keep us waiting, which makes early checks worth their time. */
  looksEarly: boolean;
  bail?: boolean;
  quiet?: boolean;
}

/**
 * The traces of a pipe, or of any input with a window: each as a history to check, or as its result.
 * A violation that shows early is told on standard error, or with `bail`, takes the result's place.
 */
export async function* followTraces(
  file: string,
  values: InputOptionValues,
  settings: Settings,
  progress: ProgressBar,
  { looksEarly, bail, quiet }: Following,
): AsyncGenerator<History | LiveReport> {
  const { source, chunks } = await openInput(
    file,
    { ...readOptionsFrom(values), onWarning: printWarning },
    {},
  );
  const onCount = (count: number): void =>
    progress.show(`following ${counted(count, "operation")}`);
  let hasTold = false;
  for await (const found of watch(chunks[Symbol.asyncIterator](), new TextFeed(source), settings, {
    looksEarly,
    onCount,
  })) {
    if (found instanceof History || found.standing === "final") {
      hasTold = false;
      yield found;
    } else if (bail && (found.standing === "certain" || settings.window === undefined)) {
      yield withProviso(found);
    } else if (!hasTold && looksEarly) {
      hasTold = true;
      progress.clear();
      await tell(found, settings, quiet);
    }
  }
}

function withProviso(report: LiveReport): LiveReport {
  if (report.standing !== "provisional") return report;
  const warnings = [...(report.result.warnings ?? []), PROVISO];
  return { ...report, result: { ...report.result, warnings } };
}

async function tell(
  { history, result, standing }: LiveReport,
  settings: Settings,
  quiet = false,
): Promise<void> {
  if (result.verdict !== "inconsistent") return;
  const note = standing === "provisional" ? `; ${PROVISO}` : "";
  printAside(`${terminalText(`${traceTitle(history)}: so far ${verdictText(result)}${note}`)}\n`);
  if (quiet) return;
  const { explainBriefly } = await import("../explain/explain.js");
  const { explanationText } = await import("../report/text.js");
  printAside(`${explanationText(history, await explainBriefly(history, result, settings))}\n`);
}
