import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { ModelFile } from "../../src/index.ts";
import { printable } from "../../src/report/toolkit/text.ts";
import { BOX_HEIGHT, layOut } from "./layout.ts";

const ENLARGEMENT = 1.15;
/** Below this size the labels are unreadable, so the diagram scrolls instead. */
const LEAST_SCALE = 0.68;

export function FlowDiagram({ model }: { model: ModelFile }): JSX.Element {
  const { boxes, arrows, bounds } = useMemo(() => layOut(model), [model]);
  const kindOf = (observed: boolean): string => (observed ? "observed" : "plain");
  return (
    <figure class="diagram">
      <div>
        <svg
          role="img"
          aria-label="Flow diagram of the model. The table of flows says the same."
          viewBox={bounds.join(" ")}
          style={{ maxWidth: `${ENLARGEMENT * bounds[2]}px`, minWidth: `${LEAST_SCALE * bounds[2]}px` }}
        >
          {["plain", "observed"].map((kind) => (
            <marker
              id={`head-${kind}`}
              class={kind}
              viewBox="0 0 10 10"
              refX="9"
              refY="5"
              markerUnits="userSpaceOnUse"
              markerWidth="11"
              markerHeight="11"
              orient="auto"
            >
              <path d="M0,0L10,5L0,10z" />
            </marker>
          ))}
          {arrows.map(({ path, observed }) => (
            <path
              class={`arrow ${kindOf(observed)}`}
              d={path}
              marker-end={`url(#head-${kindOf(observed)})`}
            />
          ))}
          {boxes.map(({ name, x, y, width, observed }) => (
            <g class={`box ${kindOf(observed)}`}>
              <rect x={x - width / 2} y={y - BOX_HEIGHT / 2} width={width} height={BOX_HEIGHT} rx="8" />
              <text x={x} y={y + 6} text-anchor="middle">
                {printable(name)}
              </text>
            </g>
          ))}
          {arrows.map(({ label: { text, x, y, anchor }, observed }) => (
            <text class={`flow ${kindOf(observed)}`} x={x} y={y} text-anchor={anchor}>
              {printable(text)}
            </text>
          ))}
        </svg>
      </div>
      <figcaption>
        Boxes hold people, and arrows move them. What your data count is drawn thick.{" "}
        {model.renewal
          ? "Each infection goes on to cause others, after a generation interval."
          : "An arrow to nowhere takes people who play no further part."}
      </figcaption>
    </figure>
  );
}
