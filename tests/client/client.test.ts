import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { check } from "../../src/api/check.js";
import { parseTraces } from "../../src/formats/parse.js";
import { clientProgram } from "../../src/simulator/client/client-program.js";
import { seqcheck } from "../support/cli.js";
import { operationsOf } from "../support/histories.js";
import { scratchFolder } from "../support/paths.js";
import { installed } from "../support/programs.js";

const model = process.arch === "x64" ? "tso" : "pow";

/** Compiles a client, which must give no warning, and returns the traces that it prints. */
function runClient(options) {
  const folder = scratchFolder();
  const [source, program] = [join(folder, "client.c"), join(folder, "client")];
  writeFileSync(source, seqcheck(["client", ...options.split(" ")]).stdout);
  const flags = ["-O2", "-pthread", "-Wall", "-Wextra", "-pedantic"];
  const compiled = spawnSync("cc", [...flags, source, "-o", program], { encoding: "utf8" });
  expect(compiled).toMatchObject({ status: 0, stderr: "" });
  const ran = spawnSync(program, { timeout: 60_000, maxBuffer: 2 ** 26 });
  expect(ran.status).toBe(0);
  return parseTraces(ran.stdout);
}

const kindsIn = (history) => new Set(operationsOf(history).map(({ kind }) => kind));
/** The test itself, without what its loads returned. */
const programOf = (history) =>
  operationsOf(history).map(({ kind, addr, value }) => [kind, addr, kind === "write" && value]);

describe.skipIf(!installed("cc"))("the compiled client", () => {
  test(`prints traces of the right shape, which are ${model}`, { tags: "sweep" }, async () => {
    const histories = runClient(
      "--threads 3 --ops 200 --locations 5 --runs 20 --fences 5 --atomics 5",
    );
    expect(histories).toHaveLength(20);
    for (const history of histories) {
      expect(kindsIn(history)).toEqual(new Set(["read", "write", "rmw", "fence"]));
      const stores = operationsOf(history).filter(({ kind }) => kind === "write" || kind === "rmw");
      expect(new Set(stores.map(({ addr, value }) => `${addr} ${value}`)).size).toBe(stores.length);
      expect(await check(history, { model })).toMatchObject({
        verdict: "consistent",
        stats: { operations: 600, threads: 3, addresses: 5 },
      });
    }
  });

  test("names each trace by the command that repeats its test", () => {
    const [first, second] = runClient("--threads 2 --seed 7 --runs 2");
    const [again] = runClient(second.name.replace("seqcheck client ", ""));
    expect(programOf(again)).toEqual(programOf(second));
    expect(programOf(first)).not.toEqual(programOf(second));
    expect(kindsIn(first)).toEqual(new Set(["read", "write"]));
  });

  test(
    "draws a mix for each seed of a swarm, and keeps what is given",
    { tags: "sweep" },
    async () => {
      const histories = runClient("--threads 2 --swarm --fences 0 --runs 12");
      expect(new Set(histories.map(({ length }) => length)).size).toBeGreaterThan(2);
      expect(new Set(histories.map((history) => kindsIn(history).has("rmw"))).size).toBe(2);
      for (const history of histories) {
        expect(kindsIn(history)).not.toContain("fence");
        expect(await check(history, { model })).toMatchObject({ verdict: "consistent" });
      }
      const [again] = runClient(histories[7].name.replace("seqcheck client ", ""));
      expect(programOf(again)).toEqual(programOf(histories[7]));
    },
  );

  test.each(["--threads 64 --runs 3", "--threads 1 --ops 1 --locations 1 --stores 0 --seed 0"])(
    "finishes with %s",
    async (options) => {
      const verdicts = runClient(options).map((history) => check(history, { model }));
      for (const { verdict } of await Promise.all(verdicts)) expect(verdict).toBe("consistent");
    },
  );
});

test("prints the C program that was released, so that a seed keeps its test", () => {
  const digest = createHash("sha256").update(clientProgram({ fences: 5, seed: 3 }));
  expect(digest.digest("hex")).toMatch(/^3ec637596745bc91/);
});

test.each([
  "--threads 0",
  "--ops many",
  "--fences 60 --atomics 60",
  "--protocol mesi",
  "out.c",
  "--target riscv32 --base 8000_000g",
])("refuses %s", { tags: "sweep" }, (options) => {
  expect(seqcheck(["client", ...options.split(" ")])).toMatchObject({ status: 2, stdout: "" });
});
