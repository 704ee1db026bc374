import type { OptionTable } from "../../common/options.ts";
import type { Series } from "../../data/series.ts";

export interface ForecastOptions {
  /** The number of reports ahead. Default 10. */
  horizon?: number;
  /** The coverage of `lower` to `upper`. Default: the fit's. */
  level?: number;
  /** The probabilities of the quantiles. Default: the median and the ends of the central 50, 80, 90 and 95%. */
  quantiles?: (number | string)[];
  /** Future births, population and covariates. Whatever it lacks stays level. */
  data?: Series;
  /** The number of parameter sets. Default: from 100 for a long series to 200 for a short one. */
  draws?: number;
  /** In the filter under each parameter set. Default 500. */
  particles?: number;
  /** Default 1. */
  seed?: number;
}

export const FORECAST_OPTIONS: OptionTable<ForecastOptions> = {
  horizon: { kind: "integer", min: 1, max: 1000, value: "N", help: "reports ahead (default 10)" },
  level: {
    kind: "number",
    above: 0,
    below: 1,
    value: "P",
    help: "coverage of the interval (default: the fit's)",
  },
  quantiles: {
    kind: "list",
    value: "P1,P2,…",
    help: "probabilities of the quantiles (default 0.025,0.05,0.1,0.25,0.5,0.75,0.9,0.95,0.975)",
  },
  data: { kind: "source", value: "FILE", help: "future births, population and covariates (default: level)" },
  draws: { kind: "integer", min: 10, max: 10_000, value: "N", help: "parameter sets (default 100 to 200)" },
  particles: {
    kind: "integer",
    min: 1,
    value: "N",
    help: "particles under each parameter set (default 500)",
  },
  seed: { kind: "integer", min: 0, value: "N", help: "fixes every random result (default 1)" },
};
