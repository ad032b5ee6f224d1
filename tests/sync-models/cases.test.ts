import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { check, parseTraces } from "../../src/index.js";
import { fixture } from "../support/paths.js";

const cases = readdirSync(fixture("sync-models"))
  .flatMap((file) => parseTraces(readFileSync(fixture("sync-models", file))))
  .flatMap((history) =>
    [...history.expectations[0].text.matchAll(/(\S+)=(OK|NO)/g)].map(([, model, answer]) => [
      model,
      answer,
      history.name,
      history,
    ]),
  );

test.each(cases)("%s says %s to: %s", async (model, answer, _, history) => {
  const { verdict } = await check(history, { model });
  expect(verdict).toBe(answer === "OK" ? "consistent" : "inconsistent");
});
