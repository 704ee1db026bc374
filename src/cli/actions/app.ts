import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "../../common/errors.ts";
import { serveFolder } from "../static-server.ts";
import { printNote, writeOutput } from "../terminal.ts";

const DEFAULT_PORT = 8377;
const PORT_REASONS = new Map([
  ["EADDRINUSE", "another program is using it"],
  ["EACCES", "permission is denied"],
]);

async function serve(folder: string, port: number | undefined): Promise<string> {
  try {
    return (await serveFolder(folder, port ?? DEFAULT_PORT)).address;
  } catch (error) {
    const reason = PORT_REASONS.get((error as NodeJS.ErrnoException).code ?? "");
    if (!reason) throw error;
    if (port === undefined) return serve(folder, 0);
    throw new InputError({
      code: "port-unavailable",
      problem: `Port ${port} cannot be used: ${reason}.`,
      remedy: "Give another --port, or 0 for any that is free.",
    });
  }
}

export async function run({ port }: { port?: number }): Promise<void> {
  // The build puts the app beside this module.
  const folder = fileURLToPath(new URL("app", import.meta.url));
  if (!existsSync(join(folder, "index.html"))) {
    throw new InputError({
      code: "no-app",
      problem: `The app is not in ${folder}.`,
      remedy: "Install betafit again; in a checkout, run npm run build and use dist/betafit.js.",
    });
  }
  await writeOutput(`${await serve(folder, port)}\n`);
  printNote("Open this address in a browser. Your data stay in the browser. Ctrl-C stops the server.");
}
