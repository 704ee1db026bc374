import type { OptionTable } from "../../common/options.ts";

export interface RegressionOptions {
  zeros?: "add-one" | "drop" | "model";
}

export const REGRESSION_OPTIONS: OptionTable<RegressionOptions> = {
  zeros: { kind: "choice", choices: ["add-one", "drop", "model"], help: "what to do with zero counts" },
};
