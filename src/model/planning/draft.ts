import type { Warning } from "../../common/warning.ts";
import type { Series } from "../../data/series.ts";
import type { BuiltInName } from "../built-ins.ts";
import { formulasOf } from "../check.ts";
import { namesIn } from "../expression/parse.ts";
import { entryOf, type Formula, type ModelFile, type ParameterEntry } from "../file.ts";
import type { ModelSpec } from "../model.ts";
import type { ModelOptions } from "../options.ts";

/** What the model is for: a fit by a kind of method, or a run at given values. */
export type Purpose = "stochastic" | "deterministic" | "regression" | "likelihood" | "simulation";

/** A model on its way from the user's choice to a spec. The steps of planning edit it in turn. */
export class Draft {
  readonly assumptions: string[] = [];
  readonly warnings: Warning[] = [];

  constructor(
    readonly spec: ModelSpec,
    readonly builtIn: BuiltInName | null,
    readonly series: Series,
    readonly options: ModelOptions,
    readonly purpose: Purpose,
  ) {}

  get file(): ModelFile {
    return this.spec.file;
  }

  get isFit(): boolean {
    return this.purpose !== "likelihood" && this.purpose !== "simulation";
  }

  has(name: string): boolean {
    return entryOf(this.file, name) !== undefined || Object.hasOwn(this.file.derived ?? {}, name);
  }

  fixes(name: string): boolean {
    return Object.hasOwn(this.options.set ?? {}, name);
  }

  estimates(name: string): boolean {
    return Object.hasOwn(this.options.start ?? {}, name) || (this.options.estimate ?? []).includes(name);
  }

  /** True where the options decide a parameter, so that no default applies. */
  mentions(name: string): boolean {
    return this.fixes(name) || this.estimates(name);
  }

  put(name: string, entry: ParameterEntry): void {
    delete this.file.derived?.[name];
    this.file.parameters = { ...this.file.parameters, [name]: entry };
  }

  derive(name: string, formula: Formula): void {
    delete this.file.parameters?.[name];
    this.file.derived = { ...this.file.derived, [name]: formula };
  }

  remove(name: string): void {
    delete this.file.parameters?.[name];
    delete this.file.derived?.[name];
  }

  namesInUse(): Set<string> {
    return new Set(formulasOf(this.file).flatMap(([, formula]) => namesIn(formula)));
  }

  /** Makes an edit, then removes the parameters that only the replaced part used. */
  editAndPrune(edit: () => void): void {
    const before = this.namesInUse();
    edit();
    const after = this.namesInUse();
    for (const name of before) {
      if (!after.has(name) && name !== "N" && entryOf(this.file, name) !== undefined) this.remove(name);
    }
  }
}
