// When V8 itself runs out of memory, it aborts, and no code in the process can say why. So under a
// tight limit the command runs in a child process, and this one looks on.
import { spawn } from "node:child_process";
import { EXIT_BAD_INPUT, EXIT_UNKNOWN } from "./command.js";
import { printAside, printProblem } from "./output.js";

const PASSED_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const CRASH_SIGNALS = ["SIGABRT", "SIGTRAP", "SIGSEGV", "SIGILL", "SIGBUS"];
/** How V8, Node and the C++ library begin their last words. */
const CRASH_REPORT =
  /^\n*(?:#\n# Fatal|<--- Last few GCs|FATAL ERROR|terminate called| *# .*\[\d+\]: )/m;

export function supervise(script: string, limitBytes: number): void {
  const args = process.argv.slice(2);
  const stdio: (number | "pipe")[] = [0, 1, "pipe"];
  for (const arg of args) {
    const descriptor = Number(/\/dev\/fd\/(\d+)$/.exec(arg)?.[1]);
    if (descriptor > 2) stdio[descriptor] = descriptor;
  }
  const child = spawn(process.execPath, [...process.execArgv, script, ...args], {
    stdio: Array.from(stdio, (descriptor) => descriptor ?? "ignore"),
    // The C library would set aside 64 MB of addresses for each thread.
    env: { MALLOC_ARENA_MAX: "1", ...process.env, SEQCHECK_SUPERVISED: "1" },
  });
  for (const signal of PASSED_SIGNALS) process.on(signal, () => child.kill(signal));

  let report = "";
  child.stderr?.setEncoding("utf8").on("data", (text: string) => {
    const start = report ? 0 : (CRASH_REPORT.exec(text)?.index ?? text.length);
    printAside(text.slice(0, start));
    report += text.slice(start);
  });
  child.on("error", (error) => {
    printProblem(error.message);
    process.exit(EXIT_BAD_INPUT);
  });
  child.on("close", (code, signal) => {
    if (signal && CRASH_SIGNALS.includes(signal)) {
      const limit = `${Math.round(limitBytes / 2 ** 20)} MB`;
      printProblem(`out of memory: ulimit allows ${limit}, which is too little for this run`);
      process.exitCode = EXIT_UNKNOWN;
      return;
    }
    printAside(report);
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
    else process.exitCode = code as number;
  });
}
