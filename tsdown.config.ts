import { defineConfig } from "tsdown";

export default defineConfig({
  entry: { index: "src/index.ts", betafit: "src/cli/main.ts", worker: "src/workflows/worker.ts" },
  format: "esm",
  platform: "node",
  fixedExtension: false,
  // The @stdlib packages are hundreds of small CommonJS files: bundled, they load several times faster.
  deps: { onlyBundle: false },
  // Names stay, for the traces of --debug.
  minify: { compress: true, mangle: false, codegen: { removeWhitespace: true } },
  logLevel: "warn",
});
