#!/usr/bin/env node
// Runs the bundled command from V8's compiled code, which the build stores beside it: compiling
// takes longer than checking a small trace. This file only runs bundled, as CommonJS.
import { existsSync, readFileSync } from "node:fs";
import { Script } from "node:vm";

const bundleFile = `${__dirname}/main.cjs`;
/** Compiled code fits one build of Node only. Any other compiles as usual. */
export const cacheFile = `${__dirname}/main-${process.version}-${process.platform}-${process.arch}.cache`;

export const script = new Script(
  `(function (exports, require, module, __filename) {${readFileSync(bundleFile, "utf8")}\n})`,
  { filename: bundleFile, cachedData: existsSync(cacheFile) ? readFileSync(cacheFile) : undefined },
);

// The chunks that load later ask for the bundle by its path, and must get this instance.
const bundle = { id: bundleFile, filename: bundleFile, exports: {}, loaded: true };
require.cache[require.resolve(bundleFile)] = bundle as NodeJS.Module;
script.runInThisContext()(bundle.exports, require, bundle, bundleFile);
