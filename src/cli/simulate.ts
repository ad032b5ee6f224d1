import { axeChunks } from "../formats/axe-writer.js";
import { InputError } from "../history/input-error.js";
import { isProtocolFile, loadProtocol } from "../regression/protocol-file.js";
import { evidenceOf, failingCommand, failureMessage } from "../regression/run-failure.js";
import { Sieve, VALIDITIES } from "../regression/sieve.js";
import { eventsText } from "../report/protocol/text.js";
import { protocolEvents } from "../simulator/events/log.js";
import { toSettings } from "../simulator/options.js";
import type { Protocol } from "../simulator/protocol.js";
import { CORE_NAMES } from "../simulator/run-options.js";
import { simulate, type Simulation } from "../simulator/simulate.js";
import { PROTOCOLS } from "../simulator/table.js";
import { defineCommand, EXIT_CONSISTENT, EXIT_INCONSISTENT } from "./command.js";
import { print, printAll, printAside, printProblem, warnOfNoEffect } from "./output.js";
import { SIMULATOR_OPTIONS, toSeedRange, type SeedRange } from "./simulator-options.js";

export const command = defineCommand({
  usage: "--protocol P [options]",
  description:
    "Runs random programs on a simulated cache protocol and prints their traces as Axe text.\n" +
    "Each trace is named by the command that replays it. A run that deadlocks is reported with\n" +
    "its seed and its last events, and makes the exit code 1.",
  options: {
    ...SIMULATOR_OPTIONS,
    threads: { ...SIMULATOR_OPTIONS.threads, value: "N,..." },
    ops: { ...SIMULATOR_OPTIONS.ops, value: "N,..." },
    only: {
      value: "SORT",
      help: `${VALIDITIES.join(", ")}: pass over other seeds until --runs such traces are printed`,
    },
    stats: { help: "report each run's messages and cycles on standard error" },
    events: { help: "print every message and state change on standard error" },
    list: { help: "list the protocols and their faults" },
    json: { help: "with --list: print JSON" },
  },
  examples: [
    "seqcheck simulate --list",
    "seqcheck simulate --protocol mesi --fault stale-fill --runs 100 | seqcheck check -",
    "seqcheck simulate --protocol moesi --core tso --fences 5 | seqcheck check - --model tso",
    "seqcheck simulate --protocol ./mine.js --threads 2 --ops 5 --events",
    "seqcheck simulate --protocol ./mine.js --threads 4,8,16 --runs 20 --only invalid",
  ],
  async run(operands, values) {
    if (operands.length > 0) {
      throw new InputError(`unexpected "${operands[0]}"; see "seqcheck simulate --help"`);
    }
    if (values.list) {
      const { protocol = "" } = values;
      const isOwn = isProtocolFile(protocol);
      const heeded = ["list", "json", isOwn && "protocol"];
      for (const name in values)
        if (!heeded.includes(name)) warnOfNoEffect(`--${name}`, "with --list");
      const protocols = isOwn ? [(await loadProtocol(protocol)) as Protocol] : PROTOCOLS;
      print(values.json ? jsonList(protocols) : textList(protocols));
      return EXIT_CONSISTENT;
    }
    if (values.json) {
      throw new InputError('--json goes with --list; for traces, use "seqcheck convert --to json"');
    }
    const sieve = values.only === undefined ? undefined : new Sieve(values.only);
    const redirect = values.redirect ?? sieve?.redirectFor({ fault: values.fault })?.toString();
    const ranges: SeedRange[] = [];
    for (const threads of values.threads?.split(",") ?? [undefined]) {
      for (const ops of values.ops?.split(",") ?? [undefined]) {
        ranges.push(await toSeedRange({ ...values, threads, ops, redirect }));
      }
    }
    let exitCode = EXIT_CONSISTENT;
    for (const range of ranges)
      exitCode = Math.max(exitCode, await printRuns(range, sieve, values));
    return exitCode;
  },
});

async function printRuns(
  { options, settings, runs }: SeedRange,
  sieve: Sieve | undefined,
  asked: { stats?: boolean; events?: boolean },
): Promise<number> {
  let exitCode = EXIT_CONSISTENT;
  for (let seed = settings.seed, left = runs; left > 0; seed++) {
    const run = toSettings({ ...options, seed });
    let simulation: Simulation;
    try {
      simulation = simulate(run);
    } catch (error) {
      const message = failureMessage(error, run);
      const events = asked.events ? eventsText(protocolEvents(run)) : evidenceOf(run, false).text;
      printProblem(`${message}\n${events && `\n${events}\n`}replay: ${failingCommand(run)}`);
      exitCode = EXIT_INCONSISTENT;
      left--;
      continue;
    }
    if (sieve && !(await sieve.keeps(simulation))) continue;
    left--;
    const { history, messages, cycles } = simulation;
    printAll(axeChunks(history));
    if (asked.stats) printAside(`seed ${seed}: ${messages} messages, ${cycles} cycles\n`);
    if (!asked.events) continue;
    const events = eventsText(protocolEvents(run));
    if (events) printAside(`seed ${seed}:\n${events}`);
    else if (left === runs - 1)
      warnOfNoEffect("--events", `on ${run.protocol.name}, which records none`);
  }
  return exitCode;
}

function jsonList(protocols: readonly Protocol[]): string {
  const entries = protocols.map(({ name, faults = {} }) => ({ name, faults: Object.keys(faults) }));
  return `${JSON.stringify({ protocols: entries })}\n`;
}

function textList(protocols: readonly Protocol[]): string {
  return protocols
    .map(({ name, summary = "", faults = {}, cores = CORE_NAMES, model }) =>
      [
        `${name}: ${summary}\n`,
        `  cores: ${cores.join(", ")}; model: ${model ?? "that of the core"}\n`,
        ...Object.entries(faults).map(([fault, effect]) => `  --fault ${fault}: ${effect}\n`),
      ].join(""),
    )
    .join("\n");
}
