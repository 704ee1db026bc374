import { defineConfig } from "tsdown";

export default defineConfig({
  entry: { index: "src/index.ts", betafit: "src/cli/main.ts", worker: "src/workflows/worker.ts" },
  format: "esm",
  platform: "node",
  fixedExtension: false,
  // What a small fit loads is bundled, and so is a development dependency: CommonJS packages start slowly.
  deps: { onlyBundle: false },
  // Names stay, for the traces of --debug.
  minify: { compress: false, mangle: false, codegen: { removeWhitespace: true } },
  logLevel: "warn",
});
