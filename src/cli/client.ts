import { wrappedLines } from "../base/wording.js";
import { InputError } from "../history/input-error.js";
import { clientProgram } from "../simulator/client/client-program.js";
import { FEATURES } from "../simulator/client/features.js";
import {
  BARE_METAL_DEFAULTS,
  CLIENT_NUMBERS,
  TARGETS,
  USUAL_HART_OPERATIONS,
  type ClientOptions,
} from "../simulator/client/options.js";
import { flagName, NUMBER_OPTIONS } from "../simulator/options.js";
import { wholeNumber } from "./arguments.js";
import { defineCommand } from "./command.js";
import { print, warnOfNoEffect } from "./output.js";
import { SIMULATOR_OPTIONS } from "./simulator-options.js";

const defaultsOf = (name: "ops" | "locations" | "stores" | "fences" | "atomics"): string =>
  `(default ${NUMBER_OPTIONS[name].usual}, on bare metal ${BARE_METAL_DEFAULTS[name]})`;

export const command = defineCommand({
  usage: "[options]",
  description:
    "Prints a seeded random test for a real processor. The C program runs on threads and prints\n" +
    "its traces as Axe text. The RISC-V assembly runs on bare metal, where a monitor or a commit\n" +
    "log shows what it did. Its features are:\n  " +
    wrappedLines(FEATURES.join(" "), 90).join("\n  "),
  options: {
    target: { value: "T", help: `${TARGETS.join(", ")} (default c)` },
    threads: { value: "N", help: `threads or harts (default ${NUMBER_OPTIONS.threads.usual})` },
    ops: { value: "N", help: `operations for each thread ${defaultsOf("ops")}` },
    locations: { value: "N", help: `shared words ${defaultsOf("locations")}` },
    runs: {
      value: "N",
      help: `runs, with one seed after another (default 1); on bare metal, repeats of the one test (default: up to ${USUAL_HART_OPERATIONS} operations for each hart)`,
    },
    seed: SIMULATOR_OPTIONS.seed,
    stores: {
      value: "PERCENT",
      help: `share of plain accesses that are stores ${defaultsOf("stores")}`,
    },
    fences: { value: "PERCENT", help: `share of fences ${defaultsOf("fences")}` },
    atomics: { value: "PERCENT", help: `share of atomics ${defaultsOf("atomics")}` },
    swarm: { help: "let each seed draw the sizes, shares and features that are not given" },
    base: { value: "ADDRESS", help: "bare metal: where the shared words lie (default: in .bss)" },
    "line-bytes": {
      value: "N",
      help: `bare metal: the size of a cache line (default ${BARE_METAL_DEFAULTS.lineBytes})`,
    },
    "set-stride": {
      value: "N",
      help: `bare metal: bytes between lines of one cache set (default ${BARE_METAL_DEFAULTS.setStride})`,
    },
    "line-words": { value: "N", help: "bare metal: shared words in each line (default 2)" },
    without: {
      value: "FEATURES",
      list: true,
      help: 'bare metal: features to leave out, with commas; "amo" is all AMOs',
    },
  },
  examples: [
    "seqcheck client --threads 2 --ops 200 --runs 100 > client.c",
    "cc -O2 -pthread client.c -o client && ./client | seqcheck check - --model tso",
    "seqcheck client --target riscv32 --threads 4 --swarm --seed 7 --without lrsc > test.S",
  ],
  async run(operands, values) {
    if (operands.length > 0) {
      throw new InputError(`unexpected "${operands[0]}"; see "seqcheck client --help"`);
    }
    const { target, swarm, base, without } = values;
    const options = { target, swarm, without: without?.split(",") } as ClientOptions;
    if (base !== undefined) options.base = toAddress(base);
    for (const name of CLIENT_NUMBERS) {
      const flag = flagName(name) as keyof typeof values;
      const least = name === "runs" ? 1 : 0;
      options[name] = wholeNumber(flag, values[flag] as string | undefined, least);
    }
    const program = clientProgram(options);
    if (values.stores && (options.fences ?? 0) + (options.atomics ?? 0) === 100) {
      warnOfNoEffect("--stores", "when all operations are fences and atomics");
    }
    print(program);
    return 0;
  },
});

function toAddress(text: string): bigint {
  const digits = text.replaceAll("_", "");
  if (/^(0x[\da-f]+|\d+)$/i.test(digits)) return BigInt(digits);
  throw new InputError(`--base needs an address such as 0x80100000, not "${text}"`);
}
