import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as main from "../../src/index.js";
import * as simulator from "../../src/simulator/index.js";
import { bin } from "../support/cli.js";
import { fixture, root } from "../support/paths.js";
import { digestOfRun, flagsOf, jsonFieldsOf } from "./surface.js";

// Recorded from the release. A later one may add to it, and never takes anything away.
const released = JSON.parse(readFileSync(fixture("release", "surface.json"), "utf8"));
const missing = (wanted, present) => wanted.filter((item) => !present.includes(item));

test("every released name is exported", () => {
  const modules = { main, simulator, actions: simulator.actions };
  for (const [name, module] of Object.entries(modules)) {
    expect(missing(released.exports[name], Object.keys(module))).toEqual([]);
  }
});

test("every released flag is taken", { tags: "sweep" }, () => {
  expect(missing(released.flags, flagsOf(bin, root))).toEqual([]);
});

test("every released JSON field is printed, with its type", { tags: "sweep" }, () => {
  expect(missing(released.jsonFields, jsonFieldsOf(bin, root))).toEqual([]);
});

test.each(released.runs)("a seed keeps its trace: $options", ({ options, digest }) => {
  expect(digestOfRun(simulator, options)).toBe(digest);
});

test("a program written against the released types compiles", { tags: "sweep" }, () => {
  const tsc = join(root, "node_modules", "typescript", "bin", "tsc");
  const flags = ["--ignoreConfig", "--noEmit", "--strict", "--module", "nodenext"];
  const args = [tsc, ...flags, fixture("release", "consumer.ts")];
  expect(execFileSync(process.execPath, args, { encoding: "utf8" })).toBe("");
});
