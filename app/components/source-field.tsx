import type { JSX } from "preact";
import { labelOf } from "../fields.ts";
import { changeSettings } from "../state/editing.ts";
import { attempt, uploadOf } from "../state/opening.ts";
import { useAppState } from "../state/store.ts";
import { controlOf, Field, TextInput } from "./field.tsx";
import { FileButton } from "./file-button.tsx";

/** Births or the population: a number, a column, or a file of their own. */
export function SourceField({ name }: { name: "births" | "population" }): JSX.Element {
  const { settings, inspection } = useAppState();
  const setting = settings[name];
  const columns = inspection?.value.table?.columns ?? [];
  const found = columns.find(({ role }) => role === name);
  const load = (file: File): Promise<void> =>
    attempt(async () => changeSettings({ [name]: await uploadOf(file) }));
  return (
    <Field name={name}>
      {typeof setting === "object" && "blob" in setting ? (
        <div class="row">
          <input {...controlOf(name)} type="text" readOnly value={setting.name} />
          <button type="button" onClick={() => changeSettings({ [name]: undefined })}>
            Remove
          </button>
        </div>
      ) : (
        <div class="row">
          <TextInput
            name={name}
            placeholder={found && `Found: ${found.name}`}
            suggestions={columns
              .filter(({ kind, role }) => kind === "numbers" && role !== "time" && role !== "cases")
              .map(({ name }) => name)}
          />
          <FileButton onFile={load} label={`File of ${labelOf(name).toLowerCase()}`}>
            File…
          </FileButton>
        </div>
      )}
    </Field>
  );
}
