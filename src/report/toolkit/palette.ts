// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. They are plain
// hex values, as drawing programs do not read CSS variables; a dark page swaps them by `DARK_PLOT_STYLE`.
export const COLOURS = {
  blue: "#0072b2",
  red: "#d55e00",
  green: "#009e73",
  purple: "#cc79a7",
  orange: "#e69f00",
  sky: "#56b4e9",
  /** For reference lines. */
  grey: "#767676",
  /** The colour of the text: for data. */
  ink: "currentColor",
} as const;

const IN_TURN = Object.values(COLOURS);

/** The colour of the index-th of several chains, methods or runs. */
export function colourOf(index: number): string {
  return IN_TURN[index % IN_TURN.length];
}

export const BAND_OPACITY = 0.25;

const ON_DARK = [
  [COLOURS.blue, "#4aa3e8"],
  [COLOURS.red, "#f47b33"],
  [COLOURS.sky, "#b5e2fa"],
  [COLOURS.grey, "#a0a0a0"],
];

/** CSS that lightens the colours which are too dim on a dark page. */
export const DARK_PLOT_STYLE = ON_DARK.map(
  ([light, dark]) => `svg [stroke="${light}"]{stroke:${dark}}svg [fill="${light}"]{fill:${dark}}`,
).join("");
