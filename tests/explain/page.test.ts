import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { check, explain, InputError, read, render, write } from "../../src/index.js";
import { csvField, dotString, markupText, terminalText } from "../../src/report/escape.js";
import { Page } from "../../src/report/html/page.js";
import { seqcheck } from "../support/cli.js";
import { scratchFolder } from "../support/paths.js";
import { tracesOf } from "./support.js";

const BUFFERING =
  "0: M[x] := 1 # a remark\n0: M[y] == 0\n0: M[z] := 1\n1: M[y] := 1\n1: M[x] == 0\n";
const onPath = (name) =>
  `${process.env.PATH}`
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
const executablePath = onPath("chromium");

function report(files, input) {
  const path = join(scratchFolder(), "report.html");
  seqcheck(["check", ...files, "--html", path], { input });
  return path;
}

test("each escaper leaves only text", () => {
  expect(terminalText("a\x1b[0m\r\n\u202eé")).toBe("a\\x1b[0m\\x0d\\x0a\\u202eé");
  expect(markupText('<a b="c">&\n\0')).toBe("&#60;a b=&#34;c&#34;&#62;&#38;\n\\x00");
  expect(dotString('"\\', "&lt;")).toBe('"\\"\\\\\\n&amp;lt;"');
  expect(["=1+1", 'a,"b"', "plain"].map(csvField)).toEqual(["'=1+1", '"a,""b"""', "plain"]);
});

test("source lines come from a compressed file, and are written anew for standard input", () => {
  const path = join(scratchFolder(), "trace.gz");
  writeFileSync(
    path,
    gzipSync(Buffer.from(`\ufeff${BUFFERING.replaceAll("\n", "\r\n")}`, "utf16le")),
  );
  expect(readFileSync(report([path]), "utf8")).toContain(
    "<th>1</th><td>0: M[x] := 1 # a remark</td>",
  );
  expect(readFileSync(report(["-"], BUFFERING), "utf8")).toContain(
    "<th>3</th><td>0: M[z] := 1</td>",
  );
});

test("the page stays small for thousands of violations, and draws each pattern", async () => {
  const [buffering, passing] = tracesOf("explain", "patterns.axe");
  const page = new Page();
  const result = await explain(buffering);
  for (let count = 0; count < 5000; count++) page.add(buffering, result);
  page.add(passing, await explain(passing));
  const html = page.html();
  expect(html).toContain("5,001 traces: 5,001 inconsistent");
  expect(html).toContain("Message passing.");
  expect(html.length).toBeLessThan(400_000);
});

test("the page stays small for a long trace", { tags: "sweep" }, () => {
  const padding = Array.from({ length: 100_000 }, (_, at) => `0: M[p] := ${at + 1}\n`).join("");
  const html = readFileSync(report(["-"], padding + BUFFERING), "utf8");
  expect(html).toContain("line 100001");
  expect(html.length).toBeLessThan(20_000);
});

test.skipIf(!onPath("dot"))("Graphviz draws a file of several graphs", () => {
  const buffering =
    "0: M[1] == 2\n0: M[0] := 1\n2: M[1] := 1\n2: M[0] == 1\n2: { M[1] == 1; M[1] := 2 }\ncheck\n";
  const files = ["-", "fixtures/explain/patterns.axe"];
  const { stdout } = seqcheck(["check", ...files, "--dot", "-"], { input: buffering.repeat(2) });
  const drawn = spawnSync("dot", ["-Tsvg"], { input: stdout, encoding: "utf8" });
  expect(drawn).toMatchObject({ status: 0, stderr: "" });
  expect(drawn.stdout.match(/<svg/g)).toHaveLength(12);
  expect(drawn.stdout).toContain(">reads from<");
});

test("a run that ends early leaves the old report whole", () => {
  const path = report(["-"], BUFFERING);
  const old = readFileSync(path, "utf8");
  const { status } = seqcheck(["check", "-", "--html", path, "--dot", join(path, "no", "folder")]);
  expect(status).toBe(2);
  expect(readFileSync(path, "utf8")).toBe(old);
});

test("the library renders any result in each format", async () => {
  const history = [
    [write("x", 1), read("y", 0)],
    [write("y", 1), read("x", 0)],
  ];
  const explained = await explain(history);
  expect(render(history, explained)).toMatch(
    /^inconsistent under sc, 4 operations\n {2}Store buffering/,
  );
  expect(render(history, explained, "html")).toMatch(/^<!doctype html>[^]*<svg[^]*operation 3/);
  expect(render(history, explained, "dot")).toMatch(/^digraph[^]*op1 -> op2/);
  expect(render(history, await check(history))).toContain("-> operation 2");

  const allowed = await check(history, { model: "tso" });
  expect(render(history, allowed)).toBe("consistent under tso, 4 operations\n");
  expect(render(history, allowed, "html")).not.toContain("undefined");
  expect(render(history, allowed, "dot")).toBe("");
  expect(() => render(history, allowed, "pdf")).toThrow(InputError);
  expect(() => render([history[0]], allowed)).toThrow(InputError);
});

