import { check } from "../check.js";
import { checkReadOptions, type FormatName } from "../formats/reader.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { withCommas } from "../history/limits.js";
import { MODEL_NAMES } from "../models/table.js";
import { SOLVER_NAMES, STRATEGY_NAMES, toSettings, type CheckOptions } from "../options.js";
import type { Result } from "../result.js";
import { loadStrategy } from "../strategies/table.js";
import { milliseconds } from "./arguments.js";
import {
  defineCommand,
  EXIT_BAD_INPUT,
  EXIT_CONSISTENT,
  EXIT_INCONSISTENT,
  EXIT_UNKNOWN,
} from "./command.js";
import { INPUT_OPTIONS, tracesIn } from "./input.js";
import { print, printProblem } from "./output.js";
import { ProgressBar } from "./progress.js";

export const command = defineCommand({
  usage: "FILE... [options]",
  description: 'Decides whether a memory model allows each trace. "-" is standard input.',
  options: {
    model: { value: "MODEL", help: `${MODEL_NAMES.join(", ")} (default: sc)` },
    strategy: { value: "STRATEGY", help: `${STRATEGY_NAMES.join(", ")} (default: auto)` },
    solver: { value: "SOLVER", help: `${SOLVER_NAMES.join(", ")}: for +enum (default: z3)` },
    timeout: { value: "SECONDS", help: "for each trace; after it the verdict is unknown" },
    "global-clock": { help: "times on different threads come from one clock (for pow)" },
    ...INPUT_OPTIONS,
    json: { help: "print one JSON object for each trace" },
    witness: { help: "print an allowed order of the operations" },
  },
  examples: ["seqcheck check trace.axe", "seqcheck check runs/*.axe --model tso --json"],
  async run(files, values) {
    const progress = new ProgressBar();
    const settings = toSettings({
      model: values.model,
      strategy: values.strategy,
      solver: values.solver,
      globalClock: values["global-clock"],
      timeoutMs: milliseconds("timeout", values.timeout),
      onProgress: progress.onChecking,
    } as CheckOptions);
    await loadStrategy(settings.strategy, settings.model);
    checkReadOptions({ format: values.format as FormatName });
    if (files.length === 0) throw new InputError('name a file, or "-" for standard input');
    const seen = new Set<string>();
    for (const file of files) {
      const traces = tracesIn(file, values, progress.onReading);
      try {
        for await (const history of traces) {
          const result = await check(history, settings);
          progress.clear();
          seen.add(result.verdict);
          if (result.verdict === "consistent" && !values.witness) delete result.witness;
          const { index, name } = history;
          print(
            values.json
              ? `${JSON.stringify({ file, index, name, ...result })}\n`
              : await text(history, result),
          );
        }
      } catch (error) {
        progress.clear();
        if (!(error instanceof InputError)) throw error;
        printProblem(error.message);
        seen.add("bad");
      }
    }
    if (seen.has("bad")) return EXIT_BAD_INPUT;
    if (seen.has("inconsistent")) return EXIT_INCONSISTENT;
    return seen.has("unknown") ? EXIT_UNKNOWN : EXIT_CONSISTENT;
  },
});

async function text(history: History, result: Result): Promise<string> {
  const name = history.name ? ` (${history.name})` : "";
  const lines = [
    `${history.file}, trace ${history.index}${name}: ${result.verdict} under ${result.model}, ${withCommas(history.length)} operations`,
  ];
  if (result.verdict === "inconsistent") lines.push(`  ${result.violation.message}`);
  else if (result.verdict === "unknown") lines.push(`  ${result.message}`);
  else if (result.witness) lines.push(`  witness: ${result.witness.join(" ")}`);
  if (!lines.some((line) => /[^ -~]/.test(line))) return `${lines.join("\n")}\n`;
  const { terminalText } = await import("../report/escape.js");
  return `${lines.map(terminalText).join("\n")}\n`;
}
