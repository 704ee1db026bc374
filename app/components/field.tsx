// The controls for one option each. They read and change the settings themselves.
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { type Choice, hintOf, labelOf } from "../fields.ts";
import { changeSettings } from "../state/editing.ts";
import { OPTION_SPECS, type OptionName, textOf } from "../state/settings.ts";
import { useAppState } from "../state/store.ts";

export interface FieldProps {
  name: OptionName;
  /** In place of the option's usual one. */
  hint?: string;
}

/** What ties a control to its label and hint, and lets a message link to it. */
export function controlOf(name: OptionName): { id: string; "aria-describedby": string } {
  return { id: `field-${name}`, "aria-describedby": `hint-${name}` };
}

export function Field({ name, hint, children }: FieldProps & { children: ComponentChildren }): JSX.Element {
  return (
    <div class="field">
      <label for={`field-${name}`}>{labelOf(name)}</label>
      {children}
      <p class="note" id={`hint-${name}`}>
        {hint ?? hintOf(name)}
      </p>
    </div>
  );
}

export function Options({ choices }: { choices: readonly Choice[] }): JSX.Element {
  return (
    <>
      {choices.map(([value, label]) => (
        <option value={value}>{label}</option>
      ))}
    </>
  );
}

export function Suggestions({ id, values }: { id: string; values: readonly string[] }): JSX.Element {
  return (
    <datalist id={id}>
      {values.map((value) => (
        <option value={value} />
      ))}
    </datalist>
  );
}

interface TextProps {
  name: OptionName;
  placeholder?: string;
  suggestions?: readonly string[];
}

export function TextInput({ name, placeholder, suggestions = [] }: TextProps): JSX.Element {
  const { settings } = useAppState();
  return (
    <>
      <input
        {...controlOf(name)}
        type="text"
        value={textOf(settings[name])}
        placeholder={placeholder}
        list={suggestions.length > 0 ? `list-${name}` : undefined}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        onInput={({ currentTarget }) => changeSettings({ [name]: currentTarget.value })}
      />
      <Suggestions id={`list-${name}`} values={suggestions} />
    </>
  );
}

export function TextField({ hint, ...props }: FieldProps & TextProps): JSX.Element {
  return (
    <Field name={props.name} hint={hint}>
      <TextInput {...props} />
    </Field>
  );
}

const OTHER = "\0";

interface SelectProps extends FieldProps {
  /** The choice whose value is empty is the default. */
  choices: readonly Choice[];
  /** Lets the user type a value that is not among the choices. */
  other?: { label: string; example: string };
  onChoose?: (value: string) => void;
}

export function SelectField({ name, hint, choices, other, onChoose }: SelectProps): JSX.Element {
  const value = textOf(useAppState().settings[name]);
  const [choseOther, setChoseOther] = useState(false);
  const isListed = choices.some(([each]) => each === value);
  const isTyped = other !== undefined && (choseOther || !isListed);
  const extra: Choice[] = other ? [[OTHER, other.label]] : isListed ? [] : [[value, value]];
  const set = onChoose ?? ((chosen: string): void => changeSettings({ [name]: chosen }));
  return (
    <Field name={name} hint={hint}>
      <select
        {...controlOf(name)}
        value={isTyped ? OTHER : value}
        onChange={({ currentTarget }) => {
          setChoseOther(currentTarget.value === OTHER);
          set(currentTarget.value === OTHER ? "" : currentTarget.value);
        }}
      >
        <Options choices={[...choices, ...extra]} />
      </select>
      {isTyped && (
        <input
          type="text"
          aria-label={`${labelOf(name)}, typed`}
          value={value}
          placeholder={other.example}
          autocapitalize="off"
          spellcheck={false}
          onInput={({ currentTarget }) => {
            setChoseOther(true);
            set(currentTarget.value);
          }}
        />
      )}
    </Field>
  );
}

export function SwitchField({ name }: { name: OptionName }): JSX.Element {
  const { settings } = useAppState();
  const hint = hintOf(name);
  return (
    <label class="check">
      <input
        id={controlOf(name).id}
        type="checkbox"
        checked={settings[name] === true}
        onChange={({ currentTarget }) => changeSettings({ [name]: currentTarget.checked })}
      />
      <span>
        {labelOf(name)}
        {hint && <span class="note">{hint}</span>}
      </span>
    </label>
  );
}

/** The plainest control that suits an option. */
export function OptionField({ name }: { name: OptionName }): JSX.Element {
  const spec = OPTION_SPECS[name];
  if (spec.kind === "switch") return <SwitchField name={name} />;
  if (spec.kind !== "choice" && spec.kind !== "on-off") return <TextField name={name} />;
  const values = spec.kind === "choice" ? spec.choices : ["on", "off"];
  return (
    <SelectField name={name} choices={[["", "Default"], ...values.map((each): Choice => [each, each])]} />
  );
}
