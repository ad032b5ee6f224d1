// The command is bundled as CommonJS because Node's ES module loader alone would use up most of
// the start-up budget. Each `import()` stays a chunk that is loaded on demand.
export default {
  input: { seqcheck: "src/cli/main.ts", worker: "src/regression/worker.ts" },
  platform: "node",
  external: (id) => /^[@a-z]/.test(id) && !id.startsWith("src/"),
  output: {
    dir: "dist/bin",
    cleanDir: true,
    format: "cjs",
    entryFileNames: "[name].cjs",
    chunkFileNames: "[name]-[hash].cjs",
  },
};
