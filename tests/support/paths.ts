import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const fixture = (...parts) => join(root, "fixtures", ...parts);

/** The large corpus is not in the repository. Suites that read it use `skipIf(!hasCorpus)`. */
const corpusFolder = process.env.SEQCHECK_CORPUS ?? join(root, "..", "shared", "traces");
export const corpus = (...parts) => join(corpusFolder, ...parts);
export const hasCorpus = existsSync(corpus());

/** The verdicts in an answer file: a line for each trace, starting with OK or NO. */
export function readAnswers(path) {
  const lines = readFileSync(path, "utf8").trimEnd().split("\n");
  return lines.map((line) => (line.startsWith("OK") ? "consistent" : "inconsistent"));
}

/** A folder that is removed when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "seqcheck-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
