import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";
import layers from "./lint/layers.js";

/** A folder imports only from those before it. */
const LAYERS = [
  "encodings/",
  "src/base/",
  "src/history/",
  "src/isa/",
  "src/formats/",
  "src/models/",
  "src/engine/",
  "src/decide/",
  "src/api/",
  "src/explain/",
  "src/explore/",
  "src/simulator/",
  "src/report/",
  "src/regression/",
  "src/cli/",
  "src/index.ts",
];

const NARROWER = {
  // The verifier shares no logic with what it checks.
  "src/explain/verifier/": ["src/history/"],
  "src/simulator/": ["src/base/", "src/history/", "src/models/table.ts"],
};

export default defineConfig(
  { ignores: ["dist", "coverage", "benchmarks/out"] },
  js.configs.recommended,
  typescript.configs.strict,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: "error" } },
  {
    files: ["src/**/*.ts", "encodings/**/*.ts"],
    plugins: { layers },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "layers/one-way": ["error", { layers: LAYERS, only: NARROWER }],
      "layers/no-cycle": "error",
    },
  },
  {
    files: ["src/{base,history,isa,models,engine,decide,api,explain,explore}/**/*.ts"],
    rules: { "layers/no-node": "error" },
  },
);
