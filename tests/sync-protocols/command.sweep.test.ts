import { expect, test } from "vitest";
import { SYNC_PROTOCOLS } from "../../src/simulator/sync/table.js";
import { jsonLines, seqcheck } from "../support/cli.js";

test.each(SYNC_PROTOCOLS)("the command catches a fault of $name", ({ name, model, faults }) => {
  const shape = "--threads 3 --ops 40 --locations 4 --runs 60 --seed 5000".split(" ");
  const fault = Object.keys(faults)[0];
  const traces = seqcheck(["simulate", "--protocol", name, "--fault", fault, ...shape]);
  expect(traces).toMatchObject({ status: 0, stderr: "" });

  const checked = seqcheck(["check", "-", "--model", model, "--json"], { input: traces.stdout });
  expect(checked.status).toBe(1);
  expect(jsonLines(checked.stdout)).toHaveLength(60);
});
