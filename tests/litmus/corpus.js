// The litmus tests of the corpus, each with the `states` and `observation` that are expected of it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";

export const SETS = ["riscv", "riscv-mixed", "aarch64", "aarch64-mixed", "x86", "slow"];

const corpus =
  process.env.SEQCHECK_CORPUS ?? fileURLToPath(new URL("../../../shared/traces", import.meta.url));

export function testsOf(set) {
  const lines = gunzipSync(readFileSync(join(corpus, "litmus", `${set}.jsonl.gz`))).toString();
  return lines
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
}

/** What a result and an expectation must agree on. */
export function answerOf({ observation, states }) {
  return { observation, states: states.toSorted() };
}
