import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { FileButton } from "../components/file-button.tsx";
import { EXAMPLES } from "../examples.ts";
import { openExample, openFile, openText } from "../state/opening.ts";

/** Outside the text box, pasting opens what was pasted at once. */
function onPaste({ target, clipboardData }: ClipboardEvent): void {
  if (target instanceof HTMLTextAreaElement || !clipboardData) return;
  // A spreadsheet offers its cells both as text and as a picture.
  const text = clipboardData.getData("text/plain");
  const [file] = clipboardData.files;
  if (text.trim().includes("\n")) openText(text);
  else if (file) openFile(file);
}

export function StartScreen(): JSX.Element {
  const [pasted, setPasted] = useState("");
  useEffect(() => {
    addEventListener("paste", onPaste);
    return () => removeEventListener("paste", onPaste);
  }, []);
  return (
    <div class="reading-width">
      <h1 class="hero">How fast does it spread?</h1>
      <p class="tagline">
        From a table of case counts, estimate the transmission rate beta and the reproduction number over
        time, with their uncertainty. Your data never leave this computer.
      </p>
      <div class="drop-zone">
        <p>
          <strong>Drop a file here</strong>, or
        </p>
        <FileButton onFile={openFile} primary>
          Choose a file
        </FileButton>
        <p class="note">
          CSV, Excel (xlsx) or JSON, with a column of dates or times and a column of counts. A result.json
          reopens a stored fit.
        </p>
      </div>
      <details>
        <summary>Paste a table instead</summary>
        <form
          onSubmit={(event) => {
            event.preventDefault();
            openText(pasted);
          }}
        >
          <textarea
            aria-label="Table to read"
            rows={7}
            spellcheck={false}
            placeholder={"date,cases\n2024-03-01,4\n2024-03-02,9\n2024-03-03,15"}
            value={pasted}
            onInput={({ currentTarget }) => setPasted(currentTarget.value)}
          />
          <button type="submit" disabled={pasted.trim() === ""}>
            Read this table
          </button>
        </form>
      </details>
      <h2>Or try an example</h2>
      <div class="cards">
        {EXAMPLES.map((example) => (
          <button type="button" class="card" onClick={() => openExample(example)}>
            <strong>{example.title}</strong>
            <span class="note">{example.description}</span>
          </button>
        ))}
      </div>
    </div>
  );
}
