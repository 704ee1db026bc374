import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { FitResult } from "../../src/index.ts";
import { answerOf } from "../../src/report/fit/answer.ts";
import { doubtAbout } from "../../src/report/fit/doubts.ts";
import { ownModel } from "../../src/report/fit/provenance.ts";
import { describeFit, seriesName } from "../../src/report/fit/subject.ts";
import { fitSections } from "../../src/report/report.ts";
import type { Section, View } from "../../src/report/toolkit/section.ts";
import { printable } from "../../src/report/toolkit/text.ts";
import { Sections } from "../components/blocks.tsx";
import { CountsFigure } from "../components/counts-figure.tsx";
import { Downloads, SaveButton, save } from "../components/downloads.tsx";
import { JobFailure } from "../components/job-status.tsx";
import { Lead } from "../components/lead.tsx";
import { ProblemBox, Warnings } from "../components/message.tsx";
import { Tabs } from "../components/tabs.tsx";
import { type ReportRange, TimeWindow } from "../components/time-window.tsx";
import { isCurrent } from "../state/editing.ts";
import { startFit } from "../state/running.ts";
import { useAppState } from "../state/store.ts";
import { type Problem, problemOf } from "../work/request.ts";

const TITLES = { curves: "Curves", parameters: "Parameters", checks: "Checks", record: "Download" } as const;
type Tab = keyof typeof TITLES;

/** A shorter series is legible whole. */
const FEWEST_TO_NARROW = 40;

const FILES = {
  "report.html": "The whole report, to read, print or send",
  "result.json": "The fit with its data, to reopen here",
  "transmission.csv": "Beta, R0 and Rt over time",
  "parameters.csv": "The estimates and their intervals",
  "fitted.csv": "Each report beside the model's prediction",
  "fit.zip": "All of these, and each plot as SVG",
};

function Curves({ result, sections }: { result: FitResult; sections: Section[] }): JSX.Element {
  const { data } = result.provenance;
  const [range, setRange] = useState<ReportRange>([0, data.rows.length - 1]);
  const span = useMemo((): View["span"] => {
    const [first, last] = range.map((position) => data.rows[position]);
    return last === data.rows.at(-1) && first === data.rows[0] ? undefined : [first.start, last.end];
  }, [range, data]);
  return (
    <>
      {data.rows.length >= FEWEST_TO_NARROW && <TimeWindow series={data} range={range} onChange={setRange} />}
      <Sections sections={sections} span={span} />
    </>
  );
}

/** With the inputs that the command needs, as pasted data and edited models are in no file yet. */
function FitDownloads({ result }: { result: FitResult }): JSX.Element {
  const { source } = useAppState();
  const model = ownModel(result);
  return (
    <Downloads subject={{ result }} files={FILES}>
      {source && "blob" in source && (
        <SaveButton
          name={source.name}
          what="The data, for the command"
          onClick={() => save(source.name, source.blob)}
        />
      )}
      {model && (
        <SaveButton
          name={model.name}
          what="Your model, for the command"
          onClick={() => save(model.name, new Blob([model.text]))}
        />
      )}
    </Downloads>
  );
}

function FitDetails({ result }: { result: FitResult }): JSX.Element | null {
  const [tab, setTab] = useState<Tab>("curves");
  const [made, setMade] = useState<Record<Tab, Section[]> | Problem | null>(null);
  useEffect(() => void fitSections(result).then(setMade, (error) => setMade(problemOf(error))), [result]);
  if (made === null) return null;
  if ("remedy" in made) return <ProblemBox problem={made} />;
  return (
    <Tabs<Tab> label="Parts of the result" titles={TITLES} chosen={tab} onChoose={setTab}>
      {tab === "record" && <FitDownloads result={result} />}
      {tab === "curves" ? (
        <Curves result={result} sections={made.curves} />
      ) : (
        <Sections sections={made[tab]} />
      )}
    </Tabs>
  );
}

export function ResultsScreen(): JSX.Element {
  const { result: answered, running, inspection } = useAppState();
  const result = answered?.value;
  const isFitting = running?.screen === "results";
  const fitButton = (text: string): JSX.Element => (
    <button type="button" class="primary" disabled={running !== null} onClick={startFit}>
      {text}
    </button>
  );
  if (!result) {
    return (
      <div class="reading-width">
        <h1>{isFitting ? "Fitting" : "Results"}</h1>
        <JobFailure screen="results" />
        {isFitting ? (
          <p>
            Most fits take some seconds, and long series a minute or more. You may look at the other steps
            meanwhile.
          </p>
        ) : (
          <div class="actions">
            {fitButton("Fit")}
            <a class="button" href="#model">
              Change the model
            </a>
          </div>
        )}
        {inspection?.value.series && <CountsFigure series={inspection.value.series} />}
      </div>
    );
  }
  return (
    <div class="reading-width">
      <h1>Transmission rate: {printable(seriesName(result))}</h1>
      <p class="subtitle">{printable(describeFit(result))}</p>
      <JobFailure screen="results" />
      {isFitting && <p class="notice">This is the earlier fit. The new one will replace it.</p>}
      {!isFitting && !isCurrent(answered) && (
        <div class="notice actions">The settings have changed since this fit. {fitButton("Fit again")}</div>
      )}
      <Lead inDoubt={doubtAbout(result) !== null}>{printable(answerOf(result))}</Lead>
      <Warnings messages={result.warnings.map(({ message }) => message)} />
      <FitDetails result={result} key={result} />
    </div>
  );
}
