import { counted, formatNumber } from "../common/wording.ts";
import type { StudyResult, StudyRow } from "../workflows/study/result.ts";
import { curveFigures, kindsFigures, profileFigures } from "./study-curves.ts";
import { groupBy, inScenario, performanceFigure } from "./study-performance.ts";
import { type CsvCell, formatCsv } from "./toolkit/csv.ts";
import { renderPage } from "./toolkit/page.ts";
import {
  type Block,
  type Cell,
  type OutputFile,
  type Page,
  type Table,
  warningsSection,
} from "./toolkit/section.ts";
import { svgFiles } from "./toolkit/svg.ts";
import { formatCell } from "./toolkit/table.ts";
import { formatPercent, printable, wrapText } from "./toolkit/text.ts";

export const STUDY_FILES = ["result.json", "study.csv", "runs.csv", "report.html"] as const;

const MOST_LISTED_FAILURES = 50;
const FEW_RUNS = 20;
const TEXT_WIDTH = 100;
const SOURCE_OF_CLAIMS =
  "The claims are from S. W. Park (2019), Estimating time-varying transmission rates of the SIR model, McMaster University.";

/** "0.021 ± 0.002". */
function withError(value: number | null, error: number | null, decimals: number): string | null {
  const write = (x: number): string =>
    Math.abs(x) < 1e4 ? x.toFixed(decimals).replace(/^-(?=[0.]+$)/, "") : formatNumber(x);
  return value === null ? null : `${write(value)}${error === null ? "" : ` ± ${write(error)}`}`;
}

const FIGURES_HEADER = ["method", "bias", "RMSE", "worst run", "coverage", "failures", "seconds"];

function figuresOf(row: StudyRow): Cell[] {
  return [
    row.method,
    withError(row.bias, row.biasError, 3),
    withError(row.rmse, row.rmseError, 3),
    withError(row.worstRmse, null, 3),
    withError(row.coverage, row.coverageError, 2),
    `${row.failures}/${row.runs}`,
    row.seconds.toFixed(2),
  ];
}

const byQuantity = ({ rows }: StudyResult): StudyRow[][] =>
  groupBy(rows, ({ scenario, quantity }) => [scenario, quantity]);

function keyTo({ level, rows }: StudyResult): string {
  const rough =
    rows[0].runs < FEW_RUNS
      ? ` With only ${counted(rows[0].runs, "run")}, the errors, the coverage and any verdict are rough.`
      : "";
  return `± is the Monte Carlo standard error. Coverage is of ${formatPercent(level)} intervals, and a fit that gave an error counts as a miss. Seconds are for one fit.${rough}`;
}

function wholeTable(result: StudyResult): Table {
  const skip = inScenario(result, result.rows[0].scenario) ? 0 : 1;
  const rows = byQuantity(result)
    .flat()
    .map((row) => [row.scenario, `${row.scale === "log" ? "log " : ""}${row.quantity}`, ...figuresOf(row)]);
  const header = ["scenario", "quantity", ...FIGURES_HEADER];
  return { kind: "table", header: header.slice(skip), rows: rows.map((row) => row.slice(skip)) };
}

function accuracyBlocks(result: StudyResult): Block[] {
  return byQuantity(result).flatMap((rows): Block[] => [
    rows.some(({ bias }) => bias !== null)
      ? performanceFigure(result, rows)
      : `No method gave an estimate of ${rows[0].quantity}${inScenario(result, rows[0].scenario)}.`,
    { kind: "table", header: FIGURES_HEADER, rows: rows.map(figuresOf) },
  ]);
}

