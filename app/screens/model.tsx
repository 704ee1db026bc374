import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { BlockView } from "../components/blocks.tsx";
import { save } from "../components/downloads.tsx";
import { FileButton } from "../components/file-button.tsx";
import { ProblemBox, Warnings } from "../components/message.tsx";
import { FlowDiagram } from "../model/diagram.tsx";
import { ModelEditor } from "../model/editor.tsx";
import { ModelTables } from "../model/tables.tsx";
import { adoptModel, changeSettings, isCurrent } from "../state/editing.ts";
import { focusOn } from "../state/navigation.ts";
import { openModelFile } from "../state/opening.ts";
import { OWN_MODEL } from "../state/settings.ts";
import { useAppState } from "../state/store.ts";
import type { Plan } from "../work/inspect.ts";
import { ModelControls } from "./model-controls.tsx";

function edit({ text }: Plan): void {
  adoptModel(text);
  focusOn(".editor textarea");
}

export function ModelScreen(): JSX.Element {
  const { settings, inspection, running } = useAppState();
  // The last model that was right stays in sight while a mistake is mended.
  const lastPlan = useRef<Plan | null>(null);
  if (!inspection) return <p>Reading…</p>;
  const { series, plan, problem } = inspection.value;
  const shown = plan ?? lastPlan.current;
  lastPlan.current = shown;
  const { modelText = "" } = settings;
  const isOwn = settings.model === OWN_MODEL;
  const mistake = isOwn && series && problem?.place?.line ? problem : null;
  const upToDate = isCurrent(inspection);
  return (
    <>
      <div class="heading">
        <div>
          <h1>Model</h1>
          <p class="subtitle">Say what you know. The rest is estimated.</p>
        </div>
        <button type="submit" form="model-form" class="primary" disabled={running !== null}>
          Fit
        </button>
      </div>
      <div class="columns">
        <div class="view">
          {problem && !mistake && <ProblemBox problem={problem} />}
          <Warnings messages={plan?.warnings.map(({ message }) => message) ?? []} />
        </div>
        <ModelControls {...inspection.value} />
        <div class="more" aria-busy={!upToDate}>
          {shown && (
            <div class={plan ? undefined : "outdated"}>
              <FlowDiagram model={shown.model} />
            </div>
          )}
          {isOwn && (
            <ModelEditor
              text={modelText}
              mistake={mistake}
              marked={upToDate}
              onChange={(text) => changeSettings({ modelText: text })}
            />
          )}
          <div class="actions">
            {isOwn ? (
              <button type="button" onClick={() => save("model.yaml", new Blob([modelText]))}>
                Save model.yaml
              </button>
            ) : (
              plan && (
                <button type="button" disabled={!upToDate} onClick={() => edit(plan)}>
                  Edit this model
                </button>
              )
            )}
            <FileButton onFile={openModelFile}>Open a model file…</FileButton>
          </div>
          {shown && (
            <div class={plan ? undefined : "outdated"}>
              <h2>Assumptions</h2>
              <BlockView block={{ kind: "list", items: shown.assumptions }} />
              <ModelTables model={shown.model} timeUnit={series?.timeUnit ?? null} />
            </div>
          )}
        </div>
      </div>
    </>
  );
}
