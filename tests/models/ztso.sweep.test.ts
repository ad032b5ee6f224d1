import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { litmus } from "../../src/explore/index.js";
import { testsOf } from "../litmus/corpus.js";
import { fixture, hasCorpus } from "../support/paths.js";

test.skipIf(!hasCorpus)("ztso leaves the states that herd7 does", async () => {
  const text = readFileSync(fixture("ztso", "forbidden.txt"), "utf8");
  const lines = [...text.matchAll(/^(\d+): (.*)/gm)];
  const forbidden = new Map(
    lines.map(([, index, lost]) => [Number(index), lost.split(" ").map(Number)]),
  );
  expect(forbidden.size).toBeGreaterThan(200);
  for (const [index, { file, text, states }] of testsOf("riscv").entries()) {
    if (index % 10 !== 0) continue;
    const left = states.toSorted().filter((_, state) => !forbidden.get(index)?.includes(state));
    expect((await litmus(text, { model: "ztso" })).states.toSorted(), file).toEqual(left);
  }
});
