import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { ProblemBox } from "../components/message.tsx";
import type { Problem } from "../work/request.ts";

/** The word, or else the one character, that a mistake's column points at. */
const TOKEN = /^(?:[\p{L}\p{N}_.]+|.?)/u;

interface EditorProps {
  text: string;
  /** With its line and column in the text. */
  mistake: Problem | null;
  /** False while the text is newer than the mistake, whose place may have moved. */
  marked: boolean;
  onChange(text: string): void;
}

function MarkedLine({ text, column }: { text: string; column: number }): JSX.Element {
  const rest = text.slice(column - 1);
  const [token = ""] = TOKEN.exec(rest) ?? [];
  return (
    <div class="wrong">
      {text.slice(0, column - 1)}
      <mark>{token || " "}</mark>
      {rest.slice(token.length)}
    </div>
  );
}

/** A plain text box, over a copy of its text that carries the line numbers and the mark. */
export function ModelEditor({ text, mistake, marked, onChange }: EditorProps): JSX.Element {
  const box = useRef<HTMLTextAreaElement>(null);
  const lines = text.split("\n");
  const line = mistake?.place?.line ?? 0;
  const column = Number(mistake?.place?.column) || 1;
  const goToMistake = (): void => {
    const offset = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, column - 1);
    box.current?.focus({ preventScroll: true });
    box.current?.setSelectionRange(offset, offset);
    box.current?.parentElement?.querySelector("mark")?.scrollIntoView({ block: "center", inline: "center" });
  };
  return (
    <div>
      <div class="editor">
        <div class="sheet">
          <div class="copy" aria-hidden="true">
            {lines.map((each, i) =>
              marked && i + 1 === line ? <MarkedLine text={each} column={column} /> : <div>{each}</div>,
            )}
          </div>
          <textarea
            ref={box}
            aria-label="Model file"
            aria-invalid={mistake !== null}
            aria-describedby="model-verdict"
            wrap="off"
            spellcheck={false}
            autocapitalize="off"
            value={text}
            onInput={({ currentTarget }) => onChange(currentTarget.value)}
          />
        </div>
      </div>
      <div id="model-verdict" class="verdict">
        {mistake ? (
          <ProblemBox problem={mistake} onLocate={goToMistake} />
        ) : (
          <p class="note">
            Formulas may use + - * / ^, exp, log, sqrt, sin, cos, min, max, abs and if, the time t, the season
            from 0 to 1, and the data's columns. The text is checked as you type.
          </p>
        )}
      </div>
    </div>
  );
}
