import { axeChunks } from "../formats/axe-writer.js";
import { jsonChunks } from "../formats/json-writer.js";
import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { defineCommand } from "./command.js";
import { INPUT_OPTIONS, tracesIn } from "./input.js";
import { print } from "./output.js";

const TARGETS = ["axe", "json"];

export const command = defineCommand({
  usage: "FILE --to FORMAT [options]",
  description: `Rewrites the traces of FILE ("-" for standard input) on standard output.`,
  options: {
    to: { value: "FORMAT", help: TARGETS.join(", ") },
    ...INPUT_OPTIONS,
  },
  examples: [
    "seqcheck convert exec.log --addresses 0x10000000-0x1fffffff --to axe",
    "seqcheck convert trace.axe --to json > trace.json",
  ],
  async run(files, options) {
    if (files.length !== 1) throw new InputError('convert needs one FILE; "-" is standard input');
    const target = options.to?.toLowerCase();
    if (target === undefined || !TARGETS.includes(target)) {
      const given = target === undefined ? "" : `, not "${options.to}"`;
      throw new InputError(`--to needs one of ${TARGETS.join(", ")}${given}`);
    }
    const histories = tracesIn(files[0], options);
    if (target === "json") await printJson(histories);
    else for await (const history of histories) printAll(axeChunks(history));
    return 0;
  },
});

function printAll(chunks: Iterable<string>): void {
  for (const chunk of chunks) print(chunk);
}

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
