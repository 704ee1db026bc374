import type { JSX } from "preact";
import { flagOf } from "../../src/common/options.ts";
import { printable } from "../../src/report/toolkit/text.ts";
import { labelOf } from "../fields.ts";
import { showField } from "../state/navigation.ts";
import { FOR_BATCHES, OPTION_SPECS, type OptionName } from "../state/settings.ts";
import type { Problem } from "../work/request.ts";

const FIELD_OF_FLAG = new Map(
  (Object.keys(OPTION_SPECS) as OptionName[])
    .filter((name) => !FOR_BATCHES.includes(name))
    .map((name) => [flagOf(name), name]),
);
/** What stands in quotes is the user's own text. An assignment stays with its flag. */
const QUOTED_OR_FLAG = /("[^"]*"|(?<![\w-])--(?:(?:set|start) \w+=(?:\S*\w)?|[a-z][a-z0-9-]*))/;

/** "--set rho=" becomes "rho under Fixed values". */
function Flag({ text }: { text: string }): JSX.Element {
  const [flag, assignment] = text.split(" ");
  const name = FIELD_OF_FLAG.get(flag);
  if (!name) {
    return (
      <>
        the command's <code>{flag}</code>
      </>
    );
  }
  return (
    <>
      {assignment && `${assignment.split("=").filter(Boolean).join(" = ")} under `}
      <button type="button" class="link" onClick={() => showField(name)}>
        {labelOf(name)}
      </button>
    </>
  );
}

/** A sentence of the library's, in which each flag becomes a link to the field that stands for it. */
export function Message({ text }: { text: string }): JSX.Element {
  const parts = printable(text).split(QUOTED_OR_FLAG);
  return <>{parts.map((part, i) => (i % 2 === 1 && part.startsWith("--") ? <Flag text={part} /> : part))}</>;
}

export function Warnings({ messages }: { messages: readonly string[] }): JSX.Element | null {
  if (messages.length === 0) return null;
  return (
    <ul class="warning" aria-label="Warnings">
      {[...new Set(messages)].map((text) => (
        <li>
          <Message text={text} />
        </li>
      ))}
    </ul>
  );
}

/** These only ask for something that nobody could have known to give. */
const QUESTIONS = ["no-population", "ambiguous-column", "ambiguous-dates", "several-series"];

interface ProblemProps {
  problem: Problem;
  /** Takes the user to the problem's place. */
  onLocate?(): void;
}

export function ProblemBox({
  problem: { code, problem, remedy, place },
  onLocate,
}: ProblemProps): JSX.Element {
  const { file, line, column } = place ?? {};
  const where = [file, line && `line ${line}`, column && `column ${column}`].filter(Boolean).join(", ");
  return (
    <div class={QUESTIONS.includes(code) ? "problem question" : "problem"} role="alert" tabIndex={-1}>
      <p class="place">
        {onLocate ? (
          <button type="button" class="link" onClick={onLocate}>
            Go to {where}
          </button>
        ) : (
          printable(where)
        )}
      </p>
      <p>
        <strong>
          <Message text={problem} />
        </strong>{" "}
        <Message text={remedy} />
      </p>
    </div>
  );
}
