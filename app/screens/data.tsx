import type { JSX } from "preact";
import type { Series } from "../../src/index.ts";
import { describeReports } from "../../src/report/fit/subject.ts";
import { printable } from "../../src/report/toolkit/text.ts";
import { BlockView } from "../components/blocks.tsx";
import { CountsFigure } from "../components/counts-figure.tsx";
import { ProblemBox, Warnings } from "../components/message.tsx";
import { DATE_ORDER_CHOICES, labelOf, WEEK_CHOICES } from "../fields.ts";
import { changeSettings, isCurrent } from "../state/editing.ts";
import { useAppState } from "../state/store.ts";
import type { FileTable } from "../work/inspect.ts";
import { DataControls } from "./data-controls.tsx";

const MOST_COLUMNS = 40;
const LONGEST_CELL = 40;
const ROLES = new Map(
  Object.entries({
    time: "time",
    cases: "counts",
    births: "births",
    population: "population",
    group: "chooses rows",
  }),
);

function SeriesView({ series }: { series: Series }): JSX.Element {
  return (
    <>
      <CountsFigure series={series} />
      <Warnings messages={series.warnings.map(({ message }) => message)} />
      <BlockView block={{ kind: "list", items: series.notes }} />
    </>
  );
}

const shortened = (text: string): string =>
  printable(text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}…` : text);

function Preview({ columns, preview, rowCount }: FileTable): JSX.Element {
  const shown = columns.slice(0, MOST_COLUMNS);
  const more = columns.length > shown.length ? `, and ${shown.length} of ${columns.length} columns` : "";
  return (
    <section>
      <h2>In the file</h2>
      <div class="table preview">
        <table>
          <thead>
            <tr>
              <th class="line">Line</th>
              {shown.map(({ name, role }) => (
                <th class={ROLES.has(role) ? "used" : undefined}>
                  <span class="role">{ROLES.get(role)}</span>
                  {shortened(name)}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {preview.map(({ line, cells }) => (
              <tr>
                <td class="line">{line}</td>
                {shown.map(({ role }, j) => (
                  <td class={ROLES.has(role) ? "used" : undefined}>{shortened(cells[j] ?? "")}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <p class="note">
        {preview.length} of {rowCount.toLocaleString("en-US")} rows{more}.
      </p>
    </section>
  );
}

/** The choices that settle what the file leaves open. */
function Answers({ option, choices }: NonNullable<FileTable["question"]>): JSX.Element | null {
  if (option === "by") return null;
  const labels = new Map(
    option === "dateOrder" ? DATE_ORDER_CHOICES : option === "weeks" ? WEEK_CHOICES : [],
  );
  return (
    <div class="actions">
      {labelOf(option)}:
      {choices.map((choice) => (
        <button type="button" onClick={() => changeSettings({ [option]: choice })}>
          {labels.get(choice) ?? shortened(choice)}
        </button>
      ))}
    </div>
  );
}

export function DataScreen(): JSX.Element | null {
  const { source, inspection } = useAppState();
  if (!source) return null;
  const { table = null, series = null, problem = null } = inspection?.value ?? {};
  const isStored = "series" in source;
  return (
    <>
      <div class="heading">
        <div>
          <h1>{printable(source.name)}</h1>
          <p class="subtitle">{series ? describeReports(series) : problem ? "Not read yet" : "Reading…"}</p>
        </div>
        {series && (
          <a class="button primary" href="#model">
            Next: the model
          </a>
        )}
      </div>
      {isStored && (
        <p class="notice">
          These data come from a stored result. To read them in another way, open the original file.
        </p>
      )}
      {inspection && (
        <div class={isStored ? undefined : "columns"}>
          <div class="view" aria-busy={!isCurrent(inspection)}>
            {series ? <SeriesView series={series} /> : problem && <ProblemBox problem={problem} />}
            {table?.question && <Answers {...table.question} />}
          </div>
          {table && <DataControls table={table} series={series} />}
          <div class="more">{table && table.columns.length > 0 && <Preview {...table} />}</div>
        </div>
      )}
    </>
  );
}
