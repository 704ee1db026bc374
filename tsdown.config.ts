import { fileURLToPath } from "node:url";
import { defineConfig } from "tsdown";
import { licences } from "./scripts/licences.ts";

// Node takes about a millisecond for each file that it loads, so what is needed together is one chunk.
const groups = [
  { name: "options", test: /src[\\/](common[\\/][\w-]+|.*options)\.ts$/ },
  { name: "model", test: /src[\\/]model[\\/](bind|plan|fitted|families)\.ts$/ },
  { name: "fitting", test: /src[\\/]methods[\\/]shared[\\/][\w-]+\.ts$/ },
  { name: "summary", test: /src[\\/]report[\\/]summary\.ts$/ },
];

export default defineConfig({
  entry: { index: "src/index.ts", betafit: "src/cli/main.ts", worker: "src/workflows/worker.ts" },
  format: "esm",
  platform: "node",
  fixedExtension: false,
  // The devDependencies that the source imports are hundreds of small files: bundled, they load several times faster.
  deps: { onlyBundle: false },
  // The build of yaml for Node requires Node's modules, which would keep the library out of browsers.
  alias: { yaml: fileURLToPath(new URL("node_modules/yaml/browser/index.js", import.meta.url)) },
  outputOptions: { codeSplitting: { groups } },
  checks: { ineffectiveDynamicImport: false, pluginTimings: false },
  plugins: [licences().inBuild],
  // Names stay, for the traces of --debug.
  minify: { compress: true, mangle: false, codegen: { removeWhitespace: true } },
  logLevel: "warn",
});
