import { strToU8, zipSync } from "fflate";
import { expect } from "vitest";
import { InputError } from "../../src/common/errors.ts";
import { readSeries } from "../../src/data/read.ts";

export const lines = (...rows) => `${rows.join("\n")}\n`;
export const casesOf = ({ rows }) => rows.map(({ cases }) => cases);
export const datesOf = ({ rows }) => rows.map(({ date }) => date);
export const lengthsOf = ({ rows }) => rows.map(({ start, end }) => end - start);
export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
export const sum = (values) => values.reduce((a, b) => a + b, 0);
export const isoDay = (day) => new Date(day * 86_400_000).toISOString().slice(0, 10);

/** A file with these times under one header, and counts that neither rise nor fall throughout. */
export const withTimes = (header, times) =>
  lines(`${header}\tcases`, ...times.map((time, i) => `${time}\t${[5, 9, 7, 3, 8, 2][i % 6]}`));

export const withCounts = (counts) => lines("day,cases", ...counts.map((count, i) => `${i + 1},${count}`));

/** The error with which a file is refused. */
export async function refusal(input, options = {}) {
  const error = await readSeries(input, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error;
}

const MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

function cellXml(cell, reference) {
  if (cell === null) return "";
  if (cell instanceof Date)
    return `<c r="${reference}" s="1"><v>${cell.getTime() / 86_400_000 + 25_569}</v></c>`;
  if (typeof cell === "number") return `<c r="${reference}"><v>${cell}</v></c>`;
  return `<c r="${reference}" t="inlineStr"><is><t>${cell}</t></is></c>`;
}

function sheetXml(rows) {
  const rowXml = (row, r) =>
    `<row r="${r + 1}">${row.map((cell, c) => cellXml(cell, `${String.fromCharCode(65 + c)}${r + 1}`)).join("")}</row>`;
  return `<worksheet xmlns="${MAIN}"><sheetData>${rows.map(rowXml).join("")}</sheetData></worksheet>`;
}

/** An xlsx file, from the rows of each sheet by its name. */
export function workbook(sheets) {
  const names = Object.keys(sheets);
  const each = (write) => names.map((name, i) => write(name, i + 1)).join("");
  const parts = {
    "xl/workbook.xml": `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><sheets>${each(
      (name, n) => `<sheet name="${name}" sheetId="${n}" r:id="s${n}"/>`,
    )}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each(
      (_, n) => `<Relationship Id="s${n}" Type="${RELATIONS}/worksheet" Target="worksheets/sheet${n}.xml"/>`,
    )}<Relationship Id="y" Type="${RELATIONS}/styles" Target="styles.xml"/></Relationships>`,
    "xl/styles.xml": `<styleSheet xmlns="${MAIN}"><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, i) => [`xl/worksheets/sheet${i + 1}.xml`, sheetXml(sheets[name])]),
    ),
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])));
}
