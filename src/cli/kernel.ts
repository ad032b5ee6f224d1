import type { History } from "../history/history.js";
import { InputError } from "../history/input-error.js";
import { tableHeading } from "../report/columns.js";
import {
  KERNEL_CSV_HEADER,
  kernelCsv,
  kernelText,
  KernelTotals,
  kernelVerdict,
} from "../report/kernel.js";
import type { Verdict } from "../engine/result.js";
import { LimitReached } from "../base/task.js";
import { kernel, type Kernel } from "../api/kernel.js";
import { forEachTrace, settingsFrom } from "./checking.js";
import { defineCommand } from "./command.js";
import { INPUT_OPTIONS } from "./input.js";
import { print, printAll } from "./output.js";
import { ProgressBar } from "./progress.js";
import { inChunks } from "../formats/chunks.js";

export const command = defineCommand({
  usage: "PATH... [options]",
  description:
    "Finds the SC kernel of each trace: the pairs of writes to one address that every SC witness\n" +
    "orders the same way. Shows how much of it, and of all write pairs, wSC and CCM find.",
  options: {
    pairs: { help: "also print the kernel's pairs" },
    timeout: { value: "SECONDS", help: "for each trace; after it the kernel is unknown" },
    ...INPUT_OPTIONS,
    json: { help: "print one JSON object for each trace" },
    csv: { help: "print one CSV line for each trace, under a header" },
  },
  examples: [
    "seqcheck kernel trace.axe",
    "seqcheck kernel runs --csv",
    "seqcheck kernel trace.axe --json --pairs",
  ],
  async run(files, values) {
    if (values.json && values.csv) throw new InputError("choose one of --json and --csv");
    if (values.pairs && values.csv) {
      throw new InputError("a line of --csv has no room for --pairs; use --json");
    }
    const progress = new ProgressBar();
    const { timeoutMs } = await settingsFrom("kernel", files, values);
    const totals = new KernelTotals();
    if (values.csv) print(KERNEL_CSV_HEADER);
    const onTrace = async (history: History, file: string): Promise<Verdict> => {
      const found = await kernel(history, { timeoutMs, onProgress: progress.onChecking }).catch(
        (error: unknown) => (error instanceof LimitReached ? error : Promise.reject(error)),
      );
      progress.clear();
      if (values.json) printJson(history, file, found, values.pairs);
      else if (values.csv) print(kernelCsv(file, history, found));
      else printText(history, found, values.pairs);
      if ("counts" in found) totals.add(found);
      return kernelVerdict(found);
    };
    const exitCode = await forEachTrace(files, values, progress, { onTrace });
    if (!values.json && !values.csv && totals.traces > 1) print(`\n${totals.text()}`);
    return exitCode;
  },
});

function printText(history: History, found: Kernel | LimitReached, withPairs = false): void {
  if (found instanceof LimitReached) print(tableHeading(history, `unknown: ${found.message}`));
  else if (!found.consistent) print(tableHeading(history, "inconsistent, so it has no kernel"));
  else {
    print(kernelText(history, found));
    if (!withPairs) return;
    printPairs(found, "", (pair) => `  ${pair.map((id) => history.where(id)).join(" before ")}\n`);
  }
}

function printJson(
  history: History,
  file: string,
  found: Kernel | LimitReached,
  withPairs = false,
): void {
  const { index, name, length, columns } = history;
  const stats = {
    operations: length,
    threads: columns.threadIds.length,
    addresses: columns.addressNames.length,
  };
  const line = (verdict: string, details = {}): string =>
    JSON.stringify({ file, index, name, model: "sc", verdict, stats, ...details });
  if (found instanceof LimitReached) {
    return print(`${line("unknown", { reason: found.limit, message: found.message })}\n`);
  }
  if (!found.consistent) return print(`${line("inconsistent")}\n`);
  const summary = line("consistent", { counts: found.counts, shares: found.shares });
  if (!withPairs) return print(`${summary}\n`);
  print(`${summary.slice(0, -1)},"pairs":[`);
  printPairs(found, ",", (pair) => `[${pair.join(",")}]`);
  print("]}\n");
}

/** The pairs grow with the square of the trace, and can outgrow a string. */
function printPairs(found: Kernel, separator: string, show: (pair: number[]) => string): void {
  function* pieces(): Generator<string> {
    let count = 0;
    for (const pair of found.pairs()) yield (count++ > 0 ? separator : "") + show(pair);
  }
  printAll(inChunks(pieces()));
}
