import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { parseTraces, read, write } from "../../src/index.js";
import { fixture, readAnswers, root } from "../support/paths.js";

const answers = readAnswers(fixture("hard", "SC.txt"));
export const hardCases = parseTraces(readFileSync(fixture("hard", "tests.axe"))).map(
  (history, index) => ({ history, expected: answers[index] }),
);

export const gem5Traces = (name) => parseTraces(readFileSync(fixture("gem5", `${name}.axe`)));

/** `count` writes to one address that nothing orders, each with a reader. */
export const unorderedWrites = (count) =>
  Array.from({ length: count }, (_, index) => [write("x", index + 1), read("x", index + 1)]);

/** Clauses that put each of `holes + 1` pigeons in a hole of its own. No solver finishes for 13. */
export function pigeonholes(holes) {
  const range = (count) => [...Array(count).keys()];
  const sits = (pigeon, hole) => 1 + pigeon * holes + hole;
  const clauses = range(holes + 1).flatMap((pigeon) => [
    range(holes).map((hole) => sits(pigeon, hole)),
    ...range(pigeon).flatMap((other) =>
      range(holes).map((hole) => [-sits(pigeon, hole), -sits(other, hole)]),
    ),
  ]);
  return { variableCount: (holes + 1) * holes, clauses };
}

/** Runs an ES module in a process of its own, with the built library as `library`. */
export function runScript(source) {
  const script = `import * as library from "./dist/src/index.js";\n${source}`;
  const args = ["--expose-gc", "--input-type=module", "-e", script];
  const options = { cwd: root, encoding: "utf8", timeout: 100_000 };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
  return { status, stdout, stderr };
}
