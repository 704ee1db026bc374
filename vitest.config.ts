import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    // Files share their modules, which saves loading and compiling the library for each.
    isolate: false,
    // The built library runs as it is: Vitest's rewritten imports slow numerical loops.
    server: { deps: { external: [/\/dist\//] } },
  },
});
