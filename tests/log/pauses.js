// Prints the most work that a check does between two pauses,. Work is the blocks
// of code that V8 counts, so every loop shows, and the figure is the same under any load.
import { readFileSync } from "node:fs";
import { Session } from "node:inspector";

const session = new Session();
session.connect();
session.post("Profiler.enable");
session.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });

/** Since the last call. The busiest block of each function stands for its loops. */
function workDone() {
  let work = 0;
  session.post("Profiler.takePreciseCoverage", (_, { result }) => {
    for (const { functions } of result.filter(({ url }) => url.includes("/dist/"))) {
      for (const { ranges } of functions) work += Math.max(...ranges.map(({ count }) => count));
    }
  });
  return work;
}

const { check, parseTraces } = await import("../../dist/src/index.js");
const { SWITCHED_OFF } = await import("../../dist/src/engine/methods.js");
const [model, pauses, ...switchedOff] = process.argv.slice(2);
for (const method of switchedOff) SWITCHED_OFF.add(method);
const [history] = parseTraces(readFileSync(0));

let [most, left] = [0, Number(pauses)];
const signal = new AbortController().signal;
signal.throwIfAborted = () => {
  most = Math.max(most, workDone());
  if (--left < 0) throw signal;
};
workDone();
await check(history, { model, signal }).catch((error) => {
  if (error !== signal) throw error;
});
console.log(Math.max(most, workDone()));
