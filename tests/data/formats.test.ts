import { gzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { readSeries } from "../../src/data/read.ts";
import { casesOf, codesOf, lines, refusal, withCounts, workbook } from "./support.ts";

const ROWS = [
  ["2020-01-24", 12, 10.5, 265716],
  ["2020-01-25", 1234, 11.25, 265716],
  ["2020-01-26", 7, 12, 265716],
];
const HEADER = ["date", "cases", "births", "pop"];
const write = (separator, cell = String, header = HEADER) =>
  lines(...[header, ...ROWS].map((row) => row.map(cell).join(separator)));
const number = (spell) => (cell) => (typeof cell === "number" ? spell(cell) : cell);
const CLEAN = write(",");
const OBJECTS = ROWS.map((row) => Object.fromEntries(HEADER.map((name, i) => [name, row[i]])));
const dated = (row) => [new Date(row[0]), ...row.slice(1)];
const { rows: expected } = await readSeries(CLEAN);

test("a clean file is read as written, without a warning", async () => {
  const series = await readSeries(CLEAN);
  expect(series.rows[1]).toEqual({
    time: 24,
    date: "2020-01-25",
    start: 24,
    end: 25,
    cases: 1234,
    births: 11.25,
    population: 265716,
  });
  expect(series.warnings).toEqual([]);
});

describe("the same as the clean file", () => {
  test.each(
    Object.entries({
      "a byte-order mark": Buffer.from(`\uFEFF${CLEAN}`),
      "UTF-16": Buffer.from(`\uFEFF${write("\t")}`, "utf16le"),
      "UTF-16, big-endian": Buffer.from(`\uFEFF${CLEAN}`, "utf16le").swap16(),
      "UTF-16 without a mark": Buffer.from(CLEAN, "utf16le"),
      "Windows-1252": Buffer.from(
        write(";", String, ["Datum", "Fälle", "Geburten", "Bevölkerung"]),
        "latin1",
      ),
      "an ArrayBuffer": new TextEncoder().encode(CLEAN).buffer,
      CRLF: CLEAN.replaceAll("\n", "\r\n"),
      CR: CLEAN.replaceAll("\n", "\r"),
      semicolons: write(";"),
      tabs: write("\t"),
      "aligned spaces": write(" ", (cell) => String(cell).padStart(12)),
      "spaces, also inside dates": write(" ").replace(/2020-01-(\d\d)/g, "$1 Jan 2020"),
      "decimal commas": write(
        ";",
        number((x) => x.toLocaleString("de")),
      ),
      "quoted decimal commas": write(
        ",",
        number((x) => `"${String(x).replace(".", ",")}"`),
      ),
      "commas for thousands": write(
        ",",
        number((x) => `"${x.toLocaleString("en")}"`),
      ),
      "spaces for thousands": write(
        ";",
        number((x) => x.toLocaleString("fr")),
      ),
      "quotation marks": write(",", (cell) => `"${cell}"`),
      "whole numbers with a point": write(
        ",",
        number((x) => x.toFixed(2)),
      ),
      exponents: write(
        ",",
        number((x) => x.toExponential()),
      ),
      "trailing separators": CLEAN.replaceAll("\n", ",,\n"),
      "Excel's sep line": `sep=;\n${write(";")}`,
      "empty rows": CLEAN.replaceAll("\n", "\n,,,\n\n"),
      "unnamed row numbers": lines(`"",${HEADER}`, ...ROWS.map((row, i) => `"${i + 1}",${row}`)),
      "R's write.table": lines(HEADER.join(" "), ...ROWS.map((row, i) => `"${i + 1}" ${row.join(" ")}`)),
      "R's write.table with tabs, of some rows": lines(
        HEADER.join("\t"),
        ...ROWS.map((row, i) => [`"${9 - 2 * i}"`, ...row].join("\t")),
      ),
      "R's write.table with commas": lines(`${HEADER}`, ...ROWS.map((row, i) => `"${i + 1}",${row}`)),
      "R's write.table with dates for row names": write("\t", String, HEADER.slice(1)),
      "pandas' JSON by index": JSON.stringify({ ...OBJECTS }),
      "pandas' JSON by date": JSON.stringify(
        Object.fromEntries(OBJECTS.map(({ date, ...row }) => [date, row])),
      ),
      "pandas' JSON columns by milliseconds": JSON.stringify(
        Object.fromEntries(
          [1, 2, 3].map((i) => [
            HEADER[i],
            Object.fromEntries(ROWS.map((row) => [Date.parse(row[0]), row[i]])),
          ]),
        ),
      ),
      "pandas' split JSON": JSON.stringify({
        columns: HEADER.slice(1),
        index: ROWS.map((row) => row[0]),
        data: ROWS.map((row) => row.slice(1)),
      }),
      "headers in other cases": write(",", String, [" DATE ", "Number of Cases", "Live births", "Población"]),
      "JSON rows": JSON.stringify(OBJECTS),
      "JSON with NaN and a last comma": JSON.stringify(OBJECTS).replaceAll("}", ',"r":NaN,}'),
      "JSON lines": lines(...OBJECTS.map((row) => JSON.stringify(row))),
      "wrapped JSON": JSON.stringify({ records: OBJECTS }),
      "JSON columns": JSON.stringify(
        Object.fromEntries(HEADER.map((name, i) => [name, ROWS.map((row) => row[i])])),
      ),
      "an array of objects": OBJECTS,
      "an array of arrays, with Dates": [HEADER, ...ROWS.map(dated)],
      "xlsx with dates": workbook({ Data: [["Measles"], [], HEADER, ...ROWS.map(dated)] }),
      "xlsx with serial numbers": workbook({
        Data: [HEADER, ...ROWS.map((row, i) => [43854 + i, ...row.slice(1)])],
      }),
    }),
  )("%s", async (_, input) => {
    expect((await readSeries(input)).rows).toEqual(expected);
  });

  test.each([
    ["a title", `Measles in 2020, by day\n\n${CLEAN}`, "title-skipped"],
    ["# lines", `# made 2020-02-01\n# by, the, health, office\n${CLEAN}`, "title-skipped"],
    ["a preamble of values", `Downloaded,2020-05-01\nRows,3\n\n${CLEAN}`, "title-skipped"],
    ["a row of units", CLEAN.replace("\n", "\n(day),(n),(n),(people)\n"), "title-skipped"],
    ["a total", `${CLEAN}Total,1253,33.75,\n`, "footer-skipped"],
    ["a total without a label", `${CLEAN},1253,33.75,\n`, "footer-skipped"],
    ["footnotes", `${CLEAN}\n* provisional\nSource: report 12, page 3\n`, "footer-skipped"],
    ["a repeated header", CLEAN.replace("2020-01-26", `${HEADER}\n2020-01-26`), "footer-skipped"],
  ])("%s, with a warning", async (_, text, code) => {
    const series = await readSeries(text);
    expect(series.rows).toEqual(expected);
    expect(codesOf(series)).toEqual([code]);
  });
});

test("Windows-1252 is decoded where it differs from Latin-1, and other encodings on request", async () => {
  const file = (...bytes) =>
    Buffer.concat([Buffer.from("day,"), Buffer.from(bytes), Buffer.from("\n1,3\n2,4\n")]);
  const guessed = await readSeries(file(0x9c, 0x75, 0x66));
  expect([guessed.casesColumn, codesOf(guessed)]).toEqual(["œuf", ["encoding-assumed"]]);
  expect((await readSeries(file(0x8a, 0xb3, 0x8e, 0xd2), { encoding: "shift_jis" })).casesColumn).toBe(
    "患者",
  );
});

test("a workbook's first table is read, and the other sheets are named", async () => {
  const table = (count) => [
    ["day", "cases"],
    [1, count],
    [2, 4],
  ];
  const file = workbook({ Notes: [["About these data"]], North: table(1), South: table(2) });
  const first = await readSeries(file);
  expect(casesOf(first)).toEqual([1, 4]);
  expect(first.warnings[0].message).toMatch(/--sheet to read "South"/);
  expect(casesOf(await readSeries(file, { sheet: "south" }))).toEqual([2, 4]);
  expect(casesOf(await readSeries(file, { sheet: 3 }))).toEqual([2, 4]);
  expect((await refusal(file, { sheet: "Suoth" })).remedy).toMatch(/"South"/);
});

describe("columns", () => {
  test.each(["flu", "deaths", "Décès", "n", "data", "age 0-4", "__proto__"])(
    "one column of counts is found as %s",
    async (name) => {
      expect(casesOf(await readSeries(lines(`week,${name},note`, "1,3,a", "2,8,b")))).toEqual([3, 8]);
    },
  );

  test("several candidates are listed", async () => {
    const text = lines("week,flu,rsv", "1,3,4", "2,8,1");
    expect((await refusal(text)).message).toMatch(/"flu" or "rsv".*--cases/);
    const series = await readSeries(text, { cases: "RSV" });
    expect([casesOf(series), series.columns]).toEqual([[4, 1], [{ name: "flu", values: [3, 8] }]]);
  });

  test("a repeated header is never chosen in silence", async () => {
    const text = lines("day,cases,cases", "1,3,4", "2,8,1");
    expect((await refusal(text)).code).toBe("ambiguous-column");
    expect(codesOf(await readSeries(text, { cases: "cases" }))).toEqual(["repeated-header"]);
  });

  test("bare counts are numbered by their lines", async () => {
    const series = await readSeries(lines("cases", "3", "", "8", "2"));
    expect([casesOf(series), codesOf(series)[0]]).toEqual([[3, null, 8, 2], "time-assumed"]);
  });

  test("an array of counts, and JSON keyed by date", async () => {
    expect(casesOf(await readSeries([3, null, 8]))).toEqual([3, null, 8]);
    expect((await readSeries('{"2020-01-01": 3, "2020-01-02": 5}')).rows[1]).toMatchObject({
      date: "2020-01-02",
      cases: 5,
    });
  });

  test("a file of covariates needs no counts", async () => {
    const series = await readSeries(lines("day,temp", "1,3", "2,8"), { withoutCounts: true });
    expect([casesOf(series), series.columns]).toEqual([[null, null], [{ name: "temp", values: [3, 8] }]]);
  });
});

describe("cells", () => {
  test.each(["NA", "", "X", "-", ".", "null", "n/a", "NaN", ".a", "#N/A", "<5"])(
    "%j is missing, not zero",
    async (cell) => {
      expect(casesOf(await readSeries(withCounts([cell, 10, cell, 0, cell])))).toEqual([
        null,
        10,
        null,
        0,
        null,
      ]);
    },
  );

  test("2.244 is a fraction, and is not taken for a count in silence", async () => {
    const series = await readSeries(withCounts([980, "2.244", 12]));
    expect(casesOf(series)).toEqual([980, 2.244, 12]);
    expect(series.warnings[0].message).toMatch(/2\.244.*--family normal/);
  });

  test("nor are whole rates per 100,000", async () => {
    expect(codesOf(await readSeries(lines('week,"cases per 100,000"', "1,3", "2,8")))).toEqual([
      "not-counts",
    ]);
  });

  test("among whole counts and semicolons, 2.244 is thousands", async () => {
    const series = await readSeries(lines("Tag;Fälle", "1;980", "2;2.244", "3;12"));
    expect([casesOf(series), codesOf(series)]).toEqual([[980, 2244, 12], ["thousands-mark"]]);
  });

  test("1.000 is thousands where the file's other numbers show it", async () => {
    const text = lines("Tag;Fälle;Einwohner", "1;3.000;1.200.000", "2;2.000;1.200.000");
    expect(casesOf(await readSeries(text))).toEqual([3000, 2000]);
  });

  test.each([
    ["Tag;Fälle|1;3.000|2;2.000", "decimals-assumed"],
    ["day\tcases\tbirths|1\t3\t19.468|2\t2\t19.000", "decimals-assumed"],
    ["day,cases (thousands)|1,3|2,2", "scaled-column"],
    ["day,cases,births ('000)|1,3,2|2,2,2", "scaled-column"],
    ["week,cases,births (per year)|1,3,900|2,2,900", "yearly-births"],
    ["month_start,cases,births,pop|2020-01-01,3,1200,1e5|2020-02-01,2,1200,1e5", "high-birth-rate"],
    ["day,cases (7-day average)|1,3|2,2", "rolling-sums"],
    ["date,cases|13/3/2563,3|14/3/2563,2", "calendar-assumed"],
  ])("%j is not read in silence", async (text, code) => {
    expect(codesOf(await readSeries(lines(...text.split("|"))))).toEqual([code]);
  });

  test("a population of the year 2000 is not in thousands", async () => {
    const series = await readSeries(lines("day,cases,pop2000", "1,3,900", "2,2,900"));
    expect([series.rows[0].population, series.warnings]).toEqual([900, []]);
  });

  test.each([
    [withCounts(["1,234", "2,345", "3,456"]), "ragged-row", 2],
    [lines("cases,date", "1,234,2020-01-01", "2,345,2020-01-02"), "ragged-row", 2],
    [lines("day\tcases", "1\t5\t0.3", "2\t9\t0.1", "3\t20\t0.2"), "ragged-row", 2],
    [withCounts([3, "about 8", 4]), "bad-number", 3],
    [withCounts([3, 8, "1,234"]), "ragged-row", 4],
    [withCounts([3, '"8', 4]), "unclosed-quote", 3],
    [lines("day,cases,pop", "1,3,100", "2,4,0"), "bad-number", 3],
  ])("a wrong cell is refused with its line: %j", async (text, code, line) => {
    expect(await refusal(text, { fileName: "a.csv" })).toMatchObject({
      code,
      place: { file: "a.csv", line },
    });
  });
});

test.each([
  ["", "no-rows"],
  ["day,cases\n", "no-rows"],
  ["cases.csv", "no-rows"],
  [withCounts([3]), "too-few-reports"],
  ["<!DOCTYPE html><p>Not found", "unknown-format"],
  ['[{"day": 1,', "bad-json"],
  [gzipSync(Buffer.from(CLEAN)), "unknown-format"],
  [workbook({ Data: [HEADER, ...ROWS] }).slice(0, 300), "bad-workbook"],
  [undefined, "unknown-format"],
])("what is no table is refused (%#)", async (input, code) => {
  expect((await refusal(input)).code).toBe(code);
});

test("a misspelt option is refused", async () => {
  expect((await refusal(CLEAN, { cumulatve: true })).remedy).toMatch(/"cumulative"/);
});
