import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { explainBriefly } from "../../src/explain/explain.js";
import { check, parseTraces, render } from "../../src/index.js";
import { corpus, hasCorpus } from "../support/paths.js";

async function explained(name, start = "") {
  const [history] = parseTraces(start + gunzipSync(readFileSync(corpus("rtl", `${name}.log.gz`))));
  return { history, ...(await explainBriefly(history, await check(history, { model: "rvwmo" }))) };
}

describe.skipIf(!hasCorpus)("the bugs of a real design", () => {
  test.each([
    ["amo-acquire-random", "lost store"],
    ["byte-enable", "torn value"],
    ["byte-enable.commits", "torn value"],
    ["fence", "store buffering"],
    ["reservation", "broken atomicity"],
  ])("%s shows as %s in a small core", async (name, pattern) => {
    const result = await explained(name);
    expect(result).toMatchObject({ pattern, minimal: true });
    expect(result.core.length).toBeLessThanOrEqual(10);
  });

  test("a lost invalidation is blamed on its load", async () => {
    const { history, stale } = await explained("lost-invalidation");
    expect(history.line(stale[0].load)).toBe(24982);
  });

  test("a stale load of a C program fits a screen", async () => {
    const start = readFileSync(corpus("rtl", "stale-fill-c.init.axe"), "utf8");
    const { history, ...result } = await explained("stale-fill-c", start);
    const text = render(history, result);
    expect(text).toMatch(/line 207308 .* misses the store of line 207178[^]*sync/);
    expect(text.split("\n").length).toBeLessThanOrEqual(42);
  });
});
