// From a request to the fitted regression: what `tsir` and the coupling of places both start from.
import type { Warning } from "../../common/warning.ts";
import { isRecurrent } from "../../data/series.ts";
import type { FitRequest } from "../method.ts";
import type { FormChoice } from "../result.ts";
import { basisOf, candidateForms } from "../shared/reconstruction/basis.ts";
import { reconstructLedger } from "../shared/reconstruction/findings.ts";
import { openLedger } from "../shared/reconstruction/ledger.ts";
import type { Reconstruction } from "../shared/reconstruction/reconstruct.ts";
import { fitBestForm, type SbarFit } from "../shared/reconstruction/sbar-fit.ts";
import {
  bindWithoutBeta,
  readSetting,
  type Setting,
  settingValue,
} from "../shared/reconstruction/setting.ts";
import { toGenerations } from "./generations.ts";
import {
  checkDetermined,
  droppedLinkWarnings,
  type Links,
  linksOf,
  type TsirRegression,
  tsirRegression,
} from "./links.ts";

export interface TsirData {
  setting: Setting;
  /** The length of a generation. */
  step: number;
  reconstruction: Reconstruction;
  /** Null where it is profiled. */
  sbar: number | null;
  links: Links;
  warnings: Warning[];
}

export interface TsirFit extends TsirData {
  problem: TsirRegression;
  best: SbarFit;
  form: FormChoice;
}

const HIGHEST_ALPHA = 2;

export function prepareTsir(request: FitRequest): TsirData {
  const { options } = request;
  const model = bindWithoutBeta(request);
  const { setting, step, imports } = toGenerations(readSetting("tsir", request, model), options.imports);
  // In the classical model nobody dies susceptible, and the estimated reporting rate makes up for it. A given
  // rate cannot, so deaths count then, as they do where the user states them.
  const statesDeaths =
    setting.rho !== null || options.set?.mu !== undefined || (options.model ?? "sir") !== "sir";
  const ledger = openLedger(setting, setting.rows, options, statesDeaths ? setting.mu : 0);
  const { reconstruction, sbar, warnings } = reconstructLedger(setting, ledger);
  const links = linksOf(ledger, options, {
    imports: imports.subarray(ledger.offset),
    alpha: settingValue(request, model, "alpha", HIGHEST_ALPHA),
    susceptibles: sbar === null ? undefined : reconstruction.at(sbar).susceptibles,
  });
  return {
    setting,
    step,
    reconstruction,
    sbar,
    links,
    warnings: [...warnings, ...droppedLinkWarnings(links)],
  };
}

/** In one outbreak, a smooth beta can stand in for the power of incidence, so `auto` offers it only at a given alpha. */
function formsOf({ setting, links }: TsirData): { forms: string[]; warnings: Warning[] } {
  const forms = candidateForms(setting, links.ledger, links.used.length);
  const isConfounded = links.alpha === null && !isRecurrent(setting.series) && setting.beta.varies === "auto";
  if (!isConfounded || !forms.includes("smooth")) return { forms, warnings: [] };
  const message =
    "Without births, TSIR cannot tell a drift in beta from alpha, so no drift was tried. If transmission changed, as under control measures, give --set alpha=0.97.";
  return {
    forms: forms.filter((form) => form !== "smooth"),
    warnings: [{ code: "drift-not-tried", message }],
  };
}

export function fitTsir(data: TsirData): TsirFit {
  const { setting, links, reconstruction, sbar } = data;
  const { forms, warnings } = formsOf(data);
  const { ledger, used } = links;
  const linked = used.length > 0 ? ledger.rows.slice(used[0], used[used.length - 1] + 2) : ledger.rows;
  const problems = forms.map((form) => tsirRegression(links, basisOf(form, setting, linked, "ends")));
  checkDetermined(problems[0]);
  return {
    ...data,
    warnings: [...data.warnings, ...warnings],
    ...fitBestForm(problems, reconstruction, sbar),
  };
}
