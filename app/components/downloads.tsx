import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { update } from "../state/store.ts";
import { quickWorker } from "../work/client.ts";
import type { Subject } from "../work/jobs.ts";
import { type Problem, problemOf } from "../work/request.ts";
import { ProblemBox } from "./message.tsx";

/** The browser may ask where to save before it reads the file. */
const MS_TO_KEEP = 600_000;

export function save(name: string, content: Blob): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), MS_TO_KEEP);
}

export function SaveButton({
  name,
  what,
  onClick,
}: {
  name: string;
  what: string;
  onClick(): void;
}): JSX.Element {
  return (
    <button type="button" class="card" onClick={onClick}>
      <strong>{name}</strong>
      <span class="note">{what}</span>
    </button>
  );
}

interface DownloadsProps {
  subject: Subject;
  /** What each file holds, by its name. */
  files: Readonly<Record<string, string>>;
  /** Further buttons. */
  children?: ComponentChildren;
}

/** The files that the command's `--out` writes, made when they are asked for. */
export function Downloads({ subject, files, children }: DownloadsProps): JSX.Element {
  const [making, setMaking] = useState<string | null>(null);
  const [problem, setProblem] = useState<Problem | null>(null);
  const download = async (name: string): Promise<void> => {
    setMaking(name);
    setProblem(null);
    try {
      save(name, await quickWorker.run("makeFile", { subject, name }));
      update({ unsaved: false });
    } catch (error) {
      setProblem(problemOf(error));
    }
    setMaking(null);
  };
  return (
    <section>
      <h2>Download</h2>
      <div class="cards">
        {Object.entries(files).map(([name, what]) => (
          <SaveButton
            name={name}
            what={making === name ? "Preparing…" : what}
            onClick={() => download(name)}
          />
        ))}
        {children}
      </div>
      {problem && <ProblemBox problem={problem} />}
    </section>
  );
}
