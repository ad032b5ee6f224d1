import fc from "fast-check";
import { FULL_RUNS } from "./runs.js";

// SEED and RUNS explore further than the repeatable default.
fc.configureGlobal({
  seed: Number(process.env.SEED ?? 1979),
  numRuns: Number(process.env.RUNS ?? FULL_RUNS),
});
