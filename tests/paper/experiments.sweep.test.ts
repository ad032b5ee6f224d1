import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { seqcheck } from "../support/cli.js";
import { root, scratchFolder } from "../support/paths.js";

test.each([
  ["valid", "consistent"],
  ["invalid", "inconsistent"],
])("one pipe makes the experiment on %s traces of a user's protocol", (only, verdict) => {
  const protocol = join(root, "examples", "write-through.js");
  const shapes = ["--threads", "2,3", "--ops", "10", "--runs", "3", "--only", only];
  const input = seqcheck(["simulate", "--protocol", protocol, ...shapes]).stdout;
  const path = join(scratchFolder(), "plot.svg");
  const options = ["--strategy", "dbcop", "--repeat", "3", "--csv", "--svg", path];
  const [header, ...lines] = seqcheck(["compare", "-", ...options], { input })
    .stdout.trimEnd()
    .split("\n");
  expect(header).toMatch(/,conflicts,runs,median_ms,min_ms,max_ms$/);
  expect(lines).toEqual(Array(6).fill(expect.stringMatching(`,${verdict},.*,3(,[\\d.]+){3}$`)));
  const svg = readFileSync(path, "utf8");
  expect(svg).toMatch(/^<svg [^]*Time by operations[^]*Time by threads[^]*Traces solved/);
  expect(svg.match(/aria-roledescription="rule mark"/g)).toHaveLength(4);
});
