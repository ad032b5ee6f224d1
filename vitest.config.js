import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const root = fileURLToPath(new URL(".", import.meta.url));
/** These replace modules, which Vitest can do only to those that it loads itself. */
const MOCKING = ["tests/solvers/without-node.test.ts", "tests/paper/disagreement.test.ts"];

/** Node runs the build a good deal faster than Vitest runs the source. */
const buildForSource = {
  name: "build-for-source",
  enforce: "pre",
  resolveId(specifier, importer) {
    if (!importer || !specifier.startsWith(".")) return undefined;
    const path = relative(root, resolve(dirname(importer), specifier));
    return /^(src|encodings)[/\\]/.test(path) ? join(root, "dist", path) : undefined;
  },
};

const onSource = {
  include: ["tests/**/*.test.ts"],
  setupFiles: ["tests/support/seed.ts"],
  maxWorkers: "100%",
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

const onBuild = {
  maxWorkers: onSource.maxWorkers,
  projects: [
    {
      plugins: [buildForSource],
      test: {
        ...onSource,
        name: "build",
        exclude: MOCKING,
        server: { deps: { external: [/\/dist\//] } },
      },
    },
    { test: { ...onSource, name: "source", include: MOCKING } },
  ],
};

export default defineConfig(({ mode }) => ({
  test: {
    ...(mode === "build" ? onBuild : onSource),
    coverage: { include: ["src/**", "encodings/**"], reporter: ["text-summary", "html"] },
  },
}));
