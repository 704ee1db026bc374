// The figures of docs/methods/{tsir,gradient}.md: tsx bench/validation/regression.ts [PART…]
import { readAllSeries, readSeries } from "../../src/data/read.ts";
import type { Series } from "../../src/data/series.ts";
import type { FitOptions } from "../../src/methods/options.ts";
import type { FitResult } from "../../src/methods/result.ts";
import { SMOOTHER_NAMES } from "../../src/methods/shared/regression-options.ts";
import type { TsirDetails } from "../../src/methods/tsir/details.ts";
import { mean, median, quantiles } from "../../src/numerics/summaries.ts";
import { fit } from "../../src/workflows/fit.ts";
import { readShared } from "../../tests/support/shared.ts";
import { outbreakIncidence } from "../../tests/tsir/series.ts";

const printRow = (...cells: (string | number)[]): void =>
  console.log(`| ${cells.map((cell) => (typeof cell === "number" ? cell.toFixed(3) : cell)).join(" | ")} |`);

/** As tsiR sees a series: 26 reports a year from the first row, and one population. */
function byRowNumber({ rows }: Series): Promise<Series> {
  const pop = mean(rows.map(({ population }) => population ?? 0));
  return readSeries(rows.map(({ cases, births }, i) => ({ time: i + 1, cases, births, pop })));
}

async function agreement(): Promise<void> {
  const reference = JSON.parse(readShared("reference/tsir.json"));
  const header = ["alpha", "tsiR", "reporting", "tsiR", "sbar", "tsiR", "worst raw beta"];
  printRow("city", "smoother", ...header, "sbar by row number", "worst raw beta by row number");
  for (const city of Object.keys(reference)) {
    const series = await readSeries(readShared(`data/measles/${city.toLowerCase()}.csv`));
    for (const reconstruction of SMOOTHER_NAMES) {
      const peer = reference[city][reconstruction];
      const compare = async (data: Series, period?: number): Promise<[FitResult["parameters"], string]> => {
        const options: FitOptions = { method: "tsir", zeros: "add-one", reconstruction, period };
        const held = await fit(data, { ...options, set: { sbar: 0.06, alpha: 0.97 } });
        const { rawBeta } = held.details as TsirDetails;
        const gaps = rawBeta.map((beta, i) => Math.abs(beta / peer.fixed.betaTimesMeanPop[i] - 1));
        return [(await fit(data, options)).parameters, `${(100 * Math.max(...gaps)).toFixed(1)}%`];
      };
      const [{ alpha, rho, sbar }, gap] = await compare(series);
      const [byRow, gapByRow] = await compare(await byRowNumber(series), 26);
      const figures = [
        alpha.estimate,
        peer.alpha,
        rho.estimate,
        peer.meanReporting,
        sbar.estimate,
        peer.sbarShare,
      ];
      printRow(city, reconstruction, ...figures, gap, byRow.sbar.estimate, gapByRow);
    }
  }
}

async function places(): Promise<void> {
  for (const [file, by] of [
    ["us-cities", "city"],
    ["england-wales", "town"],
  ]) {
    for (const place of await readAllSeries(readShared(`data/measles/${file}.csv`), { by })) {
      try {
        if ("error" in place) throw place.error;
        const { status, parameters, derived, warnings } = await fit(place.series, {
          method: "tsir",
          infectiousPeriod: "14d",
        });
        const { alpha, rho, sbar } = parameters;
        const figures = [alpha, rho, sbar, derived.R0].map(({ estimate }) => estimate);
        printRow(place.name, status, ...figures, warnings.map(({ code }) => code).join(" "));
      } catch (error) {
        printRow(place.name, (error as Error).message);
      }
    }
  }
}

async function practiceFits(study: string, options: FitOptions): Promise<FitResult[]> {
  const fits: FitResult[] = [];
  for (let run = 1; run <= 20; run++) {
    const series = await readSeries(
      readShared(`data/simulated/${study}-${String(run).padStart(2, "0")}.csv`),
    );
    fits.push(await fit(series, options));
  }
  return fits;
}

