// wsc+enum with Z3 beside the same with SAT, and the kernel of a long trace.
import { readFileSync } from "node:fs";
import { axeText } from "../dist/src/formats/axe-writer.js";
import { check, parseTraces } from "../dist/src/index.js";
import { randomTrace } from "./generate.js";
import {
  groupedByThread,
  inRepository,
  median,
  saveTrace,
  seqcheck,
  timeInTurn,
} from "./measure.js";
import { GEM5_FILE, sampleOf } from "./paper/traces.js";
import { ratio, seconds, table } from "./table.js";

const ROUNDS = 5;
const SOLVERS = ["z3", "sat"];

const all = parseTraces(readFileSync(GEM5_FILE || inRepository("fixtures/gem5/in-order.axe")));
const longest = sampleOf(
  all.filter(({ length }) => length > 790),
  12,
);
const text = longest.map((history) => groupedByThread(axeText(history))).join("");

function expectConsistent(verdicts) {
  if (verdicts.some((verdict) => verdict !== "consistent")) throw new Error(`got ${verdicts}`);
}

const verdictsIn = (output) =>
  output
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).verdict);

async function wholeProcesses() {
  const command = seqcheck(
    "check",
    saveTrace(text),
    "--json",
    "--strategy",
    "wsc+enum",
    "--solver",
  );
  const times = await timeInTurn({ z3: [...command, "z3"], sat: [...command, "sat"] }, ROUNDS);
  for (const { output } of Object.values(times)) expectConsistent(verdictsIn(output));
  return SOLVERS.map((solver) => times[solver].seconds);
}

/** The median leaves out the first round, in which each solver starts. */
async function warmChecks() {
  const histories = parseTraces(text);
  const times = { z3: [], sat: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const solver of SOLVERS) {
      const start = performance.now();
      for (const history of histories) {
        expectConsistent([(await check(history, { strategy: "wsc+enum", solver })).verdict]);
      }
      times[solver].push((performance.now() - start) / 1000 / histories.length);
    }
  }
  return SOLVERS.map((solver) => median(times[solver]));
}

async function kernelRow(operations) {
  const file = saveTrace(randomTrace({ operations, threads: 16, addresses: 16 }));
  const commands = { kernel: seqcheck("kernel", file, "--json"), check: seqcheck("check", file) };
  const times = await timeInTurn(commands, 1);
  expectConsistent(verdictsIn(times.kernel.output));
  return [
    `${operations.toLocaleString("en")} / 16 / 16`,
    seconds(times.kernel.seconds),
    seconds(times.check.seconds),
  ];
}

const solverRow = (name, [z3, sat]) => [name, seconds(z3), seconds(sat), ratio(z3 / sat)];
console.log(
  table(
    ["`wsc+enum` on gem5 traces of 800 operations", "Z3", "SAT", "Z3 / SAT"],
    [
      solverRow(`${longest.length} traces, whole process`, await wholeProcesses()),
      solverRow("One trace, solver already running", await warmChecks()),
    ],
  ),
);
console.log(
  table(
    ["Operations / threads / addresses", "`kernel`", "`check`"],
    [await kernelRow(3000), await kernelRow(30_000)],
  ),
);
