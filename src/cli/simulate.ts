import { axeChunks } from "../formats/axe-writer.js";
import { InputError } from "../history/input-error.js";
import { CORE_NAMES } from "../simulator/run-options.js";
import { simulate, type Simulation } from "../simulator/simulate.js";
import { SimulationError } from "../simulator/simulation-error.js";
import { PROTOCOLS } from "../simulator/table.js";
import { defineCommand, EXIT_CONSISTENT, EXIT_INCONSISTENT } from "./command.js";
import { print, printAside, printProblem } from "./output.js";
import {
  replayCommand,
  SIMULATOR_OPTIONS,
  toSeedRange,
  type SeedRange,
} from "./simulator-options.js";

export const command = defineCommand({
  usage: "--protocol P [options]",
  description:
    "Runs random programs on a simulated cache protocol and prints their traces as Axe text.\n" +
    "Each trace is named by the command that replays it. A run that deadlocks is reported with\n" +
    "its seed, and makes the exit code 1.",
  options: {
    ...SIMULATOR_OPTIONS,
    stats: { help: "report each run's messages and cycles on standard error" },
    list: { help: "list the protocols and their faults" },
    json: { help: "with --list: print JSON" },
  },
  examples: [
    "seqcheck simulate --list",
    "seqcheck simulate --protocol mesi --fault stale-fill --runs 100 | seqcheck check -",
    "seqcheck simulate --protocol moesi --core tso --fences 5 | seqcheck check - --model tso",
  ],
  async run(operands, values) {
    if (operands.length > 0) {
      throw new InputError(`unexpected "${operands[0]}"; see "seqcheck simulate --help"`);
    }
    if (values.list) {
      print(values.json ? jsonList() : textList());
      return EXIT_CONSISTENT;
    }
    if (values.json) {
      throw new InputError('--json goes with --list; for traces, use "seqcheck convert --to json"');
    }
    return printRuns(toSeedRange(values), values.stats);
  },
});

function printRuns({ options, runs }: SeedRange, withStats = false): number {
  let exitCode = EXIT_CONSISTENT;
  for (let run = 0; run < runs; run++) {
    const seed = options.seed + run;
    let simulation: Simulation;
    try {
      simulation = simulate({ ...options, seed });
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      printProblem(`${error.message}\nreplay: ${replayCommand({ ...options, seed })}`);
      exitCode = EXIT_INCONSISTENT;
      continue;
    }
    const { history, messages, cycles } = simulation;
    for (const chunk of axeChunks(history)) print(chunk);
    if (withStats) printAside(`seed ${seed}: ${messages} messages, ${cycles} cycles\n`);
  }
  return exitCode;
}

function jsonList(): string {
  const protocols = PROTOCOLS.map(({ name, faults = {} }) => ({
    name,
    faults: Object.keys(faults),
  }));
  return `${JSON.stringify({ protocols })}\n`;
}

function textList(): string {
  return PROTOCOLS.map(({ name, summary, faults = {}, cores = CORE_NAMES, model }) =>
    [
      `${name}: ${summary}\n`,
      `  cores: ${cores.join(", ")}; model: ${model ?? "that of the core"}\n`,
      ...Object.entries(faults).map(([fault, effect]) => `  --fault ${fault}: ${effect}\n`),
    ].join(""),
  ).join("\n");
}