describe.skipIf(!executablePath)("in Chromium", { tags: "sweep" }, () => {
  let browser;
  beforeAll(async () => void (browser = await chromium.launch({ executablePath })), 120_000);
  afterAll(() => browser?.close(), 60_000);

  async function open(path) {
    const page = await browser.newPage({ offline: true });
    const events = [];
    page.on(
      "request",
      (request) => request.url().startsWith("file:") || events.push(request.url()),
    );
    page.on("pageerror", (error) => events.push(error.message));
    page.on("console", (message) => events.push(message.text()));
    await page.goto(pathToFileURL(path).href);
    return { page, events };
  }

  test("steps, arrows, operations and source lines are linked, and no label hides anything", async () => {
    const { page, events } = await open(
      report(["fixtures/explain/patterns.axe", "fixtures/paper/tests.axe"]),
    );
    expect(await page.locator("h1").textContent()).toBe("13 traces: 1 consistent, 12 inconsistent");
    await page.getByRole("link", { name: "IRIW" }).click();
    const section = page.locator("section:target");
    expect(await section.locator(".lane").count()).toBe(4);

    await section.locator("li").nth(2).hover();
    expect(await section.locator(".label.lit").allTextContents()).toEqual(["3overwritten by"]);
    expect(await section.locator(".operation.lit .place").allTextContents()).toEqual([
      "line 22",
      "line 24",
    ]);
    expect(await section.locator("tr.lit td").allTextContents()).toEqual([
      "1: M[y] := 1",
      "2: M[y] == 0",
    ]);
    await section.locator(".label").first().hover();
    expect(await page.locator("li.lit").allTextContents()).toEqual([
      "1line 21 → line 23 reads from",
    ]);

    const overlaps = await page.locator("svg").evaluateAll((figures) =>
      figures.flatMap((figure) => {
        const shapes = [...figure.querySelectorAll(".label, .operation")];
        const meet = (one, other) =>
          one.left < other.right &&
          other.left < one.right &&
          one.top < other.bottom &&
          other.top < one.bottom;
        return shapes
          .filter((one, index) =>
            shapes
              .slice(0, index)
              .some((other) => meet(one.getBoundingClientRect(), other.getBoundingClientRect())),
          )
          .map((shape) => shape.textContent);
      }),
    );
    expect(overlaps).toEqual([]);
    expect(events).toEqual([]);
  });

  test("the page follows dark mode, and on a phone only the picture is wide, until it is fitted", async () => {
    const { page, events } = await open(report(["fixtures/explain/patterns.axe"]));
    const background = () =>
      page
        .locator("section")
        .first()
        .evaluate((node) => node.ownerDocument.defaultView.getComputedStyle(node).backgroundColor);
    expect(await background()).toBe("rgb(255, 255, 255)");
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await background()).toBe("rgb(22, 27, 34)");

    await page.setViewportSize({ width: 390, height: 800 });
    const overflow = (locator) => locator.evaluate((node) => node.scrollWidth - node.clientWidth);
    const section = page.locator("section", { hasText: "IRIW. Minimal core" });
    expect(await overflow(page.locator("html"))).toBe(0);
    expect(await overflow(section.locator(".picture"))).toBeGreaterThan(0);
    await section.getByLabel("Fit to the window").check();
    expect(await overflow(section.locator(".picture"))).toBe(0);
    expect(events).toEqual([]);
  });

  test("markup in names and comments stays text", async () => {
    const markup = "</title></svg></script><u><script>console.log(1)</script>";
    const path = join(scratchFolder(), "<u>.axe");
    writeFileSync(
      path,
      `# ${markup}\n${BUFFERING.replaceAll("M[x]", 'M["<u>"]').replace("a remark", markup)}`,
    );
    const { page, events } = await open(report([path]));
    expect(await page.locator("u").count()).toBe(0);
    expect(await page.locator("script").count()).toBe(1);
    expect(await page.locator("h2").textContent()).toContain(markup);
    expect(await page.locator(".source").textContent()).toContain(markup);
    expect(await page.locator(".operation text").first().textContent()).toBe('M["<u>"] := 1');
    expect(events).toEqual([]);
  });
});
