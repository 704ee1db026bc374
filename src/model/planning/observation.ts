// --observe and --family.
import { InputError } from "../../common/errors.ts";
import { suggestName } from "../../common/wording.ts";
import { RENEWAL_FLOWS } from "../check.ts";
import { namesIn } from "../expression/parse.ts";
import { DISPERSION_KEY, DISPERSION_KEYS, type FamilyName, type ObserveEntry } from "../file.ts";
import type { Draft } from "./draft.ts";

const KINDS = ["incidence", "prevalence", "mortality"];

function refuse(problem: string, remedy: string): never {
  throw new InputError({ code: "bad-observe", problem, remedy });
}

function whatIsCounted({ file }: Draft, text: string): Pick<ObserveEntry, "incidence" | "prevalence"> {
  const [kind, ...rest] = text.split(":");
  const named = rest.length > 0 ? rest.join(":") : undefined;
  if (!KINDS.includes(kind)) refuse(`--observe cannot be "${text}".`, suggestName(kind, KINDS));
  if (file.renewal && kind !== "incidence")
    refuse(`A renewal model has no ${kind}.`, "Observe incidence, or use --model sir.");
  if (kind === "prevalence") {
    const compartments = Object.keys(file.initial ?? {});
    const prevalence = named ?? (compartments.includes("B") ? "B" : "I");
    if (compartments.includes(prevalence)) return { prevalence };
    refuse(
      `The model has no compartment "${prevalence}".`,
      `${suggestName(prevalence, compartments)} Write --observe prevalence:NAME.`,
    );
  }
  const flows = file.renewal ? RENEWAL_FLOWS : Object.keys(file.flows ?? {});
  const removal = Object.entries(file.flows ?? {}).find(([, { rate }]) =>
    namesIn(rate).includes("gamma"),
  )?.[0];
  const incidence = named ?? (kind === "incidence" ? "infection" : removal);
  if (incidence === undefined)
    refuse("The model has no flow at rate gamma.", "Name the flow: --observe incidence:NAME.");
  if (flows.includes(incidence)) return { incidence };
  return refuse(
    `The model has no flow "${incidence}".`,
    `${suggestName(incidence, flows)} Write --observe incidence:NAME.`,
  );
}

export function applyObserve(draft: Draft): void {
  const { observe } = draft.options;
  if (observe === undefined) return;
  const [first, ...others] = Object.values(draft.file.observe);
  if (others.length > 0)
    refuse("--observe cannot say what several columns count.", "Edit observe in the model file.");
  const counted = whatIsCounted(draft, String(observe));
  delete first.incidence;
  delete first.prevalence;
  Object.assign(first, counted);
}

/** The new dispersion is named after its key (`phi`, `theta`, `sd`), or `k` for a size or where the options say `k`. */
export function applyFamily(draft: Draft, family: FamilyName): void {
  const key = DISPERSION_KEY[family];
  const changed = Object.values(draft.file.observe).filter((entry) => (entry.family ?? "negbin") !== family);
  draft.editAndPrune(() => {
    for (const entry of changed) for (const old of DISPERSION_KEYS) delete entry[old];
  });
  for (const entry of changed) {
    entry.family = family;
    if (key === null) continue;
    const stem = !draft.mentions(key) && (key === "size" || draft.mentions("k")) ? "k" : key;
    let name = stem;
    for (let n = 2; draft.has(name); n++) name = `${stem}${n}`;
    draft.put(name, {});
    entry[key] = name;
  }
}
