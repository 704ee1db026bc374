// The app is built from the source. Other people's pages bundle the built library, which must work there too.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { expect, it, onTestFinished } from "vitest";
import { serveFolder } from "../../src/cli/static-server.ts";
import { betafitJson, COMMAND, temporaryFolder } from "../support/command.ts";
import { describeInBrowser } from "./browser.ts";

const [DATA, MODEL] = ["csv", "yaml"].map((ending) => `bench/workloads/outbreak.${ending}`);

const SCRIPT = `
import { fit, readResult, readSeries, renderReport } from ${JSON.stringify(join(COMMAND, "../index.js"))};
import data from ${JSON.stringify(`${join(process.cwd(), DATA)}?raw`)};
import model from ${JSON.stringify(`${join(process.cwd(), MODEL)}?raw`)};

const result = await readResult(JSON.stringify(await fit(await readSeries(data), { model })));
document.body.textContent = JSON.stringify({ ...result, report: await renderReport(result) });
`;

describeInBrowser("the built library in another page's bundle", (visit) => {
  it("reads a model file, fits and reports, with no setting of the bundler", async () => {
    const root = temporaryFolder();
    writeFileSync(join(root, "main.js"), SCRIPT);
    writeFileSync(
      join(root, "index.html"),
      '<link rel="icon" href="main.js"><script type="module" src="main.js"></script>',
    );
    await build({ root, configFile: false, logLevel: "error", build: { assetsInlineLimit: 0 } });
    const { address, server } = await serveFolder(join(root, "dist"), 0);
    onTestFinished(() => void server.close());

    const user = await visit({ address });
    await user.sees('"format"');
    const { parameters, particleLogLik, report } = JSON.parse(await user.page.locator("body").textContent());
    const expected = betafitJson(["fit", DATA, "--model", MODEL]);
    expect(parameters.beta.estimate).toBeCloseTo(expected.parameters.beta.estimate, 4);
    expect(particleLogLik.estimate).toBeCloseTo(expected.particleLogLik.estimate, 0);
    expect(report).toContain("<svg");
  });
});
