import { axeChunks } from "../formats/axe-writer.js";
import { inChunks } from "../formats/chunks.js";
import { jsonChunks } from "../formats/json-writer.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { chooseModel } from "../models/choice.js";
import type { ModelTable } from "../models/language.js";
import { MEMORY_ORDER_NAMES, MODEL_NAMES, type ModelName } from "../models/table.js";
import { oneOf } from "../history/choices.js";
import type { FormulaFormat } from "../api/formula.js";
import { defineCommand } from "./command.js";
import { INPUT_OPTIONS, JOIN_OPTION, tracesIn } from "./input.js";
import { modelFrom, modelOption } from "./model-option.js";
import { print, printAll } from "./output.js";

const TARGETS = ["axe", "json", "smt2", "dimacs"] as const;

export const command = defineCommand({
  usage: "FILE --to FORMAT [options]",
  description:
    'Rewrites the traces of FILE on standard output. "-" is standard input. smt2 and dimacs give a\n' +
    "formula that is satisfiable exactly when the model allows the trace.",
  options: {
    to: { value: "FORMAT", help: TARGETS.join(", ") },
    model: { value: "MODEL", help: `for smt2 and dimacs: ${modelOption(MEMORY_ORDER_NAMES).help}` },
    ...INPUT_OPTIONS,
    ...JOIN_OPTION,
  },
  examples: [
    "seqcheck convert exec.log --addresses 0x10000000-0x1fffffff --to axe",
    "seqcheck convert trace.axe --to json > trace.json",
    "seqcheck convert trace.axe --to smt2 --model tso | z3 -in",
  ],
  async run(files, options) {
    if (files.length === 0 || (files.length > 1 && !options.join))
      throw new InputError('convert needs one FILE; "-" is standard input');
    if (options.to === undefined) throw new InputError(`--to needs one of ${TARGETS.join(", ")}`);
    const target = oneOf("format", options.to, TARGETS);
    const histories = tracesIn(files, options);
    if (target === "smt2" || target === "dimacs") {
      const { model, table } = chooseModel(await modelFrom(options.model ?? "sc"), MODEL_NAMES);
      await printFormulas(histories, target, table ?? model);
    } else if (options.model !== undefined) {
      throw new InputError("--model applies to --to smt2 and --to dimacs only");
    } else if (target === "json") await printJson(histories);
    else for await (const history of histories) printAll(axeChunks(history));
    return 0;
  },
});

/** One trace becomes an object and several an array, so the output is always one JSON value. */
async function printJson(histories: AsyncIterable<History>): Promise<void> {
  let first: History | undefined;
  let count = 0;
  try {
    for await (const history of histories) {
      if (++count === 1) {
        first = history;
        continue;
      }
      if (first) {
        print("[\n");
        printAll(jsonChunks(first));
        first = undefined;
      }
      print(",\n");
      printAll(jsonChunks(history));
    }
  } finally {
    if (first) printAll(jsonChunks(first));
    if (count > 0) print(count === 1 ? "\n" : "\n]\n");
  }
}

async function printFormulas(
  histories: AsyncIterable<History>,
  format: FormulaFormat,
  model: ModelName | ModelTable,
): Promise<void> {
  const { formulaText } = await import("../api/formula.js");
  for await (const history of format === "dimacs" ? [await onlyTrace(histories)] : histories) {
    const formula = await formulaText(history, format, model);
    if (history.index > 0) print("(reset)\n");
    printAll(inChunks(formula));
  }
}

async function onlyTrace(histories: AsyncIterable<History>): Promise<History> {
  const seen: History[] = [];
  for await (const history of histories) {
    if (seen.push(history) === 1) continue;
    throw history.errorAt(
      0,
      "a second trace starts here, but DIMACS holds one formula; split the file, or use smt2",
    );
  }
  return seen[0];
}
