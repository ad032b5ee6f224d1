import { spawnSync } from "node:child_process";
import { cpSync, existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseTraces, read, write } from "../../src/index.js";
import "../../src/regression/vitest.js";
import { simulate } from "../../src/simulator/index.js";
import { simulateOnly } from "../../src/regression/sieve.js";
import { fixture, root } from "../support/paths.js";
import { BUFFERED, project } from "./support.js";

const threads = [
  [write("x", 1), read("y", 0)],
  [write("y", 1), read("x", 0)],
];

/** The error of an assertion that must fail. */
const failureOf = (assertion) =>
  assertion.then(
    () => expect.unreachable(),
    (error) => error,
  );

test("takes every form of history, with and without not", async () => {
  for (const history of [threads, { threads }, parseTraces(BUFFERED)[0]]) {
    await expect(history).toBeConsistent("TSO");
    await expect(history).not.toBeConsistent();
  }
  await expect(Promise.resolve(threads)).resolves.toBeConsistent("tso");
});

test("fails with the explanation", async () => {
  const { message, stack } = await failureOf(expect(threads).toBeConsistent());
  expect(stack).toContain("matcher.test.ts");
  expect(message).toMatch(
    /^expected the history to be consistent, but it is inconsistent under sc/,
  );
  expect(message).toMatch(/store buffering[^]*M\[x\] := 1[^]*program order/i);
  expect((await failureOf(expect(threads).not.toBeConsistent("tso"))).message).toContain(
    "but it is consistent under tso",
  );
});

test("takes a simulated run, under its own model by default", async () => {
  const buffered = simulate({ protocol: "mesi", core: "tso", ops: 200 });
  await expect(buffered).toBeConsistent();
  await expect(buffered).not.toBeConsistent("sc");
  await expect(buffered.history).not.toBeConsistent();
});

test("shows the protocol's events behind a simulated violation", async () => {
  const faulty = { protocol: "mesi", fault: "stale-fill" };
  const { value: run } = await simulateOnly("invalid", faulty).next();
  for (const subject of [run, run.history]) {
    const { message } = await failureOf(expect(subject).toBeConsistent());
    expect(message).toContain(run.history.name);
    expect(message).toMatch(/program order[^]*cache \d[^]*Inv/);
  }
});

test("fails either way on unknown and on bad input", async () => {
  for (const assertion of [expect(threads), expect(threads).not]) {
    expect((await failureOf(assertion.toBeConsistent("sc", { timeoutMs: 0 }))).message).toContain(
      "it is unknown under sc",
    );
    expect((await failureOf(assertion.toBeConsistent("x86"))).message).toContain("unknown model");
  }
  expect((await failureOf(expect("text").not.toBeConsistent())).name).toBe("InputError");
});

test("cannot pass as an asymmetric matcher", () => {
  expect(() => expect(threads).toEqual(expect.not.toBeConsistent("tso"))).toThrow(
    "no asymmetric matcher",
  );
});

// `npm ci --prefix fixtures/vitest-ends` installs the two ends of the peer range.
const end = (name) => fixture("vitest-ends", "node_modules", name);

test.for([
  ["the project's Vitest", join(root, "node_modules", "vitest")],
  ["the oldest Vitest", end("vitest-oldest")],
  ["the newest Vitest", end("vitest-newest")],
])(
  "is typed for a consumer on %s, and a forgotten await fails the test",
  { tags: "sweep" },
  ([, vitest], { skip }) => {
    skip(!existsSync(vitest), "it is not installed");
    const { cwd, path, text } = project({
      "package.json": '{ "type": "module" }',
      "tsconfig.json": JSON.stringify({
        compilerOptions: {
          module: "NodeNext",
          target: "ES2022",
          strict: true,
          noEmit: true,
          skipLibCheck: true,
        },
      }),
      "user.test.ts": `
      import { expect, test } from "vitest";
      import { read, write } from "seqcheck";
      import "seqcheck/vitest";
      const good = [[write("x", 1), read("x", 1)]];
      const bad = [[write("x", 1), read("x", 0)]];
      test("awaited", async () => {
        const assertion: Promise<void> = expect(good).toBeConsistent("tso", { timeoutMs: 60_000 });
        await assertion;
        // @ts-expect-error: no such model
        await expect(expect(good).toBeConsistent("x86")).rejects.toThrow();
      });
      test("resolved", () => expect(Promise.resolve(good)).resolves.toBeConsistent());
      test("returned", () => expect(bad).not.toBeConsistent());
      test("forgotten and wrong", () => void expect(bad).toBeConsistent());
      test("forgotten and right", () => void expect(good).toBeConsistent());
      test("forgotten and soft", () => void expect.soft(bad).toBeConsistent());`,
    });
    for (const part of ["package.json", "dist/src", "dist/encodings"]) {
      cpSync(join(root, part), path(`node_modules/seqcheck/${part}`), { recursive: true });
    }
    symlinkSync(join(root, "node_modules/@dagrejs"), path("node_modules/@dagrejs"), "junction");
    symlinkSync(vitest, path("node_modules/vitest"), "junction");
    const tool = (script, ...args) =>
      spawnSync(process.execPath, [script, ...args], {
        cwd,
        encoding: "utf8",
      });

    expect(tool(join(root, "node_modules/typescript/bin/tsc"))).toMatchObject({
      stdout: "",
      status: 0,
    });
    tool("node_modules/vitest/vitest.mjs", "run", "--reporter=json", "--outputFile=results.json");
    const [{ assertionResults }] = JSON.parse(text("results.json")).testResults;
    expect(assertionResults.map(({ status }) => status)).toEqual([
      "passed",
      "passed",
      "passed",
      "failed",
      "failed",
      "failed",
    ]);
    expect(assertionResults[3].failureMessages[0]).toMatch(
      /was not awaited[^]*inconsistent under sc/,
    );
  },
);
