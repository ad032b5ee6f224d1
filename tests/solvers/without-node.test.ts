import { expect, test, vi } from "vitest";
import { AUTO } from "../../src/decide/strategies/tuning.js";
import { check, InputError } from "../../src/index.js";
import { hardCases } from "./support.js";

vi.mock("../../encodings/spawn.js", () => import("../../encodings/spawn.browser.js"));

test.each(["wsc+enum", "ccm+enum"])("%s says that it needs Node", async (strategy) => {
  const error = await check(hardCases[0].history, { strategy }).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain("need Node.js");
});

test("auto goes on with its own search where it would have asked Z3", async () => {
  // Saturate and turn to the solver before the first step.
  Object.assign(AUTO, { conflictsInStall: -Infinity, wasteBeforeSaturation: -1 });
  const stages = new Set();
  for (const { history, expected } of hardCases.slice(0, 6)) {
    const { verdict } = await check(history, { onProgress: ({ stage }) => stages.add(stage) });
    expect(verdict).toBe(expected);
  }
  expect(stages).toContain("solverStart");
});
