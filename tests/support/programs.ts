import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Where a program is, if it is installed. Tests that need one skip without it. */
export const installed = (program) =>
  `${process.env.PATH}`
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
