import type { Warning } from "../common/warning.ts";
import type { Series } from "../data/series.ts";
import type { ModelSpec } from "../model/model.ts";

/** The reader's warnings, less its doubt about values that are not counts where the model expects such. */
export function unansweredWarnings(series: Series, spec: ModelSpec): Warning[] {
  const isContinuous = Object.values(spec.file.observe).some(({ family }) => family?.endsWith("normal"));
  return series.warnings.filter(({ code }) => !(isContinuous && code === "not-counts"));
}
