import type { Command, VerbatimCommand } from "./command.js";

interface Row {
  summary: string;
  load(): Promise<{ command: Command | VerbatimCommand }>;
}

/** Only the command that runs is loaded. */
export const COMMANDS: Record<string, Row> = {
  check: {
    summary: "decide whether a model allows traces, and explain violations",
    load: () => import("./check.js"),
  },
  shrink: {
    summary: "print the minimal core of a violation as a trace",
    load: () => import("./shrink.js"),
  },
  compare: {
    summary: "run every strategy on traces and tabulate their effort",
    load: () => import("./compare.js"),
  },
  kernel: {
    summary: "find the store orders that every SC witness shares",
    load: () => import("./kernel.js"),
  },
  convert: {
    summary: "rewrite a trace as Axe text, JSON, SMT-LIB or DIMACS",
    load: () => import("./convert.js"),
  },
  explore: {
    summary: "check every execution of a small concurrent program",
    load: () => import("./explore.js"),
  },
  litmus: {
    summary: "run litmus tests in herd's format, or judge a log of them",
    load: () => import("./litmus.js"),
  },
  simulate: {
    summary: "make traces by simulating a cache protocol",
    load: () => import("./simulate.js"),
  },
  client: {
    summary: "print a random test for real cores: C, or bare-metal RISC-V",
    load: () => import("./client.js"),
  },
  test: {
    summary: "run a regression suite of traces or simulator seeds",
    load: () => import("./test.js"),
  },
  axe: {
    summary: "stand in for Axe, with its arguments and output",
    load: () => import("./axe.js"),
  },
};