function accuracy(fits: FitResult[], truth: (time: number) => number): number[] {
  const rows = fits.flatMap(({ transmission }) => transmission);
  const errors = rows.map(({ time, beta }) => Math.log(beta / truth(time)));
  const covered = rows.filter(
    ({ time, lower, upper }) => (lower ?? 0) <= truth(time) && truth(time) <= (upper ?? Infinity),
  );
  return [Math.sqrt(mean(errors.map((error) => error ** 2))), mean(errors), covered.length / rows.length];
}

/** Half the range of beta, against its mean. */
function amplitudeOf({ transmission }: FitResult): number {
  const betas = transmission.map(({ beta }) => beta);
  return (Math.max(...betas) - Math.min(...betas)) / (2 * mean(betas));
}

const VARIANTS: Record<string, FitOptions> = {
  gradient: { method: "gradient" },
  "gradient, by-season": { method: "gradient", gradientForm: "by-season" },
  "gradient, susceptibles": { method: "gradient", gradientForm: "susceptibles" },
  tsir: { method: "tsir" },
  "tsir, seasonal": { method: "tsir", beta: "seasonal" },
};

async function seasonal(): Promise<void> {
  printRow("method", "RMSE", "bias", "coverage", "amplitude (0.15)");
  for (const [name, variant] of Object.entries(VARIANTS)) {
    const fits = await practiceFits("seasonal", { ...variant, period: 26, set: { gamma: 1 } });
    const truth = (time: number): number => (500 / 26) * (1 + 0.15 * Math.cos((2 * Math.PI * time) / 26));
    printRow(name, ...accuracy(fits, truth), mean(fits.map(amplitudeOf)));
  }
}

async function outbreak(): Promise<void> {
  printRow("method", "RMSE", "bias", "coverage");
  for (const name of ["gradient", "gradient, susceptibles", "tsir"]) {
    const fits = await practiceFits("outbreak", { ...VARIANTS[name], set: { gamma: 1, rho: 0.7 } });
    printRow(name, ...accuracy(fits, () => 2));
  }
}

async function trueIncidence(): Promise<void> {
  const fits: FitResult[] = [];
  for (let seed = 1; seed <= 200; seed++) {
    fits.push(
      await fit(await readSeries(outbreakIncidence(seed)), { method: "tsir", set: { gamma: 1, rho: 1 } }),
    );
  }
  const quartiles = (value: (result: FitResult) => number): number[] =>
    quantiles(fits.map(value), [0.25, 0.5, 0.75]);
  printRow("alpha", ...quartiles(({ parameters }) => parameters.alpha.estimate));
  printRow("raw beta", ...quartiles(({ details }) => (details as TsirDetails).rawBeta[0]));
  printRow("beta", ...quartiles(({ parameters }) => parameters.beta.estimate));
  const near = fits.filter(({ parameters }) => Math.abs(parameters.alpha.estimate - 0.922) < 0.005);
  printRow(
    "raw beta where alpha is near 0.922",
    median(near.map(({ details }) => (details as TsirDetails).rawBeta[0])),
  );
}

async function speed(): Promise<void> {
  const series = await readSeries(readShared("data/measles/london.csv"));
  const [wall, cpu]: number[][] = [[], []];
  for (let run = 0; run < 21; run++) {
    const [start, usage] = [performance.now(), process.cpuUsage()];
    await fit(series, { method: "tsir" });
    wall.push(performance.now() - start);
    const { user, system } = process.cpuUsage(usage);
    cpu.push((user + system) / 1000);
  }
  printRow("London, ms", "first", "median of the next 20");
  printRow("wall", wall[0], median(wall.slice(1)));
  printRow("CPU", cpu[0], median(cpu.slice(1)));
}

const PARTS: Record<string, () => Promise<void>> = {
  speed,
  agreement,
  places,
  seasonal,
  outbreak,
  trueIncidence,
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) {
  console.log(`\n${name}`);
  await PARTS[name]();
}
