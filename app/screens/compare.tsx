import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { CompareOptions, Comparison } from "../../src/index.ts";
import { comparisonPage } from "../../src/report/compare/page.ts";
import { printable } from "../../src/report/toolkit/text.ts";
import { Sections } from "../components/blocks.tsx";
import { Downloads } from "../components/downloads.tsx";
import { Options } from "../components/field.tsx";
import { JobFailure } from "../components/job-status.tsx";
import { Lead } from "../components/lead.tsx";
import { Message } from "../components/message.tsx";
import {
  BETA_CHOICES,
  type Choice,
  FAMILY_CHOICES,
  METHOD_CHOICES,
  METHOD_HINTS,
  OBSERVE_CHOICES,
} from "../fields.ts";
import { currentRequest } from "../state/editing.ts";
import { openFit } from "../state/opening.ts";
import { comparisonKey, startComparison } from "../state/running.ts";
import { useAppState } from "../state/store.ts";

type Kind = "methods" | "beta" | "observe" | "family";

const KINDS: Readonly<Record<Kind, { label: string; choices: readonly Choice[]; usual: string[] }>> = {
  methods: {
    label: "Methods",
    choices: METHOD_CHOICES,
    usual: ["laplace", "trajectory", "tsir", "gradient"],
  },
  beta: { label: "Forms of beta", choices: BETA_CHOICES, usual: ["constant", "smooth"] },
  observe: { label: "What the counts are", choices: OBSERVE_CHOICES, usual: ["incidence", "prevalence"] },
  family: { label: "Scatter of the reports", choices: FAMILY_CHOICES, usual: ["negbin", "poisson"] },
};

const HINTS = new Map(Object.entries(METHOD_HINTS));

const FILES = {
  "report.html": "This comparison, to read, print or send",
  "result.json": "All the fits, to reopen here",
  "summary.csv": "A row for each fit",
  "transmission.csv": "Beta, R0 and Rt of every fit",
  "comparison.zip": "All tables and plots, and each fit's report",
};

/** What the form holds at first: what was last compared. */
function lastChoice(options: CompareOptions = {}): [Kind, string[]] {
  for (const kind of Object.keys(KINDS) as Kind[]) {
    const list = options[kind];
    if (Array.isArray(list) && list.length > 1) return [kind, list];
  }
  // The regressions fit only SIR.
  const isSir = (currentRequest()?.options.model ?? "sir") === "sir";
  return ["methods", isSir ? KINDS.methods.usual : ["laplace", "trajectory", "profiling"]];
}

function CompareForm(): JSX.Element {
  const { comparison, running } = useAppState();
  const [[kind, ticked], setChoice] = useState(() => lastChoice(comparison?.value.options));
  const { label, choices } = KINDS[kind];
  const chosen = choices.map(([value]) => value).filter((value) => ticked.includes(value));
  const toggle = (value: string): void =>
    setChoice([kind, chosen.includes(value) ? chosen.filter((each) => each !== value) : [...chosen, value]]);
  return (
    <form
      class="panel"
      onSubmit={(event) => {
        event.preventDefault();
        startComparison({ [kind]: chosen });
      }}
    >
      <label class="row">
        <strong class="fitted">What differs</strong>
        <select
          value={kind}
          onChange={({ currentTarget: { value } }) => setChoice([value as Kind, KINDS[value as Kind].usual])}
        >
          <Options choices={Object.entries(KINDS).map(([key, each]) => [key, each.label])} />
        </select>
      </label>
      <fieldset class="choices" aria-label={label}>
        {choices.map(([value, text]) => (
          <label class="check" key={value}>
            <input type="checkbox" checked={chosen.includes(value)} onChange={() => toggle(value)} />
            <span>
              {text}
              {HINTS.has(value) && <span class="note">{HINTS.get(value)}</span>}
            </span>
          </label>
        ))}
      </fieldset>
      <button type="submit" class="primary" disabled={running !== null || chosen.length < 2}>
        {chosen.length < 2 ? "Tick two or more" : `Compare ${chosen.length} fits`}
      </button>
    </form>
  );
}

function ComparisonView({ comparison }: { comparison: Comparison }): JSX.Element {
  const { lead = "", sections } = useMemo(() => comparisonPage(comparison), [comparison]);
  return (
    <>
      <Lead>
        <Message text={lead} />
      </Lead>
      <div class="actions">
        Open one fit:
        {comparison.fits.map((entry) => {
          if ("error" in entry) return null;
          const { name, seconds: _, ...fit } = entry;
          return (
            <button type="button" onClick={() => openFit(fit)}>
              {printable(name)}
            </button>
          );
        })}
      </div>
      <Sections sections={sections} />
      <Downloads subject={{ comparison }} files={FILES} />
    </>
  );
}

export function CompareScreen(): JSX.Element {
  const { comparison } = useAppState();
  const request = currentRequest();
  const isOutdated =
    comparison && request && comparison.key !== comparisonKey(request, comparison.value.options);
  return (
    <div class="reading-width">
      <h1>Compare</h1>
      <p class="subtitle">
        Fit the same data in several ways, with all else as on the <a href="#model">Model</a> step. Trust most
        what the fits agree on.
      </p>
      <CompareForm />
      <JobFailure screen="compare" />
      {isOutdated && <p class="notice">The settings have changed since this comparison.</p>}
      {comparison && <ComparisonView comparison={comparison.value} />}
    </div>
  );
}
