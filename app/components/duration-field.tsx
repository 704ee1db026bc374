import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Series } from "../../src/index.ts";
import { type Choice, labelOf } from "../fields.ts";
import { changeSettings } from "../state/editing.ts";
import { textOf } from "../state/settings.ts";
import { useAppState } from "../state/store.ts";
import { controlOf, Field, type FieldProps, Options } from "./field.tsx";

const UNITS: readonly Choice[] = [
  ["h", "hours"],
  ["d", "days"],
  ["w", "weeks"],
  ["y", "years"],
];
const AMOUNT_AND_UNIT = /^(.*?)(?:\s*(h|d|w|y)(?:ours?|ays?|eeks?|ears?)?)?$/s;

interface DurationProps extends FieldProps {
  timeUnit: Series["timeUnit"];
  placeholder?: string;
}

/** A number with its unit in sight: a bare 14 would be 14 weeks for weekly data. */
export function DurationField({ name, hint, timeUnit, placeholder }: DurationProps): JSX.Element {
  const value = textOf(useAppState().settings[name]);
  const [unitWhileEmpty, setUnitWhileEmpty] = useState("d");
  const [, amount = "", given = ""] = AMOUNT_AND_UNIT.exec(value) ?? [];
  const unit = value !== "" ? given : timeUnit ? unitWhileEmpty : "";
  const own: Choice[] = unit === "" ? [["", timeUnit ? `${timeUnit}s` : "time units"]] : [];
  const others = UNITS.filter(([each, label]) => (timeUnit || each === unit) && label !== own[0]?.[1]);
  const set = (newAmount: string, newUnit: string): void => {
    setUnitWhileEmpty(newUnit);
    changeSettings({ [name]: newAmount.trim() === "" ? "" : newAmount.trim() + newUnit });
  };
  return (
    <Field name={name} hint={hint}>
      <div class="row">
        <input
          {...controlOf(name)}
          type="text"
          inputMode="decimal"
          autocomplete="off"
          value={amount}
          placeholder={placeholder}
          onInput={({ currentTarget }) => {
            // "14d" or "2 weeks" may be typed or pasted whole.
            const [, typed = "", typedUnit = unit] = AMOUNT_AND_UNIT.exec(currentTarget.value) ?? [];
            set(typed, typedUnit);
          }}
        />
        <select
          class="fitted"
          aria-label={`${labelOf(name)}: unit`}
          value={unit}
          onChange={({ currentTarget }) => set(amount, currentTarget.value)}
        >
          <Options choices={[...own, ...others]} />
        </select>
      </div>
    </Field>
  );
}
