import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const forbidImports = (regex, message) => ({
  "no-restricted-imports": ["error", { patterns: [{ regex, message }] }],
});

export default defineConfig(
  { ignores: ["dist", "benchmarks/out"] },
  js.configs.recommended,
  typescript.configs.strict,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: "error" } },
  {
    files: ["src/**/*.ts", "encodings/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    files: ["src/{history,models,problem,runtime,saturation,search,strategies,explain}/**"],
    rules: forbidImports("^node:", "The checking core runs without Node's modules."),
  },
  {
    files: ["encodings/**"],
    rules: forbidImports("/src/", "Encodings import nothing from src/."),
  },
);
