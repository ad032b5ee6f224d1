import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { installed } from "../support/programs.js";
import { MONITORS, testMonitors } from "./monitors.js";

// The build takes far longer than the runs.
const UNOPTIMISED = ["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"];

describe.skipIf(!installed("verilator"))("under Verilator, a monitor", () => {
  testMonitors(
    (sources, xlen, folder) => {
      const flags = ["--binary", "--top-module", "bench", `-GXLEN=${xlen}`, "--Mdir", folder];
      execFileSync("verilator", [...flags, ...UNOPTIMISED, ...sources], { stdio: "pipe" });
      return join(folder, "Vbench");
    },
    [["stack-4.log.gz", 64]],
  );

  test.each(MONITORS)("gives no warning: %s", (file) => {
    const linted = spawnSync("verilator", ["--lint-only", "-Wall", file], { encoding: "utf8" });
    expect(linted).toMatchObject({ status: 0, stderr: "" });
  });
});
