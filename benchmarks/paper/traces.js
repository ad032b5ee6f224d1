// The traces of the experiments. All are handed over grouped by thread, because the order of a
// simulator's log is nearly a witness and would flatter any search that it guides.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { checkSC, parseTraces } from "../../dist/src/index.js";
import { simulate } from "../../dist/src/simulator/index.js";
import { Random } from "../../dist/src/base/random.js";
import { redirectReads } from "../../dist/src/simulator/redirect.js";

const corpus = process.env.SEQCHECK_CORPUS;
export const GEM5_FILE = corpus && join(corpus, "gem5", "in-order", "tests.axe");

/** The paper's shapes: these numbers of operations on 6 threads, and of threads with 50 each. */
export const LENGTHS = [200, 300, 400, 500, 600, 700, 800];
export const WIDTHS = [4, 8, 12, 16];
const PROTOCOLS = ["mi", "mesi", "moesi"];
const MOST_REDIRECTIONS = 100;

/** The corpus's runs, or else `count` simulated ones of each shape. */
function histories(count) {
  if (GEM5_FILE) return parseTraces(readFileSync(GEM5_FILE));
  const shapes = [
    ...LENGTHS.map((length) => ({ threads: 6, ops: Math.round(length / 6) })),
    ...WIDTHS.map((threads) => ({ threads, ops: 50 })),
  ];
  const run = (shape, index) =>
    simulate({ protocol: PROTOCOLS[index % PROTOCOLS.length], seed: index + 1, ...shape }).history;
  return shapes.flatMap((shape) => Array.from({ length: count }, (_, index) => run(shape, index)));
}

function byThread(history) {
  const threads = [];
  for (let id = 0; id < history.length; id++) {
    (threads[history.thread(id)] ??= []).push(history.operation(id));
  }
  return threads.filter(Boolean);
}

export function validTraces(count) {
  return histories(count).map(byThread);
}

/** As in the paper, reads are redirected to nearby writes: here one by one, until SC is lost. */
export async function invalidTraces(count) {
  const traces = [];
  for (const [index, history] of histories(count).entries()) {
    const random = new Random(index + 1);
    for (let tries = 0; tries < MOST_REDIRECTIONS; tries++) {
      redirectReads(history, 1, random);
      if ((await checkSC(history)).verdict !== "inconsistent") continue;
      traces.push(byThread(history));
      break;
    }
  }
  return traces;
}

export function simulatedTraces(threads, count) {
  return Array.from({ length: count }, (_, index) =>
    byThread(simulate({ protocol: "mesi", threads, ops: 50, seed: index + 1 }).history),
  );
}

/** `count` traces at even steps, which covers all the protocols of a file sorted by protocol. */
export function sampleOf(traces, count) {
  if (count >= traces.length) return traces;
  const step = traces.length / count;
  return Array.from({ length: count }, (_, index) => traces[Math.floor(index * step)]);
}

/** Six threads cannot share 200 operations evenly, so the length is rounded. */
export function withShape(traces, threads, operations) {
  const fits = (trace) => Math.abs(trace.flat().length - operations) < threads;
  return traces.filter((trace) => trace.length === threads && fits(trace));
}
