import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { drawFigure } from "../../src/report/toolkit/draw.ts";
import type { Figure, View } from "../../src/report/toolkit/section.ts";
import { printable } from "../../src/report/toolkit/text.ts";
import { problemOf } from "../work/request.ts";
import { Message } from "./message.tsx";
import { keyboardPointer, type PointerKeys } from "./plot-keys.ts";

let lastDrawing: Promise<unknown> = Promise.resolve();

/** One figure in each turn of the event loop, so that a page of them never holds up a click. */
function inTurn(draw: () => Promise<void>): Promise<void> {
  const drawing = lastDrawing.then(() => new Promise((resolve) => setTimeout(resolve))).then(draw);
  lastDrawing = drawing.catch(() => {});
  return drawing;
}

/** A figure of the report, drawn for the width that it has, with tooltips for the pointer and the keyboard. */
export function FigureView({ figure, span }: { figure: Figure; span?: View["span"] }): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const keys = useRef<PointerKeys | null>(null);
  const [width, setWidth] = useState(0);
  const [spoken, setSpoken] = useState("");
  const [fault, setFault] = useState("");

  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth(Math.floor(entry.contentRect.width)));
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, []);

  useEffect(() => {
    if (width === 0) return undefined;
    let wanted = true;
    inTurn(async () => {
      const Plot = await import("@observablehq/plot");
      if (!wanted) return;
      const svg = drawFigure(figure, { Plot, document, width, interactive: true, span });
      frame.current?.replaceChildren(svg);
      keys.current = keyboardPointer(svg);
      setFault("");
    }).catch((error) => setFault(`This figure cannot be drawn. ${problemOf(error).problem}`));
    return () => {
      wanted = false;
    };
  }, [figure, width, span]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const text = keys.current?.press(event.key) ?? null;
    if (text === null) return;
    event.preventDefault();
    setSpoken(text);
  };
  const title = printable(figure.title);
  return (
    <figure>
      <h3>{title}</h3>
      <div
        ref={frame}
        class="plot"
        role="application"
        aria-label={`${title}. The left and right arrow keys read out its values.`}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys move its tooltip
        tabIndex={0}
        onKeyDown={onKeyDown}
        onBlur={() => keys.current?.press("Escape")}
      />
      <output class="unseen">{spoken}</output>
      <figcaption>
        <Message text={fault || figure.caption} />
      </figcaption>
    </figure>
  );
}
