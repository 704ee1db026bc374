import type { Settings } from "./state/settings.ts";

export interface Example {
  title: string;
  description: string;
  fileName: string;
  load(): Promise<{ default: string }>;
  settings: Settings;
}

export const EXAMPLES: readonly Example[] = [
  {
    title: "Influenza in a boarding school",
    description:
      "One outbreak: the boys in bed on each of 14 days, of 763 at a school in England (Anonymous 1978, BMJ 1:587).",
    fileName: "boarding-school-flu.csv",
    load: () => import("../examples/boarding-school-flu.csv?raw"),
    settings: { population: "763", model: "sibr", observe: "prevalence" },
  },
  {
    title: "Measles in a simulated city",
    description:
      "Twelve years of recurrent epidemics, with births. The data are simulated, with a beta that averages 1.2 per day and is lowest in late July.",
    fileName: "simulated-measles.csv",
    load: () => import("../examples/simulated-measles.csv?raw"),
    settings: { infectiousPeriod: "14d" },
  },
];
