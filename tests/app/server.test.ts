import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, it, onTestFinished } from "vitest";
import { serveFolder } from "../../src/cli/static-server.ts";
import { betafit, temporaryFolder } from "../support/command.ts";
import { startServer } from "./browser.ts";

/** Sends the path as it is written, which `fetch` would tidy first. */
function ask(address, options) {
  return new Promise((resolve, reject) => {
    request(address, { agent: false, ...options }, async (response) =>
      resolve({ status: response.statusCode, headers: response.headers, body: await text(response) }),
    )
      .on("error", reject)
      .end();
  });
}

async function served() {
  const root = temporaryFolder();
  mkdirSync(join(root, "app", "assets"), { recursive: true });
  writeFileSync(join(root, "app", "index.html"), "page");
  writeFileSync(join(root, "app", "assets", "a.js"), "script");
  writeFileSync(join(root, "beside.txt"), "not the app's");
  symlinkSync(join(root, "beside.txt"), join(root, "app", "link.txt"));
  symlinkSync(root, join(root, "app", "up"));
  const { address, server } = await serveFolder(join(root, "app"), 0);
  onTestFinished(() => void server.close());
  return { root, address, server };
}

it("serves its folder, on loopback only", async () => {
  const { address, server } = await served();
  expect(server.address().address).toBe("127.0.0.1");
  expect(await ask(address, { path: "/?x=1" })).toMatchObject({ status: 200, body: "page" });
  const { headers } = await ask(address, { path: "/assets/a.js" });
  expect(headers["content-type"]).toMatch(/^text\/javascript/);
  expect(headers["content-security-policy"]).toContain("default-src 'none'");
  expect(await ask(address, { method: "HEAD" })).toMatchObject({ status: 200, body: "" });
});

it("gives out nothing from outside its folder", async () => {
  const { root, address } = await served();
  const paths = ["/../beside.txt", "/%2e%2e/beside.txt", "/assets/..%2f..%2fbeside.txt", "/..\\beside.txt"];
  for (const path of [
    ...paths,
    "/link.txt",
    "/up/beside.txt",
    `${root}/beside.txt`,
    "/assets/",
    "/%",
    "/%00",
  ]) {
    expect(await ask(address, { path }), path).toMatchObject({ status: 404 });
  }
});

it("takes nothing in, and answers only to its own name", async () => {
  const { address } = await served();
  expect(await ask(address, { method: "PUT" })).toMatchObject({ status: 405 });
  expect(await ask(address, { headers: { host: "other.invalid" } })).toMatchObject({ status: 403 });
  expect(await ask(address, { headers: { host: "localhost:9000" } })).toMatchObject({ status: 200 });
});

it("prints its address, and says when a port is taken", async () => {
  const { address, stop } = await startServer();
  onTestFinished(() => void stop());
  expect(address).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect((await ask(address)).body).toContain("<title>betafit</title>");
  expect(await ask(address, { path: "/../betafit.js" })).toMatchObject({ status: 404 });
  const second = betafit(["app", "--port", new URL(address).port], { timeout: 30_000 });
  expect(second).toMatchObject({ status: 2, stdout: "" });
  expect(second.stderr).toContain("another program is using it");
  expect(betafit(["app", "--port", "70000"]).stderr).toContain("from 0 to 65535");
});
