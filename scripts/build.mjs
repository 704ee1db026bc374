// Builds the kernels, the package and the browser app into dist/.
import { execSync } from "node:child_process";

// Standard output is left free: `npm pack` prints the archive's name there.
const run = (command) => execSync(command, { stdio: ["ignore", process.stderr, process.stderr] });

run("node scripts/build-kernels.mjs");
run("npx tsdown --dts");
run("npx vite build app");
