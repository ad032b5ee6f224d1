#!/usr/bin/env node
// Runs the bundled command from V8's compiled code, which the build stores beside each chunk that
// usual checks load: compiling takes longer than checking a small trace. This file only runs
// bundled, as CommonJS.
import { readFileSync, writeFileSync } from "node:fs";
import { sep } from "node:path";
import { Script } from "node:vm";

/** Compiled code fits one build of Node only. Any other compiles as usual. */
const cacheOf = (file: string): string =>
  `${file}-${process.version}-${process.platform}-${process.arch}.cache`;

/** The chunks that ran with no stored code. */
const compiled = new Map<string, { source: Buffer; script: Script }>();

/**
 * V8 takes stored code for any source of the same length, and crashes on damaged code. So the file
 * holds the source and then the code twice: comparing is much faster than loading a hash function.
 */
function storedCode(file: string, source: Buffer): Buffer | undefined {
  try {
    const stored = readFileSync(cacheOf(file));
    const middle = Math.ceil((source.length + stored.length) / 2);
    const code = stored.subarray(source.length, middle);
    const isFresh = source.equals(stored.subarray(0, source.length));
    return isFresh && code.equals(stored.subarray(middle)) ? code : undefined;
  } catch {
    return undefined;
  }
}

/** For the build, once the command has run. */
export function storeCode(): void {
  for (const [file, { source, script }] of compiled) {
    const code = script.createCachedData();
    writeFileSync(cacheOf(file), Buffer.concat([source, code, code]));
  }
}

/** The `require` of the chunks. It shares Node's cache, so each runs once whoever loads it. */
function load(name: string): unknown {
  if (!name.startsWith("./")) return module.require(name);
  const file = __dirname + sep + name.slice(2);
  const known = require.cache[file];
  if (known) return known.exports;
  const source = readFileSync(file);
  const cachedData = storedCode(file, source);
  // A Script cannot import() anything.
  if (!cachedData && source.includes("import(")) return module.require(file);
  const wrapped = `(function (exports, require, module, __filename) {${source}\n})`;
  const script = new Script(wrapped, { filename: file, cachedData });
  if (!cachedData) compiled.set(file, { source, script });
  const chunk = { id: file, filename: file, exports: {}, loaded: true };
  require.cache[file] = chunk as NodeJS.Module;
  script.runInThisContext()(chunk.exports, load, chunk, file);
  return chunk.exports;
}

/** Above this, a second process would cost more time than it is likely to be worth. */
const TIGHT_BYTES = 2 ** 33;

/** What `ulimit -v` or `-d` allows, where the system tells. */
function memoryLimit(): number {
  if (process.platform !== "linux" || process.env.SEQCHECK_SUPERVISED) return Infinity;
  try {
    const table = readFileSync("/proc/self/limits", "utf8");
    const limitOf = (row: string): number => parseInt(table.split(row)[1]) || Infinity;
    return Math.min(limitOf("address space"), limitOf("data size"));
  } catch {
    return Infinity;
  }
}

const limit = require.main === module ? memoryLimit() : Infinity;
if (limit > TIGHT_BYTES) load("./main.cjs");
else void import("./supervisor.js").then(({ supervise }) => supervise(__filename, limit));
