import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import * as library from "../../src/index.ts";
import { betafit, COMMAND, temporaryFolder } from "../support/command.ts";

const inDocs = readdirSync("docs", { recursive: true }).filter((name) => name.endsWith(".md"));
const PAGES = ["README.md", "examples/README.md", ...inDocs.map((name) => join("docs", name))];
const read = (page) => readFileSync(page, "utf8");
const blocksOf = (page) =>
  [...read(page).matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code]) => ({ language, code }));
const examplesOf = (page) => blocksOf(page).filter(({ language }) => language === "sh" || language === "js");

/** A folder as a reader has it: the examples, the command on the path, and the package installed. */
function readersFolder() {
  const folder = temporaryFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(resolve("."), join(folder, "node_modules/betafit"));
  symlinkSync(resolve("examples"), join(folder, "examples"));
  mkdirSync(join(folder, "bin"));
  writeFileSync(join(folder, "bin/betafit"), `#!/bin/sh\nexec "${process.execPath}" "${COMMAND}" "$@"\n`, {
    mode: 0o755,
  });
  return folder;
}

test.each(PAGES.filter((page) => examplesOf(page).length > 0))("the examples of %s run", (page) => {
  const cwd = readersFolder();
  const env = { ...process.env, PATH: `${join(cwd, "bin")}:${process.env.PATH}` };
  for (const { language, code } of examplesOf(page)) {
    const [program, ...args] =
      language === "sh"
        ? ["bash", "-eo", "pipefail", "-c", code]
        : [process.execPath, "--input-type=module", "-e", code];
    const { status, stderr } = spawnSync(program, args, { cwd, env, encoding: "utf8" });
    expect(status, `${code}\n${stderr}`).toBe(0);
  }
});

test("the model file in the manual can be fitted", async () => {
  const series = await library.readSeries(read("examples/boarding-school-flu.csv"));
  const { status, derived } = await library.fit(series, { model: blocksOf("docs/models.md")[0].code });
  expect(status).toBe("converged");
  expect(derived.R0.lower).toBeGreaterThan(1);
});

test("every link leads somewhere", () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});

test("the reference names every flag and every export", () => {
  const help = ["fit", "simulate", "compare", "forecast", "study", "app"]
    .map((command) => betafit([command, "--help"]).stdout)
    .join("");
  const flags = [...new Set(help.match(/(?<=^ {2})--[a-z0-9-]+/gm))];
  expect(flags.length).toBeGreaterThan(70);
  expect(flags.filter((flag) => !read("docs/commands.md").includes(`\`${flag}\``))).toEqual([]);
  expect(Object.keys(library).filter((name) => !read("docs/library.md").includes(`\`${name}`))).toEqual([]);
});
