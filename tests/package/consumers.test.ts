import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { installPacked } from "../support/packed.js";
import { root } from "../support/paths.js";
import { installed } from "../support/programs.js";

const tool = (name) => join(root, "node_modules", ".bin", name);
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });
const BUFFERING = '[[write("x", 1), read("y", 0)], [write("y", 1), read("x", 0)]]';

test("CommonJS and Jest projects can use the package as it is", { tags: "sweep" }, () => {
  const { project } = installPacked();
  writeFileSync(join(project, "package.json"), "{}");
  writeFileSync(
    join(project, "use.test.js"),
    `const { check, explain, parseTraces, read, verify, write } = require("seqcheck");
    const { explore } = require("seqcheck/explore");
    const { simulate } = require("seqcheck/simulator");
    test("seqcheck", async () => {
      expect(verify(${BUFFERING}, await explain(${BUFFERING}))).toBe(true);
      const { history } = simulate({ protocol: "mesi" });
      expect((await check(history, { strategy: "wsc+enum", solver: "sat" })).verdict).toBe("consistent");
      expect((await check(parseTraces("0: M[0] == 1")[0], { model: "pow" })).verdict).toBe("inconsistent");
      expect((await explore({ threads: [function* (m) { return yield* m.load("x"); }] })).outcomes).toEqual([[0]]);
    });`,
  );
  const jest = spawnSync(tool("jest"), ["--no-cache"], { cwd: project, encoding: "utf8" });
  expect(jest.stderr).toContain("1 passed");
  const script = `const { checkSC, read, write } = require("seqcheck"); checkSC(${BUFFERING}).then((result) => console.log(result.verdict))`;
  expect(run(project, process.execPath, "-e", script)).toBe("inconsistent\n");
});

test("publint and attw find nothing wrong with the packed package", { tags: "sweep" }, () => {
  const { project, tarball } = installPacked();
  expect(run(project, tool("publint"), "--strict", "--level", "warning", tarball)).toContain(
    "All good",
  );
  expect(run(project, tool("attw"), "--no-definitely-typed", tarball)).toContain(
    "No problems found",
  );
});

const executablePath = installed("chromium");

const PAGE_SCRIPT = `
import { check, explain, parseTraces, readTraces, render, verify } from "seqcheck";
const refusal = (work) => (async () => work())().then(() => "no error", (error) => error.message);
globalThis.findings = (async () => {
  const [history] = parseTraces("0: M[0] := 1\\n0: M[1] == 0\\n1: M[1] := 1\\n1: M[0] == 0");
  const [repeating] = parseTraces("thread,op,addr,value\\n0,store,0,1\\n1,store,0,1\\n2,load,0,1");
  const [racing] = parseTraces("0: M[0] := 1\\n1: M[0] := 2\\n2: M[0] == 1\\n3: M[0] == 2");
  const explained = await explain(history);
  return {
    verdicts: [(await check(history, { model: "tso" })).verdict, (await check(repeating)).verdict],
    proved: verify(history, explained),
    text: render(history, explained, "text"),
    reading: await refusal(() => readTraces("trace.axe").next()),
    solving: await refusal(() => check(racing, { strategy: "wsc+enum" })),
  };
})();`;

const BUNDLERS = {
  esbuild(project) {
    run(project, tool("esbuild"), "main.js", "--bundle", "--format=esm", "--outfile=dist/main.js");
    writeFileSync(join(project, "dist", "index.html"), readFileSync(join(project, "index.html")));
  },
  vite: (project) => run(project, tool("vite"), "build"),
};

test.skipIf(!executablePath).each(Object.keys(BUNDLERS))(
  "the main entry runs in Chromium, bundled by %s",
  { tags: "sweep" },
  async (bundler) => {
    const { project } = installPacked();
    writeFileSync(join(project, "main.js"), PAGE_SCRIPT);
    writeFileSync(
      join(project, "index.html"),
      '<!doctype html><script type="module" src="/main.js"></script>',
    );
    BUNDLERS[bundler](project);
    const server = createServer(({ url }, response) => {
      const path = join(project, "dist", url);
      response.writeHead(existsSync(path) ? 200 : 404, {
        "content-type": url.endsWith(".js") ? "text/javascript" : "text/html",
      });
      response.end(existsSync(path) ? readFileSync(path) : "");
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    const browser = await chromium.launch({ executablePath });
    onTestFinished(() => browser.close().finally(() => server.close()));
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/index.html`);
    expect(await page.evaluate("findings")).toEqual({
      verdicts: ["consistent", "consistent"],
      proved: true,
      text: expect.stringContaining("Store buffering"),
      reading: expect.stringContaining("Node"),
      solving: expect.stringContaining("Node"),
    });
  },
);
