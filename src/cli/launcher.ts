#!/usr/bin/env node
// Runs the bundled command from V8's compiled code, which the build stores beside it: compiling
// takes longer than checking a small trace. This file only runs bundled, as CommonJS.
import { readFileSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";

const bundleFile = `${__dirname}/main.cjs`;
/** Compiled code fits one build of Node only. Any other compiles as usual. */
const cacheFile = `${__dirname}/main-${process.version}-${process.platform}-${process.arch}.cache`;
const source = readFileSync(bundleFile);

/**
 * V8 takes stored code for any source of the same length, and crashes on damaged code. So the file
 * holds the source and then the code twice: comparing is much faster than loading a hash function.
 */
function storedCode(): Buffer | undefined {
  try {
    const stored = readFileSync(cacheFile);
    const middle = Math.ceil((source.length + stored.length) / 2);
    const code = stored.subarray(source.length, middle);
    const isFresh = source.equals(stored.subarray(0, source.length));
    return isFresh && code.equals(stored.subarray(middle)) ? code : undefined;
  } catch {
    return undefined;
  }
}

export const script = new Script(
  `(function (exports, require, module, __filename) {${source}\n})`,
  {
    filename: bundleFile,
    cachedData: storedCode(),
  },
);

/** For the build, once the command has run. */
export function storeCode(): void {
  const code = script.createCachedData();
  writeFileSync(cacheFile, Buffer.concat([source, code, code]));
}

// The chunks that load later ask for the bundle by its path, and must get this instance.
const bundle = { id: bundleFile, filename: bundleFile, exports: {}, loaded: true };
require.cache[require.resolve(bundleFile)] = bundle as NodeJS.Module;
script.runInThisContext()(bundle.exports, require, bundle, bundleFile);
