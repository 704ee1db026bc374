// Time and memory of `betafit data`, up to its limits and past them: tsx bench/validation/reading.ts [FILTER]
// Needs a built command and GNU time.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { zipSync } from "fflate";
import { isoDay, workbook } from "../../tests/data/support.ts";
import { COMMAND } from "../../tests/support/command.ts";

const rowsOf = (count: number, row: (i: number) => string): string =>
  `${Array.from({ length: count }, (_, i) => row(i)).join("\n")}\n`;
const daily = (count: number): string =>
  `date,cases,births,pop\n${rowsOf(count, (i) => `${isoDay(i - 50_000)},${i % 997},5.25,${748_060 + i}`)}`;
const sheet = (count: number): Uint8Array =>
  workbook({ Data: [["day", "cases"], ...Array.from({ length: count }, (_, i) => [i + 1, i % 997])] });
const filled = (head: string, line: string, megabytes: number): Buffer =>
  Buffer.concat([
    Buffer.from(head),
    Buffer.alloc(line.length * Math.floor((megabytes * 1e6) / line.length), line),
  ]);

const FILES: [name: string, make: () => string | Uint8Array, flags?: string[]][] = [
  ["546 reports", () => daily(546)],
  ["5,460 reports", () => daily(5460)],
  ["54,600 reports", () => daily(54_600)],
  ["100,000 reports", () => daily(100_000)],
  ["100,000 reports, xlsx", () => sheet(100_000)],
  [
    "one place of 1,000,000 rows",
    () => `town,date,cases\n${rowsOf(1e6, (i) => `t${i % 1000},${isoDay(Math.floor(i / 1000))},${i % 997}`)}`,
    ["--where", "town=t7"],
  ],
  [
    "line list of 1,000,000 cases",
    () => `id,onset\n${rowsOf(1e6, (i) => `${i},${isoDay(i % 997)}`)}`,
    ["--line-list"],
  ],
  ["past: 100,001 reports", () => daily(100_001)],
  ["past: 150,000 reports, xlsx", () => sheet(150_000)],
  ["past: 201 MB", () => filled("day,cases\n", "1,2\n", 201)],
  ["past: 199 MB of rows", () => filled("day,cases\n", "1,2\n", 199)],
  ["past: 199 MB of one place", () => filled("town,day,cases\n", "a,1,2\n", 199), ["--by", "town"]],
  ["past: 199 MB of JSON rows", () => filled("[", '{"day":1,"cases":2},', 199)],
  ["past: 199 MB of JSON columns", () => filled('{"day":[', "1,", 199)],
  ["past: 199 MB in one line", () => filled("", "1,", 199)],
  [
    "past: xlsx of 250 MB unpacked",
    () => zipSync({ "xl/worksheets/sheet1.xml": filled("", " ", 250) }, { level: 1 }),
  ],
];

const folder = mkdtempSync(join(tmpdir(), "betafit-"));
console.log("| input | exit status | CPU s | wall s | peak MB |\n|---|---|---|---|---|");
for (const [name, make, flags = []] of FILES.filter(([name]) => name.includes(process.argv[2] ?? ""))) {
  const path = join(folder, "input");
  writeFileSync(path, make());
  const command = ["-f", "%U %S %e %M", process.execPath, COMMAND, "data", path, ...flags];
  const { status, stderr } = spawnSync("/usr/bin/time", command, { encoding: "utf8" });
  const [user, system, wall, kilobytes] = (stderr.trim().split("\n").at(-1) ?? "").split(" ").map(Number);
  console.log(
    `| ${name} | ${status} | ${(user + system).toFixed(2)} | ${wall} | ${Math.round(kilobytes / 1000)} |`,
  );
}
rmSync(folder, { recursive: true });
