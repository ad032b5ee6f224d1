import { counted } from "../base/wording.js";
import { now } from "../engine/run.js";
import {
  DEFAULT_MAX_STEPS,
  exploreWatched,
  type ExploreOptions,
} from "../explore/programs/explore.js";
import type { ExploreResult } from "../explore/programs/result.js";
import { spelled } from "../explore/programs/values.js";
import { jsonText } from "../formats/json-writer.js";
import { InputError } from "../history/input-error.js";
import { chooseModel } from "../models/choice.js";
import { MEMORY_ORDER_NAMES } from "../models/table.js";
import { importModule } from "../regression/user-module.js";
import { terminalText } from "../report/escape.js";
import { explorationHtml, explorationText } from "../report/exploration.js";
import type { CoreName } from "../simulator/run-options.js";
import { milliseconds, wholeNumber } from "./arguments.js";
import { defineCommand, exitCodeOf, type OptionValues } from "./command.js";
import { modelFrom, modelOption } from "./model-option.js";
import { print, printAside } from "./output.js";
import { isTerminal, ProgressBar } from "./progress.js";
import { openReports } from "./report-file.js";
import { watchdog } from "./watchdog.js";

const FOR_PROGRAMS = {
  model: modelOption(MEMORY_ORDER_NAMES),
  export: { value: "NAME", help: "explore this export of the module (default: default)" },
  "max-steps": {
    value: "N",
    help: `cut off a thread after N steps, and search all within that (default: ${DEFAULT_MAX_STEPS})`,
  },
};
const FOR_PROTOCOLS = {
  protocol: { value: "P", help: "a protocol made of tables: mi, mesi, moesi or a module" },
  fault: { value: "F", help: "switch on one of the protocol's faults" },
  threads: { value: "N", help: "the protocol's caches (default: 3)" },
  core: { value: "C", help: "sc (default) gives a cache one access at a time; tso and pso two" },
  "max-states": { value: "N", help: "give up on a protocol with more states (default: no limit)" },
  "max-memory": { value: "MIB", help: "or whose states need more memory (default: 2048)" },
};
const OPTIONS = {
  ...FOR_PROGRAMS,
  ...FOR_PROTOCOLS,
  timeout: { value: "SECONDS", help: "the most time for the search (default: no limit)" },
  json: { help: "print the result as one JSON object" },
  html: { value: "FILE", help: "also write the result as a page" },
};
type Values = OptionValues<typeof OPTIONS>;
type Findings = { verdict: ExploreResult["verdict"] } & Record<"text" | "json" | "html", string>;

/** With no terminal, as in a batch job, a protocol's progress is a line this often. */
const LOG_LINE_MS = 10_000;

export const command = defineCommand({
  usage: "FILE.js | --protocol P [options]",
  description:
    "Checks every execution of a small concurrent program that a model allows. The file is a " +
    "module whose default export is the program. With --protocol, visits every state of one " +
    "line of a cache protocol, and shows the shortest way to a failure.",
  options: OPTIONS,
  examples: [
    "seqcheck explore lock.js --model pso",
    "seqcheck explore lock.js --export noFence --html run.html",
    "seqcheck explore --protocol mesi --fault stale-fill",
    "seqcheck explore --protocol ./mine.js --threads 4",
  ],
  async run(files, values) {
    checkCombination(files, values);
    const page = openReports(values, ["html"], files).html;
    const progress = new ProgressBar();
    progress.clearsOnInterrupt = true;
    const exploring = values.protocol
      ? exploreTables(values, progress)
      : exploreFile(files[0], values, progress);
    const { verdict, text, json, html } = await exploring.finally(() => progress.clear());
    if (values.json) print(`${json}\n`);
    else if (values.html !== "-") print(text);
    page?.close(html);
    return exitCodeOf(false, verdict === "fails", verdict === "unknown");
  },
});

function checkCombination(files: string[], values: Values): void {
  if (files.length !== (values.protocol ? 0 : 1)) {
    throw new InputError(
      'explore needs one file with a program, or --protocol; see "seqcheck explore --help"',
    );
  }
  const stranger = Object.keys(values.protocol ? FOR_PROGRAMS : FOR_PROTOCOLS).find(
    (name) => name in values,
  );
  if (stranger) {
    throw new InputError(
      `--${stranger} is for ${values.protocol ? "programs, not protocols" : "--protocol, not programs"}`,
    );
  }
  if (values.html && /\.[cm]?[jt]s$/.test(values.html)) {
    throw new InputError("looks like a program, so the page is not written over it", {
      file: values.html,
    });
  }
  if (values.html === "-" && values.json) {
    throw new InputError("--json and --html cannot both go to standard output");
  }
}

async function exploreTables(values: Values, progress: ProgressBar): Promise<Findings> {
  const { exploreNamed } = await import("./explore-protocol.js");
  const timeoutMs = milliseconds("timeout", values.timeout);
  let loggedAt = now();
  const onProgress = ({ states }: { states: number }): void => {
    progress.show(counted(states, "state"));
    if (now() - loggedAt < LOG_LINE_MS || isTerminal(2)) return;
    loggedAt = now();
    printAside(`${counted(states, "state")} so far\n`);
  };
  const options = {
    protocol: values.protocol as string,
    fault: values.fault,
    core: values.core as CoreName | undefined,
    threads: wholeNumber("threads", values.threads, 1),
    maxStates: wholeNumber("max-states", values["max-states"], 1),
    maxMemory: wholeNumber("max-memory", values["max-memory"], 1),
    timeoutMs,
    onProgress,
  };
  return exploreNamed(
    options,
    watchdog(timeoutMs, () => progress.clear()),
  );
}

async function exploreFile(file: string, values: Values, progress: ProgressBar): Promise<Findings> {
  const given = await modelFrom(values.model ?? "sc");
  const chosen = chooseModel(given, MEMORY_ORDER_NAMES, undefined, "model for a program");
  const options: ExploreOptions = {
    model: chosen.table ?? chosen.model,
    maxSteps: wholeNumber("max-steps", values["max-steps"], 1),
    timeoutMs: milliseconds("timeout", values.timeout),
    onProgress: ({ executions }) => progress.show(counted(executions, "execution")),
  };
  const program = await loadProgram(file, values.export);
  const guard = watchdog(options.timeoutMs, () => progress.clear());
  const result = await exploreWatched(program, options, guard).catch((error: unknown) => {
    const lacksPlace = error instanceof InputError && error.file === undefined;
    throw lacksPlace ? new InputError(error.cause, { file }) : error;
  });
  const title = values.export ? `${file} (${values.export})` : file;
  return {
    verdict: result.verdict,
    text: `${terminalText(title)}: ${explorationText(result)}`,
    json: values.json ? resultJson(file, result) : "",
    html: values.html ? explorationHtml(result, title) : "",
  };
}

async function loadProgram(file: string, name = "default"): Promise<unknown> {
  const module = await importModule(file, "program");
  if (name in module) return module[name];
  const others = Object.keys(module).filter((key) => typeof module[key] === "object");
  const hint = others.length > 0 ? `; --export takes ${others.join(", ")}` : "";
  throw new InputError(`has no export named ${name}${hint}`, { file });
}

function resultJson(file: string, result: ExploreResult): string {
  const failure = result.verdict === "fails" && {
    counterexample: JSON.parse(jsonText(result.counterexample)) as unknown,
    ...("error" in result && { error: spelled(result.error) }),
  };
  return JSON.stringify({ file, ...result, ...failure }, (_, value: unknown) => {
    if (typeof value === "bigint") return String(value);
    return value instanceof Set || value instanceof Map ? [...value] : value;
  });
}
