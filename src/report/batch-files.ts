import type { RunContext } from "../common/task.ts";
import { type Batch, isFit } from "../workflows/batch.ts";
import { couplingFile } from "./batch-coupling.ts";
import { summaryCsv } from "./batch-tables.ts";
import { resultFiles, resultTables } from "./files.ts";
import { csvLine } from "./toolkit/csv.ts";
import { renderPage } from "./toolkit/page.ts";
import type { OutputFile, Page } from "./toolkit/section.ts";
import { svgFiles } from "./toolkit/svg.ts";

/** In characters, of up to four bytes each; most file systems allow 255 bytes. */
const LONGEST_NAME = 50;
const RESERVED_ON_WINDOWS = /^(con|prn|aux|nul|com\d|lpt\d)$/;

/** Letters, digits and hyphens only, and distinct even where the file system ignores case and accents. */
export function folderNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    const plain = name
      .normalize("NFKD")
      .replace(/[\u0300-\u036f]/g, "")
      .normalize("NFC")
      .toUpperCase()
      .toLowerCase();
    const words = [...(plain.match(/[\p{L}\p{M}\p{N}]+/gu) ?? ["place"]).join("-")]
      .slice(0, LONGEST_NAME)
      .join("");
    const stem = RESERVED_ON_WINDOWS.test(words) ? `place-${words}` : words;
    let folder = stem;
    for (let copy = 2; taken.has(folder); copy++) folder = `${stem}-${copy}`;
    taken.add(folder);
    return folder;
  });
}

/** Each table of a single fit, for all the fits, with a first column that names the series. */
function combinedTables({ fits }: Batch): OutputFile[] {
  const tables = new Map<string, string[]>();
  for (const fit of fits.filter(isFit)) {
    for (const { name, header, rows } of resultTables(fit)) {
      const parts = tables.get(name) ?? [csvLine(["series", ...header])];
      parts.push(rows.map((row) => csvLine([fit.name, ...row])).join(""));
      tables.set(name, parts);
    }
  }
  return [...tables].map(([name, parts]) => ({ name, content: parts.join("") }));
}

/** The files of `fit --by --out`: the overview, and under `places` a folder like that of a single fit for each. */
export async function batchFiles(batch: Batch, page: Page, context: RunContext): Promise<OutputFile[]> {
  const folders = folderNames(batch.fits.map(({ name }) => name)).map((name) => `places/${name}`);
  const files = [
    { name: "result.json", content: `${JSON.stringify(batch)}\n` },
    { name: "summary.csv", content: summaryCsv(batch, folders) },
    ...combinedTables(batch),
    ...(batch.coupling ? [couplingFile(batch.coupling)] : []),
    { name: "report.html", content: await renderPage(page) },
    ...(await svgFiles(page.sections)),
  ];
  for (const [i, entry] of batch.fits.entries()) {
    await context.step({ stage: "Drawing the reports", done: i, total: batch.fits.length });
    if (!isFit(entry)) continue;
    const { name: _name, ...fit } = entry;
    for (const file of await resultFiles(fit)) files.push({ ...file, name: `${folders[i]}/${file.name}` });
  }
  return files;
}
