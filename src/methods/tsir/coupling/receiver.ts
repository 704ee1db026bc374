// One place's regression, as a function of the coupling that all places share.
import { solveBanded } from "../../../numerics/banded.ts";
import { saturatedLogLik } from "../../../numerics/regression-families.ts";
import { fitBestForm, refit, retune, type SbarFit } from "../../shared/reconstruction/sbar-fit.ts";
import type { TsirFit } from "../core.ts";
import { type Links, type TsirRegression, tsirRegression } from "../links.ts";
import type { Network, Pressure } from "./network.ts";
import { type Gains, gainsOf, withCarried } from "./unreported.ts";

/** The log of the strength, and the exponents of size and of distance. */
export type CouplingValues = readonly number[];

/** A place's fit at some coupling. */
export interface Response {
  /** With any penalty, and up to a constant that depends on the tuning. */
  logLik: number;
  /** For each link, the slope and the curvature of the log likelihood in the predictor. */
  slopes: Float64Array;
  curvatures: Float64Array;
  /**
   * For each coupling value, the derivative of each row's predictor by it once the place's own coefficients have
   * adjusted. The rows of the penalties follow those of the links.
   */
  effects(): Float64Array[];
}

export class Receiver {
  /** At the coupling of the last `retune`. Every other fit starts from it, and keeps its sbar and tuning. */
  private settled: SbarFit;
  private gains: Gains;

  /** `tsir` is the fit without coupling, but with every link that coupling would make possible. */
  constructor(
    readonly tsir: TsirFit,
    private readonly network: Network,
    readonly place: number,
  ) {
    this.settled = tsir.best;
    this.gains = gainsOf(tsir.problem, tsir.best, tsir.links.imports);
  }

  /** For each link, its time among the network's. */
  get slots(): number[] {
    return this.tsir.links.used.map((t) => this.network.slots[this.place][t]);
  }

  /** Of the counts, at the last `retune`. */
  get logLik(): number {
    const { regression, fit } = this.settled;
    return saturatedLogLik("negbin", regression.response, { scale: 1, size: fit.size }) - fit.deviance / 2;
  }

  /** For each report, the infectives who come from the other places. */
  importsAt([logStrength, size, distance]: CouplingValues): Pressure {
    const pressure = this.network.pressureOn(this.place, size, distance);
    const strength = Math.exp(logStrength);
    return { ...pressure, values: pressure.values.map((value) => strength * value) };
  }

  retune(values: CouplingValues): void {
    const { problem, links, reconstruction, sbar } = this.tsir;
    const imports = this.importsAt(values).values;
    this.gains = gainsOf(
      problem,
      this.settled,
      imports.map((value, t) => value + links.imports[t]),
    );
    const coupled = this.problemWith(imports);
    this.settled =
      retune(coupled, reconstruction, sbar, this.settled) ??
      fitBestForm([coupled], reconstruction, sbar).best;
  }

  respond(values: CouplingValues): Response | null {
    const pressure = this.importsAt(values);
    const problem = this.problemWith(pressure.values);
    const found = refit(problem, this.settled.state, this.settled);
    if (!found) return null;
    const { coefficients, slopes, curvatures, derivatives, factor, objective } = found.fit;
    const effects = (): Float64Array[] => {
      const [alpha, iota] = [problem.alphaOf(coefficients), problem.iotaOf(coefficients)];
      const { used, imports, filtered } = problem.links;
      const byStrength = withCarried(this.gains, pressure.values);
      const byDistance = withCarried(
        this.gains,
        pressure.values.map((value, t) => value * pressure.byDistance[t]),
      );
      const direct = values.map(() => new Float64Array(slopes.length));
      used.forEach((t, link) => {
        const elasticity = alpha / (filtered.own[t] + imports[t] + iota * filtered.perIota[t]);
        direct[0][link] = elasticity * byStrength[t];
        direct[1][link] = elasticity * byStrength[t] * pressure.bySize;
        direct[2][link] = elasticity * byDistance[t];
      });
      return direct.map((effect) => {
        const pull = derivatives.transposeTimes(effect.map((value, row) => value * curvatures[row]));
        const absorbed = derivatives.times(solveBanded(factor, pull));
        return effect.map((value, row) => value - absorbed[row]);
      });
    };
    return { logLik: -objective / 2, slopes, curvatures, effects };
  }

  private problemWith(arrivals: Float64Array): TsirRegression & { links: Required<Links> } {
    const { links, basis, basisRows } = this.tsir.problem;
    const { gains } = this;
    const imports = withCarried(
      gains,
      arrivals.map((value, t) => value + links.imports[t]),
    );
    const own = withCarried(gains, gains.fromCounts);
    const perIota = withCarried(
      gains,
      own.map(() => 1),
    );
    const coupled = { ...links, imports, filtered: { own, perIota } };
    return { ...tsirRegression(coupled, basis, basisRows), links: coupled };
  }
}
