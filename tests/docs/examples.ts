import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect } from "vitest";
import { bin } from "../support/cli.js";
import { root, scratchFolder } from "../support/paths.js";
import { installed } from "../support/programs.js";

/** Commands that are left out where a program that they need is missing. */
const NEEDS = {
  "examples/rtl": ["iverilog"],
  "riscv64-unknown-elf": ["riscv64-unknown-elf-gcc"],
  "./soc": ["iverilog", "riscv64-unknown-elf-gcc"],
  python3: ["python3"],
};
const canRun = (command) =>
  Object.entries(NEEDS).every(
    ([word, programs]) => !command.includes(word) || programs.every(installed),
  );

const asPattern = (shown) =>
  new RegExp(
    `^${shown
      .split(/\n?\.\.\.\n?/)
      .map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"))
      .join("[^]*")}$`,
  );

/**
 * Follows a page as a reader would, and returns how many commands it ran. A code block whose fence
 * names a file is saved. In a `console` block, each command must print what follows it, where
 * "..." stands for any text.
 */
export function followPage(page) {
  const folder = scratchFolder();
  for (const name of ["fixtures", "examples", "dist"])
    symlinkSync(join(root, name), join(folder, name));
  symlinkSync(bin, join(folder, "seqcheck"));
  const env = { ...process.env, PATH: `${folder}${delimiter}${process.env.PATH}` };
  let count = 0;
  for (const [, language, file, text] of readFileSync(join(root, page), "utf8").matchAll(
    /^```(\w+) ?(.*)\n([^]*?)^```/gm,
  )) {
    if (file) mkdirSync(dirname(join(folder, file)), { recursive: true });
    if (file) writeFileSync(join(folder, file), text);
    for (const step of language === "console" ? text.split(/^\$ /m).slice(1) : []) {
      const [command, ...shown] = step.split("\n");
      if (!canRun(command)) continue;
      const { stdout, status } = spawnSync("bash", ["-c", command.replace(/^npx /, "")], {
        cwd: folder,
        env,
        encoding: "utf8",
      });
      expect(status, command).not.toBe(2);
      expect(stdout.trimEnd(), command).toMatch(asPattern(shown.join("\n").trimEnd()));
      count++;
    }
  }
  return count;
}
