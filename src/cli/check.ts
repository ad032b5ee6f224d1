import { checkInRun } from "../api/check.js";
import type { LiveReport } from "../api/live/watch.js";
import { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { MODEL_NAMES } from "../models/table.js";
import { Run } from "../engine/run.js";
import type { Settings } from "../engine/settings.js";
import { oneOf } from "../history/choices.js";
import { terminalText } from "../report/escape.js";
import type { Result } from "../engine/result.js";
import { tallyText, traceTitle, verdictText } from "../report/wording.js";
import {
  CHECKING_OPTIONS,
  forEachTrace,
  isPipe,
  printWarningsOf,
  settingsFrom,
} from "./checking.js";
import { defineCommand, EXIT_CODES_HELP, type OptionValues } from "./command.js";
import type { Explanations } from "./explanations.js";
import { JOIN_OPTION } from "./input.js";
import { isModelFile, modelOption } from "./model-option.js";
import { print, warnOfNoEffect } from "./output.js";
import { ProgressBar } from "./progress.js";

const MODELS = [...MODEL_NAMES, "strongest"];

const OPTIONS = {
  ...CHECKING_OPTIONS,
  model: modelOption(MODELS),
  ...JOIN_OPTION,
  bail: { help: "stop at the first violation, on a pipe as soon as it shows" },
  "keep-going": { help: "after a trace's first violation, list the others by pattern and pc" },
  json: { help: "print one JSON object for each trace" },
  witness: { help: "for a consistent trace, print an allowed order of its operations" },
  coverage: { help: "for a consistent trace, say what the run exercised" },
  quiet: { short: "q", help: "print the verdicts with no explanations" },
  html: { value: "FILE", help: "write a self-contained page that draws the violations" },
  dot: { value: "FILE", help: "write the violations as Graphviz graphs" },
};

export const command = defineCommand({
  usage: "PATH... [options]",
  description:
    'Decides whether a memory model allows each trace, and explains each violation. A PATH is a file,\na folder, or "-" for standard input. The model strongest finds the strongest of sc, tso, pso, wmo\n' +
    "and pow that allows a trace.\n\n" +
    EXIT_CODES_HELP,
  options: OPTIONS,
  examples: [
    "seqcheck check trace.axe",
    "seqcheck check runs/*.axe --model tso --timeout 60 --json",
    "seqcheck check trace.axe --model strongest",
    "seqcheck check spike.log.gz --model rvwmo --html report.html",
    "./simulator | seqcheck check - --bail",
  ],
  async run(files, values) {
    const strongest =
      !isModelFile(values.model) && oneOf("model", values.model ?? "sc", MODELS) === "strongest";
    // Of the five models, pow uses the global clock.
    const underSc = { ...values, model: "sc", "global-clock": undefined };
    const settings = await settingsFrom("check", files, strongest ? underSc : values);
    settings.globalClock = values["global-clock"] ?? false;
    settings.coverage = values.coverage ?? false;
    if (values["keep-going"] && values.bail) {
      throw new InputError(
        "--bail stops at the first violation, so it cannot go with --keep-going",
      );
    }
    if (values["keep-going"] && values.quiet && !values.html) {
      warnOfNoEffect("--keep-going", "with --quiet, which leaves explanations out");
    }
    // A page shows all but a witness, and a graph only the first violation.
    const unshown = values.dot === "-" && !values.html ? (["coverage", "keep-going"] as const) : [];
    for (const name of ["witness", ...unshown] as const) {
      if (values[name] && (values.html === "-" || values.dot === "-"))
        warnOfNoEffect(`--${name}`, "when a report takes the place of the text");
    }
    return new Checker(files, values, settings, strongest).run();
  },
});

/** Gives the operations of a part of a trace their ids in the whole. */
async function renumbered(result: Result, ids: ArrayLike<number>): Promise<Result> {
  if (result.verdict !== "inconsistent") return result;
  const { withIds } = await import("../explain/renumber.js");
  return { ...withIds(result, ids), stats: result.stats };
}

class Checker {
  private readonly progress = new ProgressBar();
  private readonly counts = { consistent: 0, inconsistent: 0, unknown: 0 };
  /** Loaded at the first violation, or when a report is asked for. */
  private explanations: Explanations | undefined;

  constructor(
    private readonly files: string[],
    private readonly values: OptionValues<typeof OPTIONS>,
    private readonly settings: Settings,
    private readonly strongest: boolean,
  ) {}

  async run(): Promise<number> {
    const { files, values, progress, counts } = this;
    if (values.html ?? values.dot) await this.loadExplanations();
    const exitCode = await forEachTrace<History | LiveReport>(files, values, progress, {
      tracesOf: (file) => this.followed(file),
      onTrace: async (trace, file) => {
        const { history, result, ids } =
          trace instanceof History
            ? { history: trace, result: await this.decide(trace), ids: undefined }
            : trace;
        progress.makeRoom();
        printWarningsOf(result, history);
        counts[result.verdict]++;
        await this.report(history, file, result, ids);
        return result.verdict;
      },
      onProblem: (message) => this.explanations?.addProblem(message),
    });
    const several = counts.consistent + counts.inconsistent + counts.unknown > 1;
    if (several && this.printsText && !values.quiet) print(`${tallyText(counts)}\n`);
    await this.explanations?.finish();
    // The program that feeds a pipe may go on for ever.
    if (values.bail && counts.inconsistent > 0) process.exit(exitCode);
    return exitCode;
  }

  /** A pipe is checked as it comes, and with a window so is a file. */
  private followed(file: string): AsyncIterable<History | LiveReport> | undefined {
    const { values, settings, progress } = this;
    const looksEarly = isPipe(file);
    const needsWhole = this.strongest || values.join || values["keep-going"];
    if (needsWhole || (!looksEarly && settings.window === undefined)) return undefined;
    const following = { looksEarly, bail: values.bail, quiet: values.quiet };
    return (async function* () {
      yield* (await import("./live.js")).followTraces(file, values, settings, progress, following);
    })();
  }

  /** A report may take the place of the text on standard output. */
  private get printsText(): boolean {
    return !this.values.json && this.values.html !== "-" && this.values.dot !== "-";
  }

  private async decide(history: History): Promise<Result> {
    const settings = { ...this.settings, onProgress: this.progress.onChecking };
    if (this.strongest) {
      const { checkStrongest } = await import("../api/strongest.js");
      const options = { ...settings, model: undefined };
      return checkStrongest(history, options);
    }
    const run = new Run(history, settings);
    run.needsWitness = this.values.witness === true;
    return checkInRun(history, run);
  }

  private async report(
    history: History,
    file: string,
    checked: Result,
    ids: LiveReport["ids"],
  ): Promise<void> {
    const { values, printsText, strongest } = this;
    if (checked.verdict === "consistent" && !values.witness) delete checked.witness;
    if (printsText) {
      print(`${terminalText(`${traceTitle(history)}: ${verdictText(checked, strongest)}`)}\n`);
      if (checked.verdict === "consistent" && values.witness) {
        const reason = ids
          ? "the start of the trace is forgotten"
          : "the model has no single order";
        print(`  witness: ${checked.witness?.join(" ") ?? `none, as ${reason}`}\n`);
      }
      if (checked.coverage)
        print((await import("../report/coverage.js")).coverageText(checked.coverage));
    }
    if (checked.verdict === "inconsistent" && !values.quiet) await this.loadExplanations();
    const explained = await this.explanations?.add(history, checked, printsText && !values.quiet);
    if (!values.json) return;
    const shown = (!values.quiet && explained) || checked;
    const { model, verdict, stats, ...details } = ids ? await renumbered(shown, ids) : shown;
    const { index, name } = history;
    const best = strongest && { strongest: verdict === "consistent" ? model : null };
    const quoted =
      explained && shown === explained && this.explanations?.quote(history, explained, ids);
    const fields = { file, index, name, model, verdict, ...best, ...details, ...quoted, stats };
    print(`${JSON.stringify(fields)}\n`);
  }

  private async loadExplanations(): Promise<void> {
    if (this.explanations) return;
    const { files, values, settings, progress } = this;
    if ([values.json && "-", values.html, values.dot].filter((to) => to === "-").length > 1) {
      throw new InputError("only one of --json, --html and --dot can use standard output");
    }
    const { Explanations } = await import("./explanations.js");
    this.explanations = new Explanations(files, values, settings, progress);
  }
}
