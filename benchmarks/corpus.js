// Inputs from the corpus, which SEQCHECK_CORPUS names, and from the tools beside it.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { corpus } from "./measure.js";

export const corpusLog = (folder, name) =>
  gunzipSync(readFileSync(join(corpus, folder, `${name}.log.gz`)));

export const toolPath = (name) => join(corpus, "..", "tools", `${name}.mjs`);

/** `settings` are as on the tool's command line, such as "prog=tas T=16". */
export function fromTool(name, settings) {
  const stdio = ["ignore", "pipe", "ignore"];
  const args = [toolPath(name), ...settings.split(" ")];
  return execFileSync(process.execPath, args, { maxBuffer: Infinity, stdio });
}
