import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { bin, jsonLines, seqcheck } from "../support/cli.js";
import { scratchFolder } from "../support/paths.js";

export const GOOD = "0: M[0] := 1\n1: M[0] == 1\ncheck\n";
/** TSO, but not SC. */
export const BUFFERED = "0: M[0] := 1\n0: M[1] == 0\n1: M[1] := 1\n1: M[0] == 0\ncheck\n";
export const DAMAGED = "0: M[0] := 1\n1: M[0] = 1\ncheck\n";

/** A folder with these files, and the command run from it. */
export function project(files = {}) {
  const cwd = scratchFolder();
  const path = (name) => join(cwd, name);
  const put = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  };
  for (const [name, content] of Object.entries(files)) put(name, content);
  const run = (args, env = {}) =>
    seqcheck(["test", ...args], { cwd, env: { ...process.env, ...env } });
  return {
    cwd,
    path,
    put,
    run,
    text: (name) => readFileSync(path(name), "utf8"),
    json(args, env = {}) {
      const { status, stdout, stderr } = run(["--json", ...args], env);
      return { status, stderr, results: stdout ? jsonLines(stdout) : [] };
    },
    /** Runs a command line in sh, with seqcheck on the path. */
    shell(line) {
      const script = `#!/bin/sh\nexec "${process.execPath}" "${bin}" "$@"\n`;
      mkdirSync(path(".bin"), { recursive: true });
      writeFileSync(path(".bin/seqcheck"), script, { mode: 0o755 });
      const env = { ...process.env, PATH: path(".bin") + delimiter + process.env.PATH };
      return spawnSync("sh", ["-c", line], { cwd, env, encoding: "utf8" });
    },
    start(args) {
      const child = spawn(process.execPath, [bin, "test", ...args], { cwd });
      onTestFinished(() => void child.kill());
      const output = { stdout: "", stderr: "" };
      for (const stream of ["stdout", "stderr"]) {
        child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
      }
      return { child, output, status: once(child, "close").then(([status]) => status) };
    },
  };
}

/** A sorted line for each result, such as "a.axe#0 sc pass". */
export function outline(results) {
  const subject = ({ file, index, seed }) =>
    file ? [file, index].filter((part) => part !== undefined).join("#") : `seed ${seed}`;
  return results
    .map((result) => [subject(result), result.model, result.status].filter(Boolean).join(" "))
    .sort();
}
