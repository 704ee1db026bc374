import type { JSX } from "preact";
import { type Choice, labelOf } from "../fields.ts";
import { changeSettings } from "../state/editing.ts";
import { BLANK, pairsOf } from "../state/settings.ts";
import { useAppState } from "../state/store.ts";
import type { FileTable } from "../work/inspect.ts";
import { controlOf, Options } from "./field.tsx";

/** Columns of text that are offered without being asked for. */
const MOST_OFFERED = 3;
/** Among more values than this, one is typed. */
const MOST_LISTED = 1000;

/** Picks one place, disease or age group from a file that holds several. */
export function RowFilter({ columns, question }: FileTable): JSX.Element {
  const pairs = pairsOf(useAppState().settings.where);
  const chosen = new Map(pairs);
  const offered = columns
    .filter(({ kind, role, values }) => kind === "text" && role !== "time" && values.length > 1)
    .slice(0, MOST_OFFERED);
  const asked = question?.option === "by" ? question.choices : [];
  const shown = columns.filter(
    (column) => offered.includes(column) || asked.includes(column.name) || chosen.has(column.name),
  );
  const others = columns.filter((column) => !shown.includes(column)).map(({ name }): Choice => [name, name]);
  const set = (column: string, value: string): void =>
    changeSettings({ where: [...new Map(pairs).set(column, value)] });
  return (
    <fieldset class="field" id={controlOf("where").id}>
      <legend>{labelOf("where")}</legend>
      {shown.map(({ name, values }) => {
        const control = {
          value: chosen.get(name) ?? "",
          onInput: ({ currentTarget }: { currentTarget: { value: string } }) =>
            set(name, currentTarget.value),
        };
        const choices =
          values.length <= MOST_LISTED &&
          values.map((value): Choice => (value === "" ? [BLANK, "(empty)"] : [value, value]));
        return (
          // biome-ignore lint/a11y/noLabelWithoutControl: either branch is its control
          <label class="row" key={name}>
            <span class="column-name">{name}</span>
            {choices ? (
              <select {...control}>
                <Options choices={[["", "Any"], ...choices]} />
              </select>
            ) : (
              <input {...control} type="text" placeholder="Any" />
            )}
          </label>
        );
      })}
      <select
        aria-label="Choose rows by a column"
        value=""
        onChange={({ currentTarget }) => set(currentTarget.value, "")}
      >
        <Options
          choices={[["", shown.length > 0 ? "By another column…" : "All rows, or by a column…"], ...others]}
        />
      </select>
    </fieldset>
  );
}
