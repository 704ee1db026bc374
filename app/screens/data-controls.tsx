import type { JSX } from "preact";
import { listInWords } from "../../src/common/wording.ts";
import type { Series } from "../../src/index.ts";
import { SelectField, SwitchField, TextField } from "../components/field.tsx";
import { RowFilter } from "../components/row-filter.tsx";
import { SourceField } from "../components/source-field.tsx";
import { type Choice, DATE_ORDER_CHOICES, WEEK_CHOICES } from "../fields.ts";
import { changeSettings } from "../state/editing.ts";
import { cleared } from "../state/settings.ts";
import type { FileTable } from "../work/inspect.ts";

type Column = FileTable["columns"][number];

const named = (names: readonly string[]): Choice[] => names.map((name) => [name, name]);
const automatic = (...choices: Choice[]): Choice[] => [["", "Automatic"], ...choices];

function columnChoices(
  columns: readonly Column[],
  role: Column["role"],
  offered: readonly Column[],
): Choice[] {
  const found = columns.filter((column) => column.role === role).map(({ name }) => name);
  const label = found.length > 0 ? `Automatic (${listInWords(found, "and", 3)})` : "Automatic";
  return [["", label], ...named(offered.map(({ name }) => name))];
}

/** Another sheet has other columns. */
function chooseSheet(sheet: string): void {
  changeSettings({ ...cleared(["time", "cases", "where"]), sheet });
}

/** Everything that can correct how a file is read. */
export function DataControls({ table, series }: { table: FileTable; series: Series | null }): JSX.Element {
  const { columns, sheets } = table;
  const [first, last] = [series?.rows[0], series?.rows.at(-1)].map(
    (row) => row && String(row.date ?? row.time),
  );
  const counts = columns.filter(({ kind, role }) => kind === "numbers" || role === "cases");
  return (
    <form class="controls" aria-label="How to read the file" onSubmit={(event) => event.preventDefault()}>
      {sheets.length > 1 && (
        <SelectField name="sheet" choices={automatic(...named(sheets))} onChoose={chooseSheet} />
      )}
      <SelectField
        name="time"
        choices={columnChoices(columns, "time", columns)}
        other={{ label: "Two columns…", example: "year,week" }}
      />
      <SelectField name="cases" choices={columnChoices(columns, "cases", counts)} />
      <RowFilter {...table} />
      <div class="pair">
        <TextField name="from" placeholder={first} />
        <TextField name="to" placeholder={last} />
      </div>
      <SwitchField name="cumulative" />
      <SwitchField name="lineList" />
      <SourceField name="births" />
      <details>
        <summary>Dates, weeks and gaps</summary>
        <SelectField name="dateOrder" choices={automatic(...DATE_ORDER_CHOICES)} />
        <SelectField name="weeks" choices={automatic(...WEEK_CHOICES)} />
        <SelectField
          name="aggregate"
          choices={[
            ["", "As in the file"],
            ["day", "Day"],
            ["week", "Week"],
            ["biweek", "Fortnight"],
          ]}
        />
        <SelectField
          name="absent"
          choices={[
            ["", "Missing"],
            ["zero", "Zero cases"],
          ]}
        />
        <SelectField
          name="timeUnit"
          choices={automatic(["day", "Day"], ["week", "Week"], ["biweek", "Fortnight"], ["year", "Year"])}
        />
        <TextField name="encoding" placeholder="Automatic" />
      </details>
      {series && (
        <a class="button primary onward" href="#model">
          Next: the model
        </a>
      )}
    </form>
  );
}
