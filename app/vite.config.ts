import { defineConfig } from "vite";
import { licences } from "../scripts/licences.ts";

const { inBuild, inWorkers } = licences();

// What the command loads on demand, the app may well need at once.
const checks = { ineffectiveDynamicImport: false, pluginTimings: false };

export default defineConfig({
  // Relative addresses let the folder be served under any path.
  base: "./",
  logLevel: "warn",
  plugins: [inBuild],
  // The ordinary build of linkedom looks for a Node module.
  resolve: { alias: { linkedom: "linkedom/worker" } },
  // Each worker is one file: Safari runs a worker's script again when a chunk imports from it.
  worker: {
    format: "es",
    plugins: () => [inWorkers],
    rolldownOptions: { checks, output: { codeSplitting: false } },
  },
  build: {
    outDir: "../dist/app",
    emptyOutDir: true,
    target: "es2023",
    rolldownOptions: { checks },
    modulePreload: false,
    assetsInlineLimit: 0,
    reportCompressedSize: false,
  },
});
