import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { bin, seqcheck } from "../support/cli.js";
import { scratchFolder } from "../support/paths.js";

function saved(name, text) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  return path;
}

test
  .skipIf(process.features.typescript)
  .each([["explore"], ["simulate", "--protocol"], ["check", "-", "--model"]])(
  "%s says what to do with TypeScript",
  (...args) => {
    const { status, stderr } = seqcheck([
      ...args,
      saved("mine.ts", "export default {} as object;"),
    ]);
    expect(status).toBe(2);
    expect(stderr).toMatch(/mine\.ts: .* does not run TypeScript.*tsc.*--import tsx/);
  },
);

test("a module that was compiled to CommonJS loads, and one that is taken for it says so", () => {
  const program = "{ threads: [(m) => m.load(0)] }";
  const compiled = saved("mine.cjs", `exports.__esModule = true; exports.default = ${program};`);
  expect(seqcheck(["explore", compiled]).stdout).toContain("holds");
  const misnamed = saved("mine.cjs", `export default ${program};`);
  expect(seqcheck(["explore", misnamed]).stderr).toContain("Name it .mjs");
});

describe.runIf(process.platform === "linux")("under ulimit -v", () => {
  const limited = (words) => [
    "-c",
    `ulimit -c 0 -v 2000000; exec "$0" ${words}`,
    process.execPath,
    bin,
  ];
  const run = (words, input) => spawnSync("bash", limited(words), { input, encoding: "utf8" });

  test("an abort inside V8 is reported as a lack of memory", () => {
    const hoarder = saved("hoarder.mjs", "for (const all = []; ; ) all.push([all.length]);");
    expect(run(`--max-old-space-size=16 "$1" explore ${hoarder}`)).toMatchObject({
      status: 3,
      stderr: "seqcheck: out of memory: ulimit allows 1953 MB, which is too little for this run\n",
    });
  });

  test("input, output, warnings and the exit code pass through", () => {
    const words = `"$1" check <(echo "0: M[0] == 1") /dev/fd/5 --solver sat 5< <(echo "0: M[0] := 1")`;
    const { status, stdout, stderr } = run(words);
    expect(status).toBe(1);
    expect(stdout).toContain("2 traces: 1 consistent, 1 inconsistent");
    expect(stderr).toContain("--solver has no effect");
    expect(run(`"$1" check -`, "0: M[0] := 1\n").status).toBe(0);
  });

  test("a signal ends both processes", async () => {
    const child = spawn("bash", limited(`"$1" check -`));
    child.stdin.write("0: M[0] := 1\ncheck\n");
    await once(child.stdout, "data");
    child.kill("SIGTERM");
    // "close" waits for all who hold the output open.
    expect(await once(child, "close")).toEqual([null, "SIGTERM"]);
  });
});
