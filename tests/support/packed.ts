import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { root, scratchFolder } from "./paths.js";

const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: "utf8" });

/** Unpacks the built package into a project of its own, which borrows the installed dependencies. */
export function installPacked() {
  const folder = scratchFolder();
  // Packing a copy keeps the "prepare" script from rebuilding what other tests are running.
  const copy = join(folder, "copy");
  const { files } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const tops = new Set(files.map((pattern) => pattern.split("/")[0]));
  for (const part of [...tops, "package.json", "README.md", "LICENSE"]) {
    cpSync(join(root, part), join(copy, part), { recursive: true });
  }
  run(copy, "npm", "pkg", "delete", "scripts");
  const tarball = run(copy, "npm", "pack", "--silent").trim();
  const project = join(folder, "project");
  const installed = join(project, "node_modules", "seqcheck");
  mkdirSync(installed, { recursive: true });
  run(installed, "tar", "xzf", join(copy, tarball), "--strip-components=1");
  symlinkSync(join(root, "node_modules"), join(installed, "node_modules"));
  return { project, installed };
}
