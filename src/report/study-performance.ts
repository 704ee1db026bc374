import type { RunScore, StudyResult, StudyRow } from "../workflows/study/result.ts";
import { formatTick } from "./toolkit/axes.ts";
import { COLOURS, colourOf } from "./toolkit/palette.ts";
import type { Figure, Panel } from "./toolkit/section.ts";
import { formatPercent } from "./toolkit/text.ts";

/** Each method has one colour throughout a study's report. */
export function methodColours({ rows }: StudyResult): Map<string, string> {
  return new Map([...new Set(rows.map(({ method }) => method))].map((method, i) => [method, colourOf(i)]));
}

/** Items in groups, in the order in which each group first appears. */
export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => unknown[]): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(item);
  }
  return [...groups.values()];
}

/** ", scenario" where the study has several. */
export function inScenario({ rows }: StudyResult, scenario: string): string {
  return rows.some((row) => row.scenario !== scenario) ? `, ${scenario}` : "";
}

const ROW_HEIGHT = 26;
const LABEL_CHARACTER = 6.5;
const MOST_LABEL_WIDTH = 110;
const MOST_RUNS_SHOWN = 200;

function panel(
  title: string,
  key: "bias" | "rmse" | "coverage",
  reference: number,
  rows: StudyRow[],
  runs: RunScore[],
  colours: Map<string, string>,
): Panel {
  const methods = rows.map(({ method }) => method);
  const marked = rows.flatMap(({ method, [key]: value, [`${key}Error` as const]: error }) => {
    if (value === null) return [];
    const [low, high] = [value - 2 * (error ?? 0), value + 2 * (error ?? 0)];
    return {
      method,
      value,
      low: key === "bias" ? low : Math.max(0, low),
      high: key === "coverage" ? Math.min(1, high) : high,
    };
  });
  const colour = ({ method }: { method: string }): string | undefined => colours.get(method);
  const longest = Math.max(...methods.map(({ length }) => length));
  return {
    title,
    plot: ({ Plot }) => ({
      height: 44 + ROW_HEIGHT * methods.length,
      marginTop: 4,
      marginLeft: Math.min(MOST_LABEL_WIDTH, 14 + LABEL_CHARACTER * longest),
      x: {
        label: null,
        ticks: 3,
        tickFormat: formatTick,
        nice: true,
        grid: true,
        ...(key === "coverage" && { domain: [0, 1] }),
      },
      y: { type: "point", domain: methods, label: null, tickSize: 0, padding: 0.5 },
      color: { type: "identity" },
      marks: [
        Plot.ruleX([reference], { stroke: COLOURS.grey, strokeDasharray: "5 4" }),
        Plot.dot(key === "coverage" ? [] : runs, {
          x: key,
          y: "method",
          dy: 8,
          r: 1.5,
          fill: colour,
          fillOpacity: 0.35,
        }),
        Plot.ruleY(marked, { y: "method", x1: "low", x2: "high", stroke: colour, strokeWidth: 2 }),
        Plot.dot(marked, { x: "value", y: "method", r: 4, fill: colour }),
      ],
    }),
  };
}

/** Bias, RMSE and coverage, for the `rows` of one scenario and quantity. */
export function performanceFigure(result: StudyResult, rows: StudyRow[]): Figure {
  const colours = methodColours(result);
  const [{ scenario, quantity, scale }] = rows;
  const runs = result.details.runs.filter(
    (run) => run.scenario === scenario && run.quantity === quantity && run.run <= MOST_RUNS_SHOWN,
  );
  const where = inScenario(result, scenario);
  const panels = [
    panel("Bias", "bias", 0, rows, runs, colours),
    panel("RMSE", "rmse", 0, rows, runs, colours),
  ];
  if (rows.some((row) => row.coverage !== null)) {
    const title = `Coverage of ${formatPercent(result.level)} intervals`;
    panels.push(panel(title, "coverage", result.level, rows, runs, colours));
  }
  return {
    kind: "figure",
    name: `accuracy-${quantity}${where}`,
    title: `Errors in ${scale === "log" ? "log " : ""}${quantity}${where}`,
    caption:
      "Bars span two Monte Carlo errors each way; the small dots are single runs. The dashed line is the ideal.",
    plot: panels,
  };
}