/** Aligned, so that it reads well in a terminal and can be pasted into a document. */
function markdownTable({ header, rows }: Table): string[] {
  const texts = [header, ...rows].map((row) =>
    row.map((cell) =>
      printable(formatCell(cell))
        .replaceAll("\n", " ")
        .replace(/[|<\\]/g, "\\$&"),
    ),
  );
  const widths = header.map((_, j) => Math.max(...texts.map((row) => row[j].length)));
  const isFigure = (j: number): boolean => j >= header.indexOf("bias");
  const rule = widths.map((width, j) => "-".repeat(width - 1) + (isFigure(j) ? ":" : "-"));
  const pad = (text: string, j: number): string =>
    isFigure(j) ? text.padStart(widths[j]) : text.padEnd(widths[j]);
  return [texts[0], rule, ...texts.slice(1)].map((row) => `| ${row.map(pad).join(" | ")} |`);
}

const verdictOf = (holds: boolean): string => (holds ? "Holds" : "Does not hold");

export function summariseStudy(result: StudyResult): string {
  const findings = result.findings.flatMap(({ claim, holds, evidence }) => [
    "",
    ...wrapText(`${verdictOf(holds)}: ${claim}`, TEXT_WIDTH),
    ...wrapText(evidence, TEXT_WIDTH - 2).map((line) => `  ${line}`),
  ]);
  return [
    ...wrapText(`Study "${result.study}". ${result.description}`, TEXT_WIDTH),
    "",
    ...markdownTable(wholeTable(result)),
    "",
    ...wrapText(keyTo(result), TEXT_WIDTH),
    ...findings,
  ].join("\n");
}

function failureBlocks({ failures }: StudyResult): Block[] {
  if (failures.length === 0) return [];
  const shown = failures.slice(0, MOST_LISTED_FAILURES);
  const rows = shown.map(({ scenario, method, run, message }) => [scenario, method, run, message]);
  const caption = shown.length < failures.length ? `result.json lists all ${failures.length}.` : undefined;
  return [{ kind: "table", header: ["scenario", "method", "run", "reason"], rows, caption }];
}

function studyPage(result: StudyResult): Page {
  const { study, description, findings, warnings, rows, provenance } = result;
  const claims = findings.map(({ claim, holds, evidence }) => [claim, verdictOf(holds), evidence]);
  return {
    title: `Simulation study: ${study}`,
    subtitle: `${counted(rows[0].runs, "run")} with seed ${provenance.seed}, by betafit ${provenance.version}`,
    lead: description || undefined,
    sections: [
      warningsSection(warnings),
      {
        title: "Findings",
        blocks:
          claims.length > 0
            ? [
                {
                  kind: "table",
                  header: ["claim", "verdict", "evidence"],
                  rows: claims,
                  caption: SOURCE_OF_CLAIMS,
                },
              ]
            : [],
      },
      { title: "Accuracy", blocks: [keyTo(result), ...accuracyBlocks(result)] },
      { title: "Curves", blocks: [...kindsFigures(result), ...curveFigures(result)] },
      { title: "Profiles", blocks: profileFigures(result) },
      { title: "Failures", blocks: failureBlocks(result) },
    ],
  };
}

function csvOf<Key extends string>(header: Key[], rows: Record<NoInfer<Key>, CsvCell>[]): string {
  return formatCsv(
    header,
    rows.map((row) => header.map((key) => row[key])),
  );
}

/** The files of `--out`. */
export async function studyFiles(result: StudyResult): Promise<OutputFile[]> {
  const page = studyPage(result);
  const figures = ["bias", "rmse", "coverage"] as const;
  const errors = ["biasError", "rmseError", "coverageError"] as const;
  const contents = [
    `${JSON.stringify(result, null, 2)}\n`,
    csvOf(
      [
        "scenario",
        "method",
        "quantity",
        "runs",
        "failures",
        ...figures,
        "seconds",
        ...errors,
        "worstRmse",
        "scale",
      ],
      result.rows,
    ),
    csvOf(["scenario", "method", "quantity", "run", ...figures], result.details.runs),
    await renderPage(page),
  ];
  return [
    ...STUDY_FILES.map((name, i) => ({ name, content: contents[i] })),
    ...(await svgFiles(page.sections)),
  ];
}
