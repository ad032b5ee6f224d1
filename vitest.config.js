import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const root = fileURLToPath(new URL(".", import.meta.url));
/** These replace modules, which Vitest can do only to those that it loads itself. */
const MOCKING = [
  "tests/formats/axe-fast-path.test.ts",
  "tests/paper/disagreement.test.ts",
  "tests/solvers/without-node.test.ts",
];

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

const everything = {
  include: ["tests/**/*.test.ts"],
  exclude: [],
  tags: [{ name: "sweep", description: "Too slow for `npm test`" }],
  setupFiles: ["tests/support/seed.ts"],
  maxWorkers: "100%",
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

/** `npm test` leaves out the sweeps, and gives each property a tenth of its runs. */
const withoutSweeps = {
  ...everything,
  exclude: ["**/*.sweep.test.ts"],
  tags: everything.tags.map((tag) => ({ ...tag, skip: true })),
  env: { RUNS: process.env.RUNS ?? "30" },
};

const onBuild = (tests) => ({
  maxWorkers: tests.maxWorkers,
  projects: [
    {
      plugins: [buildForSource],
      test: {
        ...tests,
        name: "build",
        exclude: [...tests.exclude, ...MOCKING],
        // Each worker loads and compiles the library once, for all its files.
        isolate: false,
        server: { deps: { external: [/\/dist\//] } },
      },
    },
    { test: { ...tests, name: "source", include: MOCKING } },
  ],
});

const MODES = { build: onBuild(withoutSweeps), sweep: onBuild(everything) };

export default defineConfig(({ mode }) => ({
  test: {
    ...(MODES[mode] ?? everything),
    coverage: { include: ["src/**", "encodings/**"], reporter: ["text-summary", "html"] },
  },
}));
