// ESLint rules that keep imports going one way. They count type-only and lazy imports too, which
// the published plugins leave out.
import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const root = fileURLToPath(new URL("..", import.meta.url));
const nameOf = (file) => relative(root, file).replaceAll("\\", "/");

function importsIn(text, file) {
  return ts.preProcessFile(text).importedFiles.map(({ fileName: specifier, pos }) => ({
    specifier,
    position: pos,
    target: specifier.startsWith(".")
      ? join(dirname(file), specifier).replace(/\.js$/, ".ts")
      : undefined,
  }));
}

/** Makes a rule from a function that says what is wrong with one import, if anything. */
const importRule = (faultOf) => ({
  meta: { schema: false },
  create: ({ filename, sourceCode, options, report }) => ({
    Program() {
      for (const imported of importsIn(sourceCode.text, filename)) {
        const message = faultOf(filename, imported, options[0]);
        if (message) report({ loc: sourceCode.getLocFromIndex(imported.position), message });
      }
    },
  }),
});

/** `layers` lists paths from the lowest up. `only` narrows what some paths may import. */
function layerFault(file, { target }, { layers, only }) {
  if (!target) return undefined;
  const [from, to] = [nameOf(file), nameOf(target)];
  const rankOf = (name) => layers.findIndex((layer) => name.startsWith(layer));
  if (rankOf(from) < 0) return `${from} is in no layer.`;
  if (rankOf(to) > rankOf(from))
    return `${layers[rankOf(from)]} cannot import ${to}, a higher layer.`;
  for (const [path, allowed] of Object.entries(only)) {
    if (from.startsWith(path) && ![path, ...allowed].some((prefix) => to.startsWith(prefix))) {
      return `${path} imports only ${allowed.join(", ")}.`;
    }
  }
  return undefined;
}

const cachedTargets = new Map();

function targetsOf(file) {
  if (!existsSync(file)) return [];
  const { mtimeMs } = statSync(file);
  if (cachedTargets.get(file)?.mtimeMs !== mtimeMs) {
    const targets = importsIn(readFileSync(file, "utf8"), file).flatMap(
      ({ target }) => target ?? [],
    );
    cachedTargets.set(file, { mtimeMs, targets });
  }
  return cachedTargets.get(file).targets;
}

function cycleFault(file, { target }) {
  if (!target) return undefined;
  const paths = new Map([[target, [file, target]]]);
  for (const [reached, path] of paths) {
    if (reached === file) return `Import cycle: ${path.map(nameOf).join(" -> ")}`;
    for (const next of targetsOf(reached)) if (!paths.has(next)) paths.set(next, [...path, next]);
  }
  return undefined;
}

function nodeFault(_, { specifier }) {
  return specifier.startsWith("node:") && "The checking core runs without Node's modules.";
}

export default {
  rules: {
    "one-way": importRule(layerFault),
    "no-cycle": importRule(cycleFault),
    "no-node": importRule(nodeFault),
  },
};
