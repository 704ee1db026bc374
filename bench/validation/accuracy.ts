// The default fit's error in log beta on each simulated truth: tsx bench/validation/accuracy.ts [RUNS] [TRUTH…]
import { mean } from "../../src/numerics/summaries.ts";
import { fit } from "../../src/workflows/fit.ts";
import { drawSeries, TRUTHS } from "./truths.ts";

const [runs = "20", ...names] = process.argv.slice(2);

function tally(labels: string[]): string {
  const counts = [...new Set(labels)].map(
    (label) => [label, labels.filter((other) => other === label).length] as const,
  );
  return (
    counts
      .sort((a, b) => b[1] - a[1])
      .map(([label, count]) => `${label} ${count}`)
      .join(", ") || "none"
  );
}

console.log(
  "| truth | RMSE | worst run | bias | coverage | forms chosen | warnings |\n|---|---|---|---|---|---|---|",
);
for (const name of names.length > 0 ? names : Object.keys(TRUTHS)) {
  const [squares, biases, covered, forms, warnings]: [number[], number[], number[], string[], string[]] = [
    [],
    [],
    [],
    [],
    [],
  ];
  for (let seed = 1; seed <= Number(runs); seed++) {
    const { series, beta } = await drawSeries(TRUTHS[name], seed);
    const result = await fit(series, TRUTHS[name].options);
    const errors = result.transmission.map((row) => Math.log(row.beta / beta(row.time)));
    squares.push(mean(errors.map((error) => error ** 2)));
    biases.push(mean(errors));
    covered.push(
      mean(
        result.transmission.map(({ time, lower, upper }) =>
          Number((lower ?? 0) <= beta(time) && beta(time) <= (upper ?? Infinity)),
        ),
      ),
    );
    forms.push(result.details.form?.chosen.split(":")[0] ?? "");
    warnings.push(...new Set(result.warnings.map(({ code }) => code)));
  }
  const figures = [Math.sqrt(mean(squares)), Math.sqrt(Math.max(...squares)), mean(biases), mean(covered)];
  console.log(
    `| ${[name, ...figures.map((figure) => figure.toFixed(3)), tally(forms), tally(warnings)].join(" | ")} |`,
  );
}
