// A bundler plugin that ships the licences of the packages whose code a build includes.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Plugin, Rolldown } from "vite";

const PACKAGE_FOLDER = /^[^\0]*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

function noticeOf(folder: string): { title: string; text: string } {
  const read = (file: string): string => readFileSync(join(folder, file), "utf8").trim();
  const { name, version, license } = JSON.parse(read("package.json"));
  const texts = readdirSync(folder).filter((file) => /^(licen[sc]e|notice)/i.test(file));
  return { title: `${name} ${version} (${license})`, text: texts.map(read).join("\n\n") };
}

/** `inBuild` writes licences.txt, and adds the packages that `inWorkers` has met in the builds of workers. */
export function licences(): { inBuild: Plugin; inWorkers: Plugin } {
  const folders = new Set<string>();
  const collect = (_: unknown, bundle: Rolldown.OutputBundle): void => {
    const ids = Object.values(bundle).flatMap((file) => (file.type === "chunk" ? file.moduleIds : []));
    for (const folder of ids.flatMap((id) => PACKAGE_FOLDER.exec(id)?.[0] ?? [])) folders.add(folder);
  };
  return {
    inWorkers: { name: "licences", generateBundle: collect },
    inBuild: {
      name: "licences",
      generateBundle(options, bundle): void {
        collect(options, bundle);
        const byText = new Map<string, string[]>();
        for (const { title, text } of [...folders].sort().map(noticeOf))
          byText.set(text, [...(byText.get(text) ?? []), title]);
        const notices = [...byText].map(([text, titles]) => `${titles.join("\n")}\n\n${text}\n`);
        const source = notices.join(`\n${"=".repeat(80)}\n\n`);
        this.emitFile({ type: "asset", fileName: "licences.txt", source });
      },
    },
  };
}
