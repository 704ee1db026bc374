import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { readSheet } from "../../src/data/formats/workbook.ts";
import { Log } from "../../src/data/log.ts";
import { readSeries } from "../../src/data/read.ts";
import { refusal, workbook } from "./support.ts";

const rowsOf = (count, prefix = "") =>
  Array.from({ length: count }, (_, i) => `${prefix}${i + 1},${i % 7}`).join("\n");

test("100,000 reports are read, and one more is refused", async () => {
  const text = `day,cases\n${rowsOf(100_000)}`;
  expect((await readSeries(text)).rows).toHaveLength(100_000);
  expect((await refusal(`${text}\n100001,1`)).code).toBe("too-many-reports");
});

test("reading stops at the limit, before a later fault is seen", async () => {
  const text = `town,day,cases\n${rowsOf(102_000, "a,")}\n"never closed`;
  expect((await refusal(text, { by: "town" })).code).toBe("too-many-reports");
  expect((await refusal(text, { where: { town: "A" } })).code).toBe("too-many-reports");
});

test("a sheet of too many rows is refused unread, and does not stop another being read", async () => {
  const rows = (count) => Array.from({ length: count }, (_, i) => [i + 1, 3]);
  const file = workbook({ Long: rows(50), Short: rows(3) });
  const read = (sheet) => readSheet(file, { sheet }, 10, new Log());
  await expect(read(undefined)).rejects.toMatchObject({ code: "too-many-reports" });
  expect([...(await read("Short")).rows]).toHaveLength(3);
});

test("absent rows and the days of a line list count as reports", async () => {
  expect((await refusal("day,cases\n1,1\n2,1\n3,1\n1e12,1")).code).toBe("too-many-reports");
  expect((await refusal("onset\n1020-01-01\n2020-01-01", { lineList: true })).code).toBe("too-many-reports");
});

test("a file over 200 MB is refused, packed or not", async () => {
  expect((await refusal(new Uint8Array(200_000_001))).code).toBe("file-too-large");
  const packed = Buffer.from(zipSync({ "xl/worksheets/sheet1.xml": new Uint8Array(10) }, { level: 0 }));
  const unpackedSizeField = packed.indexOf("PK\x01\x02", 0, "latin1") + 24;
  packed.writeUInt32LE(200_000_001, unpackedSizeField);
  expect((await refusal(packed)).message).toMatch(/200 MB when unpacked/);
});
