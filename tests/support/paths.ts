import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const fixture = (...parts) => join(root, "fixtures", ...parts);

/** The large corpus lies beside the repository. Suites that read it use `skipIf(!hasCorpus)`. */
export const corpus = (...parts) => join(root, "..", "shared", "traces", ...parts);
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
