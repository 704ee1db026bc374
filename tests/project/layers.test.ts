import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";

const LAYERS = [
  "cli",
  "report",
  "workflows",
  "runners",
  "methods",
  "engines",
  "model",
  "data",
  "numerics",
  "common",
];

const imports = readdirSync("src", { recursive: true })
  .filter((file) => file.endsWith(".ts") && file !== "index.ts")
  .flatMap((from) =>
    [...readFileSync(join("src", from), "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, name]) => ({
      from,
      to: name.startsWith(".") ? relative("src", join("src", dirname(from), name)) : name,
      isOwn: name.endsWith(".ts"),
    })),
  );
const layerOf = (path) => LAYERS.indexOf(path.split("/")[0]);
const methodOf = (path) => /^methods\/(?!shared\/)(\w+)\//.exec(path)?.[1];

test("imports point only down the layers", () => {
  expect(imports.length).toBeGreaterThan(1000);
  expect(
    imports.filter(({ from, to, isOwn }) => isOwn && (layerOf(from) < 0 || layerOf(to) < layerOf(from))),
  ).toEqual([]);
});

test("no method imports another, and what they share imports none", () => {
  const inFolders = imports.filter(({ from }) => /^methods\/\w+\//.test(from));
  expect(inFolders.filter(({ from, to }) => methodOf(to) && methodOf(to) !== methodOf(from))).toEqual([]);
});

test("only the command and the runners touch files or processes", () => {
  expect(imports.filter(({ from, to }) => to.startsWith("node:") && !/^(cli|runners)\//.test(from))).toEqual(
    [],
  );
});
