// Compiles kernels/ to WebAssembly, and writes it as base64 in a module that bundles for Node and browsers alike.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const KERNELS = fileURLToPath(new URL("../kernels/", import.meta.url));
const OUTPUT = fileURLToPath(new URL("../src/engines/particles/wasm.generated.ts", import.meta.url));
const FLAGS = ["-O3", "--noAssert", "--runtime", "stub", "--enable", "simd", "--use", "abort="];

const hash = createHash("sha256").update(readFileSync(fileURLToPath(import.meta.url)));
const sources = readdirSync(KERNELS).filter((name) => name.endsWith(".ts"));
for (const name of sources.sort()) hash.update(readFileSync(KERNELS + name));
const header = `// Built by scripts/build-kernels.mjs from sources ${hash.digest("hex")}.\n`;

async function compile() {
  const { main } = await import("assemblyscript/asc");
  let binary;
  const { error } = await main(["index.ts", "--baseDir", KERNELS, "--outFile", "kernels.wasm", ...FLAGS], {
    stderr: process.stderr,
    writeFile(_name, contents) {
      binary = contents;
    },
  });
  if (error) throw error;
  return Buffer.from(binary).toString("base64");
}

if (!existsSync(OUTPUT) || !readFileSync(OUTPUT, "utf8").startsWith(header)) {
  const partial = `${OUTPUT}.${process.pid}`;
  writeFileSync(partial, `${header}export const WASM_BASE64: string = "${await compile()}";\n`);
  renameSync(partial, OUTPUT);
}
