import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished } from "vitest";
import { COMMAND } from "../support/command.ts";

/** BETAFIT_CHROMIUM names a browser in another place. */
const CHROMIUM = [process.env.BETAFIT_CHROMIUM, "/usr/bin/chromium", chromium.executablePath()].find(
  (path) => path && existsSync(path),
);

/** Runs `betafit app` on a free port. */
export async function startServer() {
  const child = spawn(process.execPath, [COMMAND, "app", "--port", "0"]);
  const failed = once(child, "exit").then(() => Promise.reject(new Error(String(child.stderr.read()))));
  const [printed] = await Promise.race([once(child.stdout, "data"), failed]);
  return { address: String(printed).trim(), stop: () => child.kill() };
}

/** What a user can do, in the words that the user sees. */
function userOf(page) {
  const go = (name) => page.getByRole("navigation").getByRole("link", { name, exact: true }).click();
  const press = (name) => page.getByRole("button", { name }).first().click();
  const textOf = (selector) => page.locator(selector).first().innerText();
  return {
    page,
    go,
    press,
    textOf,
    field: (name) => page.locator("form").getByLabel(name, { exact: true }),
    sees: (text) => page.getByText(text).first().waitFor(),
    async open(file) {
      if (await page.getByRole("navigation").count()) await go("Open");
      const chooser = page.waitForEvent("filechooser");
      await press("Choose a file");
      await (await chooser).setFiles(file);
    },
    /** Gives the answer, or the error in its place. */
    async fit() {
      await press(/^Fit( again)?$/);
      await page.getByRole("link", { name: "Results" }).and(page.locator("[aria-current]")).waitFor();
      await page.getByRole("progressbar").waitFor({ state: "detached" });
      return textOf("main .problem, main .lead");
    },
    async download(name) {
      const [download] = await Promise.all([page.waitForEvent("download"), press(name)]);
      expect(download.suggestedFilename()).toBe(name);
      return readFileSync(await download.path());
    },
  };
}

/**
 * A suite in Chromium; without it, skipped with a note. `visit` opens the app in a fresh profile, and fails the
 * test for any error in the console and any request beyond the app's own address.
 */
export function describeInBrowser(title, suite) {
  if (!CHROMIUM) {
    console.warn(`Skipped, as Chromium is absent: ${title}`);
    return describe.skip(title, () => {});
  }
  return describe(title, () => {
    let browser = null;
    let server = null;
    beforeAll(async () => {
      server = await startServer();
      browser = await chromium.launch({ executablePath: CHROMIUM });
    });
    afterAll(async () => {
      server?.stop();
      await browser?.close();
    });
    suite(async ({ address = server.address, ...options } = {}) => {
      const context = await browser.newContext({
        permissions: ["clipboard-read", "clipboard-write"],
        ...options,
      });
      const faults = [];
      context.setDefaultTimeout(100_000);
      context.on(
        "console",
        (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()),
      );
      context.on("weberror", (error) => faults.push(String(error.error())));
      context.on("request", (request) => {
        if (
          !request
            .url()
            .replace(/^blob:/, "")
            .startsWith(address) ||
          request.method() !== "GET"
        )
          faults.push(request.url());
      });
      context.on("dialog", (dialog) => dialog.accept());
      onTestFinished(async () => {
        await context.close();
        expect(faults).toEqual([]);
      });
      const page = await context.newPage();
      await page.goto(address);
      return userOf(page);
    });
  });
}
