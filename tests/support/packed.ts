import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, scratchFolder } from "./paths.js";

const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: "utf8" });

let packed;

function pack() {
  // Packing a copy keeps the "prepare" script from rebuilding what other tests are running.
  const copy = scratchFolder();
  const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const tops = new Set(manifest.files.map((pattern) => pattern.split("/")[0]));
  for (const part of [...tops, "README.md", "LICENSE"]) {
    cpSync(join(root, part), join(copy, part), { recursive: true });
  }
  writeFileSync(join(copy, "package.json"), JSON.stringify({ ...manifest, scripts: undefined }));
  return readFileSync(join(copy, run(copy, "npm", "pack", "--silent").trim()));
}

/** Unpacks the built package into a project of its own, which borrows the installed dependencies. */
export function installPacked() {
  const folder = scratchFolder();
  const tarball = join(folder, "seqcheck.tgz");
  writeFileSync(tarball, (packed ??= pack()));
  const project = join(folder, "project");
  const installed = join(project, "node_modules", "seqcheck");
  mkdirSync(installed, { recursive: true });
  run(installed, "tar", "xzf", tarball, "--strip-components=1");
  symlinkSync(join(root, "node_modules"), join(installed, "node_modules"));
  return { project, installed, tarball };
}
