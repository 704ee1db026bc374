import type { JSX } from "preact";
import { labelOf } from "../fields.ts";
import { changeSettings } from "../state/editing.ts";
import { type Pair, pairsOf } from "../state/settings.ts";
import { useAppState } from "../state/store.ts";
import { controlOf, Field, Suggestions } from "./field.tsx";

/** Parameters with their values. There is always an empty row for one more. */
export function PairsField({
  name,
  known,
}: {
  name: "set" | "start";
  known: readonly string[];
}): JSX.Element {
  const pairs = pairsOf(useAppState().settings[name]);
  const rows: Pair[] = [...pairs, ["", ""]];
  const set = (row: number, pair: Pair): void => {
    const changed = rows.with(row, pair);
    changeSettings({ [name]: changed.slice(0, changed.findLastIndex((each) => each.join("") !== "") + 1) });
  };
  const plain = { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: false } as const;
  return (
    <Field name={name}>
      {rows.map(([parameter, value], row) => (
        <div class="row">
          <input
            {...plain}
            {...(row === pairs.length && controlOf(name))}
            aria-label={`${labelOf(name)}: parameter ${row + 1}`}
            placeholder="parameter"
            list={`list-${name}`}
            value={parameter}
            onInput={({ currentTarget }) => set(row, [currentTarget.value, value])}
          />
          =
          <input
            {...plain}
            aria-label={`${labelOf(name)}: value ${row + 1}`}
            placeholder="value"
            value={value}
            onInput={({ currentTarget }) => set(row, [parameter, currentTarget.value])}
          />
        </div>
      ))}
      <Suggestions id={`list-${name}`} values={known} />
    </Field>
  );
}
