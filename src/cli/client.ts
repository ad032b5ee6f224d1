import { InputError } from "../history/input-error.js";
import { clientProgram } from "../simulator/client/program.js";
import { NUMBER_OPTIONS } from "../simulator/options.js";
import { defineCommand } from "./command.js";
import { print } from "./output.js";
import { SIMULATOR_OPTIONS, toSeedRange } from "./simulator-options.js";

const { ops, locations, runs, seed, stores, fences, atomics } = SIMULATOR_OPTIONS;

export const command = defineCommand({
  usage: "[options]",
  description:
    "Prints a C program that runs seeded random tests on real threads and prints their traces as\n" +
    "Axe text. Compile it with GCC or Clang, for real hardware or for gem5.",
  options: {
    threads: { value: "N", help: `threads (default ${NUMBER_OPTIONS.threads.usual})` },
    ops,
    locations,
    runs,
    seed,
    stores,
    fences,
    atomics,
  },
  examples: [
    "seqcheck client --threads 2 --ops 200 --runs 100 > client.c",
    "cc -O2 -pthread client.c -o client && ./client | seqcheck check - --model tso",
  ],
  async run(operands, values) {
    if (operands.length > 0) {
      throw new InputError(`unexpected "${operands[0]}"; see "seqcheck client --help"`);
    }
    // The simulator's defaults and limits apply. Which protocol it is told of makes no difference.
    const { settings, runs } = await toSeedRange({ ...values, protocol: "mi" });
    print(clientProgram({ ...settings, runs }));
    return 0;
  },
});
