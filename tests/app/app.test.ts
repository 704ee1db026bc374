import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, extname, join } from "node:path";
import { unzipSync } from "fflate";
import { expect, it, onTestFinished } from "vitest";
import { workbook } from "../data/support.ts";
import { betafitJson, COMMAND, temporaryFolder } from "../support/command.ts";
import { describeWithShared, sharedPath } from "../support/shared.ts";
import { describeInBrowser } from "./browser.ts";

const SCHOOL = "examples/boarding-school-flu.csv";
const fileOf = (name, content) => ({
  name,
  mimeType: "application/octet-stream",
  buffer: Buffer.from(content),
});

/** Node and the browser round some functions differently, so their searches stop at slightly different points. */
function expectSameBeta(inApp, byCommand) {
  expect(inApp.status).toBe("converged");
  expect(inApp.provenance.model).toEqual(byCommand.provenance.model);
  expect(inApp.logLik).toBeCloseTo(byCommand.logLik, 2);
  expect(inApp.transmission).toHaveLength(byCommand.transmission.length);
  for (const [i, row] of byCommand.transmission.entries()) {
    expect(inApp.transmission[i].beta / row.beta).toBeCloseTo(1, 3);
  }
}

/** The built folder under a sub-path, from a host that knows nothing of it. */
async function staticHost() {
  const types = { ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };
  const server = createServer(({ url }, response) => {
    const path = join(
      dirname(COMMAND),
      "app",
      url.replace(/^\/tools\/betafit\//, "./"),
      url.endsWith("/") ? "index.html" : "",
    );
    if (!url.startsWith("/tools/betafit/") || !existsSync(path)) return response.writeHead(404).end();
    return response
      .writeHead(200, { "Content-Type": types[extname(path)] ?? "text/html" })
      .end(readFileSync(path));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}/tools/betafit/`;
}

describeInBrowser("the app", (visit) => {
  it("fits the boarding school as the copied command does, and reopens the result", async () => {
    const { page, press, go, fit, download, open, sees, textOf } = await visit();
    await press("Influenza in a boarding school");
    await sees("14 reports, day 1 to day 14");
    await go("Model");
    const answer = await fit();
    expect(answer).toContain("The transmission rate, taken to be constant, is");

    const plot = page.getByRole("application", { name: "Reported and fitted" });
    await plot.locator("svg").first().hover();
    await plot.locator('[aria-label="tip"]').getByText("Reported").waitFor();
    for (const key of ["Home", "ArrowRight", "ArrowRight"]) await plot.press(key);
    await sees("day 3 Reported: 28");

    await page.getByRole("tab", { name: "Curves" }).press("End");
    const stored = await download("result.json");
    const result = JSON.parse(stored);
    expect(String(await download("report.html"))).toContain(answer);
    expect(String(await download("transmission.csv"))).toContain(`,${result.transmission[0].beta},`);
    expect(Object.keys(unzipSync(await download("fit.zip")))).toEqual(
      expect.arrayContaining(["parameters.csv", "fitted.csv", "beta.svg"]),
    );

    const cwd = temporaryFolder();
    writeFileSync(join(cwd, "boarding-school-flu.csv"), await download("boarding-school-flu.csv"));
    await press("Copy");
    const command = await page.evaluate(() => navigator.clipboard.readText());
    const script = `betafit() { "$NODE" "$COMMAND" "$@"; }; ${command} --json`;
    const env = { ...process.env, NODE: process.execPath, COMMAND };
    const byCommand = JSON.parse(spawnSync("sh", ["-c", script], { cwd, env }).stdout);
    expectSameBeta(result, byCommand);
    expect(result.particleLogLik.estimate).toBeCloseTo(byCommand.particleLogLik.estimate, 0);

    await open(fileOf("earlier.json", stored));
    await page.getByRole("tab", { name: "Curves", selected: true }).waitFor();
    expect(await textOf(".lead")).toBe(answer);
    expect(await page.getByText("settings have changed").count()).toBe(0);
    await go("Forecast");
    await page.getByLabel("Reports ahead").fill("3");
    await page.keyboard.press("Enter");
    expect(
      String(await download("forecast.csv"))
        .trim()
        .split("\n"),
    ).toHaveLength(4);
  });

  it("marks a mistake in the model, and fits and compares the mended one, under a sub-path", async () => {
    const { page, press, go, field, open, sees, fit, textOf, download } = await visit({
      address: await staticHost(),
    });
    await open(SCHOOL);
    await go("Model");
    await page.locator(".problem").getByRole("button", { name: "Population" }).click();
    await page.locator("#field-population:focus").waitFor();
    await page.keyboard.type("763");
    await field("What the counts are").selectOption("prevalence");
    await field("Method").selectOption("trajectory");
    await press("Edit this model");
    const editor = page.getByLabel("Model file");
    await editor.and(page.locator(":focus")).waitFor();
    const text = await editor.inputValue();
    await editor.fill(text.replace("rate: gamma", "rate: 1 * gama"));
    expect(await textOf(".editor mark")).toBe("gama");
    expect(await textOf(".problem")).toContain('Did you mean "gamma"?');
    await editor.fill(text.replace("recovery:", "cure:"));
    await page.locator(".diagram").getByText("cure").waitFor();
    expect(await fit()).toContain("per day (95% interval");

    await go("Compare");
    await page.getByLabel("What differs").selectOption("family");
    await press("Compare 2 fits");
    await page.locator(".lead:focus").waitFor();
    const { fits } = JSON.parse(await download("result.json"));
    expect(fits.map(({ provenance }) => provenance.model.file.observe.flu.family)).toEqual([
      "negbin",
      "poisson",
    ]);
    expect(fits[0].provenance.model.file.flows).toHaveProperty("cure");
    await go("Model");
    await field("Population").fill("800");
    await go("Results");
    await sees("The settings have changed since this fit.");
  });

  it("says what is wrong with a bad file, and lets the reading be corrected", async () => {
    const { page, press, field, open, sees, textOf } = await visit({ viewport: { width: 360, height: 700 } });
    await open(fileOf("bad.csv", "day,cases\n1,4\n2,seven\n3,9\n4,12\n"));
    expect(await textOf('[role="alert"]')).toMatch(/bad\.csv, line 3, column cases.*"seven"/s);
    await open(fileOf("scan.csv", "%PDF-1.7"));
    await sees("The data are a PDF.");
    await open(fileOf("result.json", '{ "format": 1, "method": "laplace", '));
    await sees("The result is not valid JSON, or is cut short.");

    const place = "<img src=x onerror=alert(1)>";
    const rows = [place, "Elsewhere"].flatMap((name) =>
      [3, 8, 5].map((n, i) => `${name};${n};${n + 1};2021-03-0${i + 1}`),
    );
    await page.getByText("Paste a table instead").click();
    await page.getByLabel("Table to read").fill(["town;<b>ill</b>;sick;date", ...rows].join("\n"));
    await press("Read this table");
    await press("<b>ill</b>");
    await page.getByRole("combobox", { name: "town" }).selectOption(place);
    await sees("3 reports, 2021-03-01 to 2021-03-03");
    await page.locator(".plot").getByText("<b>ill</b>", { exact: true }).waitFor();
    expect(await page.locator("img, b").count()).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

    // Long enough to be unpacked in a worker of its own, which the server's policy must allow.
    const days = Array.from({ length: 9000 }, (_, i) => [new Date(Date.UTC(1990, 0, 1 + i)), (i * 7) % 13]);
    const bytes = workbook({
      long: [["date", "cases"], ...days],
      short: [
        ["week", "cases"],
        [1, 4],
        [2, 9],
        [3, 2],
      ],
    });
    const dataTransfer = await page.evaluateHandle((content) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(content)], "book.xlsx"));
      return transfer;
    }, Array.from(bytes));
    await page.dispatchEvent("main", "drop", { dataTransfer });
    await field("Sheet").selectOption("long");
    await sees("9,000 reports, 1990-01-01");
    await field("Last time").fill("1990-01-31");
    await sees("31 reports, 1990-01-01 to 1990-01-31");
  });

  describeWithShared("on Boston", () => {
    it("stays responsive during a fit, cancels it, and then agrees with the command", async () => {
      const { page, press, go, field, open, sees, fit, download } = await visit();
      const boston = sharedPath("data/measles/boston.csv");
      await open(boston);
      await sees("546 reports, 1920-01-01");
      await go("Model");
      await field("Infectious period").fill("14");
      await press(/^Fit$/);
      await page.locator("progress[value]").waitFor();
      // The page changes screen and draws a plot while the fit goes on.
      await go("Data");
      await page.locator(".plot svg").first().waitFor();
      await press("Cancel");
      await go("Results");
      await sees("The fit was cancelled.");
      await expect.poll(() => page.workers().length, { timeout: 30_000 }).toBe(1);

      await go("Model");
      await field("Form of beta").selectOption("sinusoid");
      expect(await fit()).toContain("changes with the season");
      await page.getByLabel("Show to").fill("52");
      await page
        .getByRole("application", { name: "Effective reproduction number" })
        .getByText("Jul")
        .first()
        .waitFor();
      await page.getByRole("tab", { name: "Download" }).click();
      const flags = ["--infectious-period", "14d", "--beta", "sinusoid", "--threads", "1"];
      expectSameBeta(JSON.parse(await download("result.json")), betafitJson(["fit", boston, ...flags]));
    });
  });
});
