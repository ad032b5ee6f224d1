// Loaded into workers through NODE_OPTIONS. It watches what they send, and ends them on cue.
import { appendFileSync, readFileSync } from "node:fs";

const { FATAL_START, FATAL_RESULT, RESULT_LOG } = process.env;
const send = process.send?.bind(process);
const die = () => process.kill(process.pid, "SIGKILL");
let sent = 0;

/** From its second result on, a worker waits for another, however slowly that one starts. */
function logResult() {
  appendFileSync(RESULT_LOG, `${process.pid}\n`);
  const isAlone = () => new Set(readFileSync(RESULT_LOG, "utf8").trim().split("\n")).size < 2;
  if (++sent !== 2) return;
  for (const limit = Date.now() + 30_000; isAlone() && Date.now() < limit;) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  }
}

if (send) {
  if (FATAL_START) die();
  process.send = (message, ...rest) => {
    for (const { result } of Array.isArray(message) ? message : []) {
      if (result && RESULT_LOG) logResult();
      if (result && `${result.name} ${result.model}` === FATAL_RESULT) die();
    }
    return send(message, ...rest);
  };
}
