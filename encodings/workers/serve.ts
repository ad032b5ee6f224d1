import { parentPort } from "node:worker_threads";
import type { Answer, Formula } from "../formula.js";

// Both solvers print when they fail, and the failure reaches the other thread as an error anyway.
console.log = console.warn = console.error = () => {};

/** Says that this thread is ready, and then answers each formula that it is sent. */
export function serve(solve: (formula: Formula) => Answer): void {
  parentPort?.on("message", (formula: Formula) => parentPort?.postMessage(solve(formula)));
  parentPort?.postMessage("ready");
}
