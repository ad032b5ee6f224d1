import { counted } from "../base/wording.js";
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
import { explorationText } from "../report/exploration.js";
import { explorationHtml } from "../report/html/exploration.js";
import { milliseconds, wholeNumber } from "./arguments.js";
import { defineCommand, EXIT_CONSISTENT, EXIT_INCONSISTENT, EXIT_UNKNOWN } from "./command.js";
import { MODEL_FILE_HELP, modelFrom } from "./model-option.js";
import { print } from "./output.js";
import { ProgressBar } from "./progress.js";
import { openReport } from "./report-file.js";
import { watchdog } from "./watchdog.js";

const EXIT_CODES = { holds: EXIT_CONSISTENT, fails: EXIT_INCONSISTENT, unknown: EXIT_UNKNOWN };

export const command = defineCommand({
  usage: "FILE.js [options]",
  description:
    "Checks every execution of a small concurrent program that a model allows. The file is a " +
    "module whose default export is the program.",
  options: {
    model: {
      value: "MODEL",
      help: `${MEMORY_ORDER_NAMES.join(", ")}, ${MODEL_FILE_HELP} (default: sc)`,
    },
    export: { value: "NAME", help: "explore this export of the module (default: default)" },
    timeout: { value: "SECONDS", help: "the most time for the search (default: no limit)" },
    "max-steps": {
      value: "N",
      help: `give up on a thread that takes more steps (default: ${DEFAULT_MAX_STEPS})`,
    },
    json: { help: "print the result as one JSON object" },
    html: { value: "FILE", help: "also write the result as a page" },
  },
  examples: [
    "seqcheck explore lock.js --model pso",
    "seqcheck explore lock.js --export noFence --html run.html",
  ],
  async run(files, values) {
    if (files.length !== 1) {
      throw new InputError('explore needs one file with a program; see "seqcheck explore --help"');
    }
    const [file] = files;
    if (values.html && /\.[cm]?[jt]s$/.test(values.html)) {
      throw new InputError("looks like a program, so the page is not written over it", {
        file: values.html,
      });
    }
    if (values.html === "-" && values.json) {
      throw new InputError("--json and --html cannot both go to standard output");
    }
    const page = values.html ? openReport(values.html) : undefined;
    const progress = new ProgressBar();
    progress.clearsOnInterrupt = true;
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
    const result = await exploreWatched(program, options, guard)
      .catch((error: unknown) => {
        const lacksPlace = error instanceof InputError && error.file === undefined;
        throw lacksPlace ? new InputError(error.cause, { file }) : error;
      })
      .finally(() => progress.clear());
    const title = values.export ? `${file} (${values.export})` : file;
    if (values.json) print(`${resultJson(file, result)}\n`);
    else if (values.html !== "-") print(`${terminalText(title)}: ${explorationText(result)}`);
    page?.write(explorationHtml(result, title));
    page?.close();
    return EXIT_CODES[result.verdict];
  },
});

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
