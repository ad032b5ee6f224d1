// Builds the library a second time, as CommonJS, for require() and for Jest. It runs after tsc.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { build } from "rolldown";

const FOLDER = "dist/commonjs";
const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const entries = Object.values(exports).flatMap((entry) => entry.import?.default ?? []);

rmSync(FOLDER, { recursive: true, force: true });
const declarations = readdirSync("dist", { recursive: true }).filter((file) =>
  file.endsWith(".d.ts"),
);

await build({
  input: Object.fromEntries(
    entries.map((path) => [path.slice("./dist/".length, -".js".length), path]),
  ),
  platform: "node",
  external: /^[@a-z]/,
  checks: { ineffectiveDynamicImport: false },
  // Jest runs a module as a script, which cannot import().
  output: {
    dir: FOLDER,
    format: "cjs",
    entryFileNames: "[name].cjs",
    chunkFileNames: "[name].cjs",
    dynamicImportInCjs: false,
    comments: false,
  },
});

for (const file of declarations) {
  const path = `${FOLDER}/${file.replace(/\.ts$/, ".cts")}`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, readFileSync(`dist/${file}`, "utf8").replace(/("\.[^"]*)\.js"/g, '$1.cjs"'));
}
