// The traces of the experiments. All are handed over grouped by thread, because the order of a
// simulator's log is nearly a witness and would flatter any search that it guides.
import { readFileSync } from "node:fs";
import { checkSC, parseTraces } from "../../dist/src/index.js";
import { simulate } from "../../dist/src/simulator/index.js";
import { Random } from "../../dist/src/base/random.js";
import { redirectReads } from "../../dist/src/simulator/redirect.js";

const MOST_REDIRECTIONS = 100;

function byThread(history) {
  const threads = [];
  for (let id = 0; id < history.length; id++) {
    (threads[history.thread(id)] ??= []).push(history.operation(id));
  }
  return threads.filter(Boolean);
}

export function validTraces(file) {
  return parseTraces(readFileSync(file)).map(byThread);
}

/** As in the paper, reads are redirected to nearby writes: here one by one, until SC is lost. */
export async function invalidTraces(file) {
  const traces = [];
  for (const history of parseTraces(readFileSync(file))) {
    const random = new Random(history.index + 1);
    for (let count = 0; count < MOST_REDIRECTIONS; count++) {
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
