// What can be checked of a model without its data.
import { listInWords, suggestName } from "../common/wording.ts";
import { NAME, namesIn } from "./expression/parse.ts";
import {
  DISPERSION_KEY,
  DISPERSION_KEYS,
  type Formula,
  isEstimated,
  isVarying,
  type ModelFile,
} from "./file.ts";
import { parseForm } from "./forms/form.ts";
import { parsePrior } from "./priors.ts";
import { atPath, modelError, type Path } from "./source.ts";

const MAX_COMPARTMENTS = 200;
const RESERVED = ["t", "pi", "season", "__proto__"];
export const RENEWAL_FLOWS = ["infection", "birth", "death"];

function refuse(file: ModelFile, path: Path, problem: string, remedy: string, code = "bad-model"): never {
  throw modelError(file, path, { code, problem, remedy });
}

function checkNames(file: ModelFile): void {
  const sectionOf = new Map<string, string>();
  for (const section of ["initial", "parameters", "derived"] as const) {
    for (const name of Object.keys(file[section] ?? {})) {
      const path = [section, name];
      if (!NAME.test(name))
        refuse(file, path, `"${name}" cannot be a name.`, "Use letters, digits and _, a letter first.");
      if (RESERVED.includes(name)) refuse(file, path, `"${name}" has a meaning of its own.`, "Rename it.");
      const earlier = sectionOf.get(name);
      if (earlier)
        refuse(file, path, `"${name}" is also defined under ${earlier}.`, "Remove or rename one of them.");
      sectionOf.set(name, section);
    }
  }
}

function checkReference(
  file: ModelFile,
  path: Path,
  name: string | undefined,
  what: "flow" | "compartment",
): void {
  const flows = file.renewal ? RENEWAL_FLOWS : Object.keys(file.flows ?? {});
  const known = what === "flow" ? flows : file.renewal ? ["S"] : Object.keys(file.initial ?? {});
  if (name === undefined || known.includes(name)) return;
  const remedy =
    suggestName(name, known) + (what === "flow" ? "" : " Compartments are listed under initial.");
  refuse(file, path, `There is no ${what} "${name}".`, remedy, `unknown-${what}`);
}

function checkProcess(file: ModelFile): void {
  const compartments = Object.keys(file.initial ?? {});
  const flows = Object.entries(file.flows ?? {});
  if (file.renewal) {
    if (file.flows) refuse(file, ["flows"], "A model has flows or renewal, not both.", "Remove one of them.");
    const stray = compartments.find((name) => name !== "S" && name !== "I");
    const remedy = "Give only S, and I for the infections at the start.";
    if (stray) refuse(file, ["initial", stray], `A renewal model has no compartment "${stray}".`, remedy);
    return;
  }
  if (compartments.length === 0)
    refuse(file, [], "The model has no compartments.", "List them under initial.");
  if (compartments.length > MAX_COMPARTMENTS) {
    const problem = `The model has ${compartments.length} compartments.`;
    refuse(file, ["initial"], problem, `The limit is ${MAX_COMPARTMENTS}.`, "too-many-compartments");
  }
  if (flows.length === 0) refuse(file, [], "The model has no flows.", "List them under flows.");
  for (const [name, { from, to }] of flows) {
    checkReference(file, ["flows", name, "from"], from, "compartment");
    checkReference(file, ["flows", name, "to"], to, "compartment");
    if (from === to)
      refuse(file, ["flows", name], "The flow moves nobody.", "Give a from, a to, or two different ones.");
  }
}

function checkObservations(file: ModelFile): void {
  const observed = Object.entries(file.observe);
  if (observed.length === 0)
    refuse(file, ["observe"], "Nothing is observed.", "Name a data column and what it counts.");
  for (const [column, entry] of observed) {
    const path = ["observe", column];
    if ((entry.incidence === undefined) === (entry.prevalence === undefined)) {
      refuse(
        file,
        path,
        "A column counts one thing.",
        "Give either incidence: FLOW or prevalence: COMPARTMENT.",
      );
    }
    if (file.renewal && entry.prevalence !== undefined) {
      refuse(
        file,
        [...path, "prevalence"],
        "A renewal model has no prevalence.",
        "Observe incidence: infection.",
      );
    }
    checkReference(file, [...path, "incidence"], entry.incidence, "flow");
    checkReference(file, [...path, "prevalence"], entry.prevalence, "compartment");
    const { family = "negbin" } = entry;
    const needed = DISPERSION_KEY[family];
    const stray = DISPERSION_KEYS.find((key) => key !== needed && entry[key] !== undefined);
    if (stray)
      refuse(
        file,
        [...path, stray],
        `The family ${family} has no ${stray}.`,
        needed ? `Give its ${needed}.` : "Remove it.",
      );
    if (needed && entry[needed] === undefined) {
      refuse(
        file,
        path,
        `The family ${family} needs its ${needed}.`,
        `Add ${needed}: a number or a parameter.`,
      );
    }
    if (family.endsWith("binomial") && entry.background !== undefined) {
      const remedy = `Remove it, or use ${listInWords(["poisson", "negbin"], "or")}.`;
      refuse(file, [...path, "background"], `The family ${family} has no background.`, remedy);
    }
  }
}

/** Every formula of the process and the observations, with its path. */
export function formulasOf(file: ModelFile): [Path, Formula][] {
  const found: [Path, Formula][] = [];
  const notFormulas = ["from", "to", "incidence", "prevalence", "family", "varies", "prior", "holidays"];
  const collect = (node: unknown, path: Path): void => {
    if (typeof node === "string" || typeof node === "number") found.push([path, node]);
    else if (typeof node === "object" && node !== null) {
      for (const [key, child] of Object.entries(node)) {
        if (path.length !== 2 || !notFormulas.includes(key)) collect(child, [...path, key]);
      }
    }
  };
  for (const section of ["initial", "flows", "renewal", "parameters", "derived", "observe"] as const) {
    collect(file[section], [section]);
  }
  return found;
}

/** Checks the names, references and syntax of a model whose shape is right. */
export function checkModel(file: ModelFile): ModelFile {
  checkNames(file);
  checkProcess(file);
  checkObservations(file);
  for (const [path, formula] of formulasOf(file)) atPath(file, path, () => namesIn(formula));
  for (const [name, entry] of Object.entries(file.parameters ?? {})) {
    if (isVarying(entry)) atPath(file, ["parameters", name, "varies"], () => parseForm(entry.varies));
    const prior = isEstimated(entry) ? entry.prior : undefined;
    if (prior !== undefined) atPath(file, ["parameters", name, "prior"], () => parsePrior(prior));
  }
  return file;
}
