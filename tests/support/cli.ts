import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { root } from "./paths.js";

export const bin = join(root, "dist", "bin", "seqcheck.cjs");
if (!existsSync(bin))
  throw new Error("This test runs the built command. Run `npm run build` first.");

/** Runs the built command. `options` are those of spawnSync, such as `input` and `env`. */
export function seqcheck(args, options = {}) {
  const defaults = { cwd: root, encoding: "utf8", timeout: 100_000, maxBuffer: 2 ** 28 };
  const { status, stdout, stderr } = spawnSync(process.execPath, [bin, ...args], {
    ...defaults,
    ...options,
  });
  return { status, stdout, stderr };
}

export function jsonLines(text) {
  return text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
}
