// Times whole processes.
import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** The folder of the large corpus, which is not in the repository. */
export const corpus = process.env.SEQCHECK_CORPUS ?? inRepository("../shared/traces");

const scratch = mkdtempSync(join(tmpdir(), "seqcheck-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** Saves a trace in place of the last one of its name. */
export function saveTrace(text, name = "trace") {
  const path = join(scratch, `${name}.axe`);
  writeFileSync(path, text);
  return path;
}

export const node = (...args) => [process.execPath, ...args];
export const seqcheck = (...args) => node(inRepository("dist/bin/seqcheck.cjs"), ...args);

/** The check that others are compared with. It runs in turn with each, since machines drift. */
export const baselineOf = (text) => seqcheck("check", saveTrace(text, "baseline"), "--json");

/** Axe's binary, if the AXE environment variable names it. */
export const axe = process.env.AXE && ((...args) => [process.env.AXE, ...args]);

export function median(numbers) {
  const sorted = numbers.toSorted((left, right) => left - right);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Linux keeps a process's peak memory only while it lives, so that is read until it ends. */
export function peakMegabytes(pid) {
  try {
    return (/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1] * 1024) / 1e6;
  } catch {
    return NaN;
  }
}

/** Axe's search can stall for a very long time. */
const MOST_SECONDS = 240;

function runOnce([program, ...args]) {
  // This variable makes Node load certificates, which doubles its start-up.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  return new Promise((resolve, reject) => {
    const start = performance.now();
    const stdio = ["ignore", "pipe", "inherit"];
    const child = spawn(program, args, { env, stdio, timeout: 1000 * MOST_SECONDS });
    let output = "";
    let megabytes = NaN;
    const watch = setInterval(() => (megabytes = peakMegabytes(child.pid) || megabytes), 5);
    child.stdout.on("data", (chunk) => (output += chunk));
    child.on("error", reject);
    child.on("close", () => {
      clearInterval(watch);
      resolve({
        seconds: (performance.now() - start) / 1000,
        megabytes,
        output,
        stopped: child.killed,
      });
    });
  });
}

/**
 * Runs each of the named commands in turn, `rounds` times over, and gives the median seconds, the
 * peak memory and the output of each. Names with no command are left out. One that had to be
 * `stopped` is not run again, and `fewerRounds` cuts the slow ones short by name.
 */
export async function timeInTurn(commands, rounds, fewerRounds = {}) {
  const present = Object.entries(commands).filter(([, command]) => command);
  const runs = Object.fromEntries(present.map(([name]) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, command] of present) {
      if (round >= fewerRounds[name] || runs[name].at(-1)?.stopped) continue;
      runs[name].push(await runOnce(command));
    }
  }
  const summary = (all) => ({
    seconds: median(all.map(({ seconds }) => seconds)),
    megabytes: Math.max(...all.map(({ megabytes }) => megabytes)),
    output: all[0].output,
    stopped: all[0].stopped,
  });
  return Object.fromEntries(present.map(([name]) => [name, summary(runs[name])]));
}

/**
 * Times the check of one trace (`ours`), reading it alone (`reading`) and, if asked and present,
 * Axe (`theirs`) and a `baseline`. Throws unless every verdict is the expected one.
 */
export async function timeTrace(
  text,
  { model = "sc", rounds = 5, withAxe, axeRounds, violates, baseline } = {},
) {
  const file = saveTrace(text);
  const check = seqcheck("check", file, "--model", model, "--json");
  const times = await timeInTurn(
    {
      baseline,
      ours: check,
      // With no time to check it, the command only reads the trace.
      reading: [...check, "--timeout", "0"],
      theirs: withAxe && axe && axe("check", model, file),
    },
    rounds,
    { theirs: axeRounds },
  );
  const verdicts = [
    JSON.parse(times.ours.output).verdict,
    times.theirs?.stopped ? undefined : times.theirs?.output.trim(),
  ];
  const expected = violates ? ["inconsistent", "NO"] : ["consistent", "OK"];
  if (verdicts.some((verdict, index) => verdict !== undefined && verdict !== expected[index])) {
    throw new Error(`expected ${expected[0]} under ${model}, but got ${verdicts.join(" and ")}`);
  }
  return times;
}

/** Axe text with the lines of each thread together, so that file order tells nothing. */
export function groupedByThread(text) {
  const lines = text.split("\n").filter((line) => /^\d+:/.test(line));
  lines.sort((left, right) => parseInt(left) - parseInt(right));
  return `${lines.join("\n")}\ncheck\n`;
}
