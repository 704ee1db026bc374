// From a request to the fitted regression: what `tsir` and the coupling of places both start from.
import type { Warning } from "../../common/warning.ts";
import type { FitRequest } from "../method.ts";
import type { FormChoice } from "../result.ts";
import { basisOf, candidateForms } from "../shared/reconstruction/basis.ts";
import { checkSusceptibles } from "../shared/reconstruction/findings.ts";
import { knownSbar, openLedger } from "../shared/reconstruction/ledger.ts";
import { type Reconstruction, reconstruct } from "../shared/reconstruction/reconstruct.ts";
import { fitBestForm, type SbarFit } from "../shared/reconstruction/sbar-fit.ts";
import {
  bindWithoutBeta,
  readSetting,
  type Setting,
  settingValue,
} from "../shared/reconstruction/setting.ts";
import { toGenerations } from "./generations.ts";
import { checkDetermined, type Links, linksOf, type TsirRegression, tsirRegression } from "./links.ts";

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
  // In the classical model nobody dies susceptible. A death rate that the user states is honoured.
  const statesDeaths = options.set?.mu !== undefined || (options.model ?? "sir") !== "sir";
  const ledger = openLedger(setting, setting.rows, options, statesDeaths ? setting.mu : 0);
  const reconstruction = reconstruct(ledger.rows, ledger.cases, ledger.options);
  const sbar = knownSbar(setting, reconstruction, ledger.cases[0]);
  const warnings = [
    ...setting.warnings,
    ...ledger.warnings,
    ...checkSusceptibles(setting, ledger, reconstruction, sbar),
  ];
  const links = linksOf(ledger, options, {
    imports: imports.subarray(ledger.offset),
    alpha: settingValue(request, model, "alpha", HIGHEST_ALPHA),
    susceptibles: sbar === null ? undefined : reconstruction.at(sbar).susceptibles,
  });
  return { setting, step, reconstruction, sbar, links, warnings };
}

export function fitTsir(data: TsirData): TsirFit {
  const { setting, links, reconstruction, sbar } = data;
  const { rows } = links.ledger;
  const problems = candidateForms(setting, rows, links.used.length).map((form) =>
    tsirRegression(links, basisOf(form, setting, rows, "ends")),
  );
  checkDetermined(problems[0]);
  return { ...data, ...fitBestForm(problems, reconstruction, sbar) };
}
