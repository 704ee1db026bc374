// Generalized profiling's error in log beta: tsx bench/validation/profiling.ts RUNS TRUTH [FORM]
// TRUTH is one of truths.ts, or a pattern of files with the seasonal truth, such as data/seasonal-NN.csv.
import { mean } from "../../src/numerics/summaries.ts";
import { fit } from "../../src/workflows/fit.ts";
import { seriesFrom } from "./series-source.ts";
import { TRUTHS } from "./truths.ts";

const [runs = "20", source = "seasonal", beta] = process.argv.slice(2);
const truth = TRUTHS[source] ?? TRUTHS.seasonal;

const rows: number[][] = [];
console.log("run\tRMSE\tbias\tcover\tCPU s\tlambda\tform\twarnings");
for (let run = 1; run <= Number(runs); run++) {
  const { series, beta: trueBeta } = await seriesFrom(source, run);
  const began = process.cpuUsage();
  const { transmission, details, warnings } = await fit(series, {
    ...truth.options,
    method: "profiling",
    beta,
  });
  const errors = transmission.map((row) => Math.log(row.beta / trueBeta(row.time)));
  const covered = transmission.map(({ time, lower, upper }) =>
    Number((lower ?? 0) <= trueBeta(time) && trueBeta(time) <= (upper ?? Infinity)),
  );
  const row = [
    Math.sqrt(mean(errors.map((error) => error ** 2))),
    mean(errors),
    mean(covered),
    process.cpuUsage(began).user / 1e6,
  ];
  rows.push(row);
  const notes = [
    Number(details.lambda).toPrecision(3),
    details.form?.chosen,
    warnings.map(({ code }) => code),
  ];
  console.log([run, ...row.map((figure) => figure.toFixed(3)), ...notes].join("\t"));
}
const rmse = Math.sqrt(mean(rows.map(([each]) => each ** 2)));
console.log(
  [
    "all",
    ...[rmse, ...[1, 2, 3].map((j) => mean(rows.map((row) => row[j])))].map((figure) => figure.toFixed(3)),
  ].join("\t"),
);
