// The form of beta, and the forms that it was chosen over.
import { listInWords } from "../../common/wording.ts";
import type { FitResult, FormChoice } from "../../methods/result.ts";
import type { Block } from "../toolkit/section.ts";
import { formatLogLik } from "../toolkit/text.ts";

const MOST_RIVALS_NAMED = 3;

/** With any drift that the fit gave it: `seasonal + trend`. Candidates come best first. */
function fullName({ chosen, candidates }: FormChoice): string {
  return candidates.find(({ form }) => form.split(" + ")[0] === chosen)?.form ?? chosen;
}

export function describeForm(choice: FormChoice): string {
  const name = fullName(choice);
  const rivals = choice.candidates.map(({ form }) => form).filter((form) => form !== name);
  if (rivals.length === 0) return name;
  const others = rivals.length > MOST_RIVALS_NAMED ? `${rivals.length} others` : listInWords(rivals);
  return `${name} (chosen over ${others})`;
}

export function formsTable({ details: { form: choice } }: FitResult): Block[] {
  if (!choice || choice.candidates.length === 0) return [];
  const ranked = choice.candidates.toSorted((a, b) => b.logMarginalLikelihood - a.logMarginalLikelihood);
  const rows = ranked.map(({ form, logMarginalLikelihood, df, unfinished }) => [
    form + (form === fullName(choice) ? " (chosen)" : unfinished ? " (given up)" : ""),
    formatLogLik(logMarginalLikelihood),
    formatLogLik(ranked[0].logMarginalLikelihood - logMarginalLikelihood),
    df,
  ]);
  const givenUp = ranked.some(({ unfinished }) => unfinished)
    ? " A form was given up where it was far behind; fitted to the end, it would score somewhat better."
    : "";
  return [
    {
      kind: "table",
      header: ["Form of beta", "Log marginal likelihood", "Below the best", "df"],
      rows,
      caption: `The marginal likelihood rewards fit and charges for flexibility (df, the effective number of parameters). A form within about 3 of the best does nearly as well.${givenUp}`,
    },
  ];
}
