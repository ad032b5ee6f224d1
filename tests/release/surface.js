// Describes what a build shows to its users, in a form that two builds can be compared in.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";

const COMMANDS = ["check", "shrink", "compare", "kernel", "convert", "simulate", "client", "test"];

const JSON_RUNS = [
  "check fixtures/gem5/in-order.axe --json --witness",
  "check fixtures/gem5/in-order.axe --json --timeout 0",
  "check fixtures/reported/tests.axe --json",
  "check fixtures/reported/tests.axe --json --model strongest",
  "compare fixtures/paper/tests.axe --json --solver sat",
  "kernel fixtures/kernel/tests.axe --json",
  "convert fixtures/formats/forms.axe --to json",
  "test fixtures/suite/traces --json --jobs 1",
  "test --protocol mesi --fault stale-fill --runs 20 --json --jobs 1",
];

const runner = (bin, cwd) => (args) =>
  spawnSync(process.execPath, [bin, ...args], { cwd, encoding: "utf8" }).stdout;

/** Such as "check --model MODEL" and "check -q". */
export function flagsOf(bin, cwd) {
  return COMMANDS.flatMap((command) => {
    const rows = runner(bin, cwd)([command, "--help"]).matchAll(/^ {2}(?:(-\w), )?(--\S+)( \S)?/gm);
    return [...rows].flatMap(([, short, long, value]) =>
      [short, long].filter(Boolean).map((flag) => `${command} ${flag}${value ? " VALUE" : ""}`),
    );
  });
}

/** Such as "check stats.timeMs.total: number". */
export function jsonFieldsOf(bin, cwd) {
  const fields = new Set();
  const visit = (command, path, value) => {
    if (Array.isArray(value)) for (const item of value) visit(command, `${path}[]`, item);
    else if (value === null || typeof value !== "object") {
      fields.add(`${command} ${path}: ${value === null ? "null" : typeof value}`);
    } else for (const key in value) visit(command, path ? `${path}.${key}` : key, value[key]);
  };
  for (const line of JSON_RUNS) {
    const args = line.split(" ");
    const text = runner(bin, cwd)(args).trim();
    const documents = args[0] === "convert" ? [text] : text.split("\n");
    for (const document of documents) visit(args[0], "", JSON.parse(document));
  }
  return [...fields].sort();
}

/** One run for each protocol, core and fault, and for the options that draw random numbers. */
export function runsOf({ PROTOCOLS }) {
  const runs = PROTOCOLS.flatMap(({ name, cores = ["sc", "tso", "pso"], faults = {} }) => [
    ...cores.map((core) => ({ protocol: name, core })),
    ...Object.keys(faults).map((fault) => ({ protocol: name, fault })),
  ]);
  return runs.concat([
    { protocol: "mesi", core: "pso", fences: 10, atomics: 10, timestamps: true },
    { protocol: "moesi", redirect: 2 },
    { protocol: "mesi", core: "tso", greedy: "history" },
    { protocol: "mesi", core: "tso", greedy: "write-buffer" },
  ]);
}

export function digestOfRun({ simulate }, options) {
  const hash = createHash("sha256");
  try {
    const { history } = simulate({ ...options, seed: 7 });
    hash.update(history.name);
    for (let id = 0; id < history.length; id++) {
      hash.update(JSON.stringify([history.thread(id), history.operation(id)]));
    }
  } catch (error) {
    if (error.name !== "SimulationError") throw error;
    return `stops at cycle ${error.cycle}`;
  }
  return hash.digest("hex").slice(0, 16);
}
