// Brings a fresh clone, or an edited one, to the point where the command and the tests can run.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

if (!existsSync("node_modules/tsdown"))
  execSync("npm ci --ignore-scripts --include=dev", { stdio: "inherit" });
await import("./build.mjs");
