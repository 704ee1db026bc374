// The report's sections, as live elements.
import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Block, Section, Table, View } from "../../src/report/toolkit/section.ts";
import { cellClass, formatCell, numericColumns } from "../../src/report/toolkit/table.ts";
import { FLAG, printable } from "../../src/report/toolkit/text.ts";
import { FigureView } from "./figure.tsx";
import { Message, Warnings } from "./message.tsx";

const MS_OF_CONFIRMATION = 2000;

export function TableView({ table }: { table: Omit<Table, "kind"> }): JSX.Element {
  const numeric = numericColumns(table);
  return (
    <>
      <div class="table">
        <table>
          {table.header.some(Boolean) && (
            <thead>
              <tr>
                {table.header.map((text, j) => (
                  <th class={cellClass(text, numeric[j])}>{printable(text)}</th>
                ))}
              </tr>
            </thead>
          )}
          <tbody>
            {table.rows.map((row) => (
              <tr>
                {row.map(formatCell).map((text, j) => (
                  <td class={cellClass(text, numeric[j])}>{printable(text)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {table.caption && (
        <p class="note">
          <Message text={table.caption} />
        </p>
      )}
    </>
  );
}

export function CodeView({ text }: { text: string }): JSX.Element {
  const code = useRef<HTMLPreElement>(null);
  const [outcome, setOutcome] = useState("");
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied");
    } catch {
      // A page that is served without HTTPS has no clipboard.
      if (code.current) getSelection()?.selectAllChildren(code.current);
      setOutcome("Selected: press Ctrl-C");
    }
    setTimeout(() => setOutcome(""), MS_OF_CONFIRMATION);
  };
  const parts = printable(text).split(FLAG);
  return (
    <div class="code">
      <pre ref={code}>{parts.map((part, i) => (i % 2 === 1 ? <span class="flag">{part}</span> : part))}</pre>
      <button type="button" onClick={copy} aria-live="polite">
        {outcome || "Copy"}
      </button>
    </div>
  );
}

export function BlockView({ block, span }: { block: Block; span?: View["span"] }): JSX.Element | null {
  if (typeof block === "string") {
    return (
      <p>
        <Message text={block} />
      </p>
    );
  }
  switch (block.kind) {
    case "figure":
      return <FigureView figure={block} span={span} />;
    case "table":
      return <TableView table={block} />;
    case "code":
      return <CodeView text={block.text} />;
    case "list":
      if (block.warning) return <Warnings messages={block.items} />;
      return (
        <ul>
          {block.items.map((text) => (
            <li>
              <Message text={text} />
            </li>
          ))}
        </ul>
      );
  }
}

export function Sections({
  sections,
  span,
}: {
  sections: readonly Section[];
  span?: View["span"];
}): JSX.Element {
  return (
    <>
      {sections
        .filter(({ blocks }) => blocks.length > 0)
        .map(({ title, blocks }) => (
          <section key={title}>
            <h2>{printable(title)}</h2>
            {blocks.map((block) => (
              <BlockView block={block} span={span} />
            ))}
          </section>
        ))}
    </>
  );
}
