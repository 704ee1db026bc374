// Serves one folder to this computer. The files are read once, at the start: no request ever names a path on disk.
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";

const LOOPBACK = "127.0.0.1";
/** A site that points its own name at this computer is refused. Any port may be forwarded to ours. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

const TYPES = new Map([
  [".html", "text/html; charset=utf-8"],
  [".js", "text/javascript; charset=utf-8"],
  [".css", "text/css; charset=utf-8"],
  [".txt", "text/plain; charset=utf-8"],
  [".svg", "image/svg+xml"],
]);

const HEADERS = {
  // A worker takes its policy from this header, not from its page, whose own is stricter. The workers compile
  // a model's equations to JavaScript, and the particle kernels from WebAssembly; and the xlsx reader unpacks
  // a large sheet in a worker made from a blob, which inherits this policy.
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self' 'unsafe-eval'; worker-src 'self' blob:; style-src 'self'; img-src 'self'; frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-cache",
};

type Files = ReadonlyMap<string, Buffer>;

/** By their addresses. Links are neither files nor folders here, so none is followed. */
function filesIn(folder: string, prefix = "/"): [string, Buffer][] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry): [string, Buffer][] => {
    const [path, address] = [join(folder, entry.name), prefix + encodeURIComponent(entry.name)];
    if (entry.isDirectory()) return filesIn(path, `${address}/`);
    return entry.isFile() ? [[address, readFileSync(path)]] : [];
  });
}

function respond(
  files: Files,
  { method, url = "/", headers }: IncomingMessage,
  response: ServerResponse,
): void {
  const send = (status: number, body: string | Buffer, type = "text/plain; charset=utf-8"): void => {
    const length = Buffer.byteLength(body);
    response.writeHead(status, {
      ...HEADERS,
      Allow: "GET, HEAD",
      "Content-Type": type,
      "Content-Length": length,
    });
    response.end(body);
  };
  const address = url.split("?")[0].replace(/^\/$/, "/index.html");
  const content = files.get(address);
  if (!OWN_HOST.test(headers.host ?? "")) send(403, "Open the app at the address that betafit printed.\n");
  else if (method !== "GET" && method !== "HEAD") send(405, "This server takes nothing in.\n");
  else if (!content) send(404, "There is no such file.\n");
  else send(200, content, TYPES.get(extname(address)) ?? "application/octet-stream");
}

/** Port 0 is any that is free. */
export async function serveFolder(
  folder: string,
  port: number,
): Promise<{ address: string; server: Server }> {
  const files = new Map(filesIn(folder));
  const server = createServer((request, response) => respond(files, request, response));
  await once(server.listen(port, LOOPBACK), "listening");
  return { address: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`, server };
}
