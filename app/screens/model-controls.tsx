import type { JSX } from "preact";
import type { MethodName } from "../../src/index.ts";
import { DurationField } from "../components/duration-field.tsx";
import { OptionField, SelectField, TextField } from "../components/field.tsx";
import { PairsField } from "../components/pairs-field.tsx";
import { SourceField } from "../components/source-field.tsx";
import {
  BETA_CHOICES,
  type Choice,
  FAMILY_CHOICES,
  METHOD_CHOICES,
  METHOD_HINTS,
  MODEL_CHOICES,
  OBSERVE_CHOICES,
} from "../fields.ts";
import { changeSettings } from "../state/editing.ts";
import { startFit } from "../state/running.ts";
import { cleared, FOR_BATCHES, METHOD_SPECIFIC, OWN_MODEL, textOf } from "../state/settings.ts";
import { useAppState } from "../state/store.ts";
import type { Inspection } from "../work/inspect.ts";

/** The first choice stands for the default, unless the user's own model decides. */
function withDefault([first, ...rest]: readonly Choice[], isOwn = false): Choice[] {
  return isOwn ? [["", "As the model says"], first, ...rest] : [["", first[1]], ...rest];
}

// A setting whose field disappears must not linger unseen.
const chooseModel = (model: string): void =>
  changeSettings({ ...cleared(["latentPeriod", "generationInterval"]), model });
const chooseMethod = (method: string): void => changeSettings({ ...cleared(METHOD_SPECIFIC), method });

export function ModelControls({ series, plan, methodOptions }: Inspection): JSX.Element {
  const { settings, source, running } = useAppState();
  const { model, modelText } = settings;
  const isOwn = model === OWN_MODEL;
  const method = (textOf(settings.method) || "laplace") as MethodName;
  const timeUnit = series?.timeUnit ?? null;
  const known = Object.keys(plan?.model.parameters ?? {});
  const own: Choice[] = modelText === undefined ? [] : [[OWN_MODEL, "Your own model"]];
  const covariates = (series?.columns ?? []).map(
    ({ name }): Choice => [`covariate:${name}`, `Follows ${name}`],
  );
  const unknown = isOwn ? "As the model says" : "Not known";
  return (
    <form
      id="model-form"
      class="controls"
      aria-label="Model and method"
      onSubmit={(event) => {
        event.preventDefault();
        startFit();
      }}
    >
      {source && "blob" in source && <SourceField name="population" />}
      <DurationField name="infectiousPeriod" timeUnit={timeUnit} placeholder={unknown} />
      <SelectField name="model" choices={[...withDefault(MODEL_CHOICES), ...own]} onChoose={chooseModel} />
      {(model === "seir" || settings.latentPeriod) && (
        <DurationField name="latentPeriod" timeUnit={timeUnit} placeholder={unknown} />
      )}
      {(model === "renewal" || settings.generationInterval) && <TextField name="generationInterval" />}
      <SelectField
        name="observe"
        choices={withDefault(OBSERVE_CHOICES, isOwn)}
        other={{ label: "Another flow or compartment…", example: "incidence:onset" }}
      />
      <SelectField
        name="beta"
        choices={[...withDefault([["auto", "Let the data decide"], ...BETA_CHOICES], isOwn), ...covariates]}
        other={{ label: "Changes at given times…", example: "breaks:2020-03-16,2020-05-04" }}
      />
      <SelectField
        name="method"
        choices={withDefault(METHOD_CHOICES)}
        hint={METHOD_HINTS[method]}
        onChoose={chooseMethod}
      />
      <details>
        <summary>Parameters</summary>
        <PairsField name="set" known={known} />
        <PairsField name="start" known={known} />
        <TextField name="estimate" />
      </details>
      <details>
        <summary>Reports, seasons and start</summary>
        <SelectField name="family" choices={withDefault(FAMILY_CHOICES, isOwn)} />
        <OptionField name="dayOfWeek" />
        <TextField name="holidays" />
        <DurationField name="period" timeUnit={timeUnit} />
        <TextField name="t0" />
      </details>
      <details>
        <summary>Settings of the method</summary>
        {(["level", "seed", ...methodOptions] as const)
          .filter((name) => !FOR_BATCHES.includes(name))
          .map((name) => (
            <OptionField key={name} name={name} />
          ))}
      </details>
      <button type="submit" class="primary onward" disabled={running !== null}>
        Fit
      </button>
    </form>
  );
}
