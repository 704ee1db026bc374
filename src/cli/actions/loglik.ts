import { formatNumber } from "../../common/wording.ts";
import { describeReport, type Series } from "../../data/series.ts";
import { textTable } from "../../report/toolkit/table.ts";
import { wrapText } from "../../report/toolkit/text.ts";
import { type LoglikResult, runLoglik } from "../../workflows/loglik.ts";
import { LOGLIK_OPTIONS } from "../../workflows/loglik-options.ts";
import { type Flags, optionsFrom } from "../flags.ts";
import { loadModel, loadSeries } from "../load.ts";
import { runWork } from "../run.ts";
import { printResult, printWarnings } from "../terminal.ts";

const WIDTH = 80;

function summarise(result: LoglikResult, series: Series): string {
  const { logLik, standardError, replicates, particles, dt, parameters, reports, assumptions } = result;
  const error = standardError === null ? "" : ` (standard error ${formatNumber(standardError, 2)})`;
  const decimals = standardError !== null && standardError < 0.05 ? 3 : 2;
  const hardest = reports.reduce((worst, each) => (each.effectiveSize < worst.effectiveSize ? each : worst));
  const where = describeReport(series.rows[reports.indexOf(hardest)]);
  const values = Object.entries(parameters).map(([name, value]) => `${name}=${formatNumber(value, 4)}`);
  const rows = [
    ["Log likelihood", logLik.toFixed(decimals) + error],
    ["Filters", `${replicates.length} of ${particles} particles, in steps of at most ${formatNumber(dt)}`],
    ["Least effective size", `${formatNumber(hardest.effectiveSize)}, in ${where}`],
  ];
  const notes = [...(values.length > 0 ? [`Parameters: ${values.join(", ")}`] : []), ...assumptions];
  return [
    ...textTable({ header: ["", ""], rows }),
    "",
    ...notes.flatMap((note) => wrapText(note, WIDTH)),
  ].join("\n");
}

export async function run(path: string, flags: Flags): Promise<void> {
  const given = optionsFrom(LOGLIK_OPTIONS, flags);
  const model = await loadModel(given.model);
  const series = await loadSeries(path, flags, model);
  const result = await runWork(flags, null, (context) => runLoglik(series, { ...given, model }, context));
  printWarnings(result.warnings);
  await printResult(flags, result, () => summarise(result, series));
}
