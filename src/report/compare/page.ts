import { counted } from "../../common/wording.ts";
import { READ_OPTIONS } from "../../data/options.ts";
import type { MethodName } from "../../methods/options.ts";
import { type ComparedFit, type Comparison, fitsOf } from "../../workflows/compare/compare.ts";
import { COMPARE_OPTIONS } from "../../workflows/compare/options.ts";
import { failureLines } from "../batch-tables.ts";
import { commandLine } from "../command-line.ts";
import { builtInOf } from "../fit/meanings.ts";
import { readingSection } from "../fit/provenance.ts";
import { seriesName } from "../fit/subject.ts";
import { cautionsOf, listOf, type Page, type Section, warningsSection } from "../toolkit/section.ts";
import { dataFigures, transmissionFigures } from "./figures.ts";
import { levelFigure } from "./intervals.ts";
import { aicVerdicts, likelihoodSentences } from "./likelihoods.ts";
import { profileBlocks } from "./profiles.ts";
import { byFits, comparisonWarnings, findingsOf, textsOf, verdictOf } from "./summary.ts";
import { likelihoodTables, overviewTable, pairsTable, parametersTable, particleTable } from "./tables.ts";

const METHOD_ASSUMPTIONS: Readonly<Record<MethodName, [assumes: string, weakness: string]>> = {
  laplace: [
    "Chance in both the epidemic and the reports, treated as nearly Gaussian.",
    "Rough where counts are very small or the disease keeps dying out.",
  ],
  trajectory: [
    "The epidemic follows the equations exactly; all error is in the reports.",
    "Intervals are too narrow where chance steers the epidemic, and long series are fitted poorly.",
  ],
  tsir: [
    "One generation in each report; susceptibles rebuilt from births and cases; reports free of error.",
    "The level of beta rests on the mean number susceptible, and so on the smoother.",
  ],
  gradient: [
    "The slope of the smoothed counts is the epidemic's growth; susceptibles are rebuilt as for tsir.",
    "Smoothing flattens quick changes in beta.",
  ],
  profiling: [
    "The epidemic is a smooth path that may stray from the equations, as far as predicts best.",
    "No likelihood to compare; intervals are approximate.",
  ],
  spectral: [
    "Simulations should cycle as the counts do; when each epidemic came is ignored.",
    "Wide intervals; the timing of the season is borrowed from laplace.",
  ],
  if2: [
    "Chance in both the epidemic and the reports, simulated case by case.",
    "Slow, and its estimates carry simulation error.",
  ],
  pmcmc: ["As if2, with priors on the parameters.", "Slowest; the chains must mix."],
};

function assumptionsSection(comparison: Comparison): Section {
  const methods = [...new Set(fitsOf(comparison).map(({ method }) => method))];
  const rows = methods.map((method) => [method, ...METHOD_ASSUMPTIONS[method]]);
  return {
    title: "Assumptions",
    blocks: [
      { kind: "table", header: ["Method", "Assumes", "Weak point"], rows },
      ...listOf(byFits(comparison, ({ assumptions }) => assumptions)),
    ],
  };
}

function rerunSection({ options }: Comparison, fit: ComparedFit): Section {
  const { data, seed, version } = fit.provenance;
  const file = data.source?.file && data.source.file !== "standard input" ? data.source.file : "DATA";
  const isOwnModel = builtInOf(fit) === null;
  const all = { ...data.source?.options, ...options, model: isOwnModel ? "MODEL" : options.model, seed };
  const stands = [
    file === "DATA" && " DATA stands for your data file.",
    isOwnModel && " MODEL stands for your model file.",
  ];
  return {
    title: "Run it again",
    blocks: [
      `This comparison was made by betafit ${version}. The command below repeats all of it but the times.${stands.filter(Boolean).join("")}`,
      { kind: "code", text: commandLine("compare", file, { ...READ_OPTIONS, ...COMPARE_OPTIONS }, all) },
    ],
  };
}

function sectionsOfFits(comparison: Comparison, fits: readonly ComparedFit[]): Section[] {
  return [
    {
      title: "Transmission",
      blocks: [...levelFigure(fits), ...transmissionFigures(fits), ...pairsTable(fits)],
    },
    {
      title: "Which fits best",
      blocks: [...likelihoodSentences(fits), ...likelihoodTables(fits), ...particleTable(fits)],
    },
    { title: "Profiles", blocks: profileBlocks(fits) },
    { title: "Counts and susceptibles", blocks: dataFigures(fits) },
    { title: "Parameters", blocks: [parametersTable(comparison)] },
    assumptionsSection(comparison),
    readingSection(fits[0]),
    rerunSection(comparison, fits[0]),
  ];
}

/** The report of a comparison as data, for `renderPage` or for a live page. */
export function comparisonPage(comparison: Comparison): Page {
  const fits = fitsOf(comparison);
  const findings = findingsOf(comparison);
  const [transmission, ...others] = fits.length > 0 ? sectionsOfFits(comparison, fits) : [];
  const sections: Section[] = [
    { title: "Estimates", blocks: [overviewTable(comparison, ["meanBeta", "R0"])] },
    { title: "Not fitted", blocks: cautionsOf(failureLines(comparison)) },
    { title: "Where they agree", blocks: listOf(textsOf(findings, true)) },
    { title: "Where they differ", blocks: listOf(textsOf(findings, false)) },
    ...(transmission ? [transmission] : []),
    warningsSection(comparisonWarnings({ ...comparison, warnings: [] })),
    ...others,
  ];
  return {
    title: fits.length > 0 ? `Fits compared: ${seriesName(fits[0])}` : "Fits compared",
    subtitle:
      fits.length > 0
        ? `${counted(comparison.fits.length, "fit")} of the same ${counted(fits[0].provenance.data.rows.length, "report")}`
        : undefined,
    lead: [verdictOf(comparison, findings), ...aicVerdicts(fits)].join(" "),
    sections: sections.filter(({ blocks }) => blocks.length > 0),
  };
}
