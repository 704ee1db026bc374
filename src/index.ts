// The public library. Each export is a promise to keep; docs/library.md describes them all.
export { BetafitError, FitError, InputError } from "./common/errors.ts";
export type { Progress } from "./common/task.ts";
export type { Warning } from "./common/warning.ts";
export { type DataReading, inspectData } from "./data/inspect.ts";
export type { DataInput, ReadOptions } from "./data/options.ts";
export { readAllSeries, readSeries } from "./data/read.ts";
export type { Series } from "./data/series.ts";
export type { FitOptions, MethodName } from "./methods/options.ts";
export type { FitResult } from "./methods/result.ts";
export { defineModel } from "./model/define.ts";
export {
  correctedRate,
  matchGrowth,
  steppedGrowthRate,
  steppedMeanStay,
  steppedReproductionNumber,
  steppedStayCv2,
} from "./model/discretisation.ts";
export type { ModelFile } from "./model/file.ts";
export { renderReport } from "./report/report.ts";
export { type Batch, fitPlaces } from "./workflows/batch.ts";
export { type Comparison, compare } from "./workflows/compare/compare.ts";
export type { CompareOptions } from "./workflows/compare/options.ts";
export { fit } from "./workflows/fit.ts";
export { forecast } from "./workflows/forecast/forecast.ts";
export type { ForecastOptions } from "./workflows/forecast/options.ts";
export type { Forecast } from "./workflows/forecast/result.ts";
export { type LoglikResult, loglik } from "./workflows/loglik.ts";
export type { LoglikOptions } from "./workflows/loglik-options.ts";
export { readResult } from "./workflows/read-result.ts";
export type { RunOptions } from "./workflows/run-options.ts";
export type { SimulateOptions } from "./workflows/simulate/options.ts";
export { type Simulation, simulate } from "./workflows/simulate/simulate.ts";
export type { StudyFile } from "./workflows/study/file.ts";
export type { StudyOptions } from "./workflows/study/options.ts";
export type { StudyResult } from "./workflows/study/result.ts";
export { study } from "./workflows/study/study.ts";
