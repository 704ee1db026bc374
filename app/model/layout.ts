// Where the boxes and arrows of a flow diagram go. Flows run from left to right; those that return, or skip a
// column, arch over the top; those that leave the model point down.
import type { ModelFile } from "../../src/index.ts";

export interface Box {
  name: string;
  /** Of its centre. */
  x: number;
  y: number;
  width: number;
  observed: boolean;
}

export interface Arrow {
  path: string;
  label: { text: string; x: number; y: number; anchor: "start" | "middle" };
  observed: boolean;
}

export interface Layout {
  boxes: Box[];
  arrows: Arrow[];
  bounds: [left: number, top: number, width: number, height: number];
}

/** All the flows between the same two ends. */
interface Link {
  names: string[];
  from?: string;
  to?: string;
}

export const BOX_HEIGHT = 42;
const HALF = BOX_HEIGHT / 2;
const ROW_HEIGHT = 135;
const STUB = 34;
/** Ample for the labels' font. */
const CHARACTER = 7.4;
const LONGEST_LABEL = 22;

const shortened = (text: string): string =>
  text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;
const textOf = ({ names }: Link): string => shortened(names.join(", "));
const roomFor = (link: Link): number => Math.max(56, CHARACTER * textOf(link).length + 26);

/** A renewal model has no flows of its own: these are what its keys mean. */
export function flowsOf({ flows = {}, renewal }: ModelFile): NonNullable<ModelFile["flows"]> {
  if (!renewal) return flows;
  return {
    ...(renewal.births !== undefined && { birth: { to: "S", rate: renewal.births } }),
    infection: { from: "S", rate: `${renewal.R} * (earlier infections, weighted by their age) / N` },
    ...(renewal.deaths !== undefined && { death: { from: "S", rate: renewal.deaths } }),
  };
}

function linksOf(model: ModelFile): Link[] {
  const links = new Map<string, Link>();
  for (const [name, { from, to }] of Object.entries(flowsOf(model))) {
    // Each way out of the model has its own arrow.
    const key = JSON.stringify([from, to, to === undefined && name]);
    links.set(key, { from, to, names: [...(links.get(key)?.names ?? []), name] });
  }
  return [...links.values()];
}

/** The longest chain of flows into each compartment, leaving out those that close a loop. */
function columnsOf(names: readonly string[], links: readonly Link[]): Map<string, number> {
  const next = (name: string): string[] => links.flatMap(({ from, to }) => (from === name && to ? [to] : []));
  const seen = new Set<string>();
  const order: string[] = [];
  const visit = (name: string): void => {
    if (seen.has(name)) return;
    seen.add(name);
    next(name).forEach(visit);
    order.unshift(name);
  };
  names.forEach(visit);
  const columns = new Map(names.map((name) => [name, 0]));
  for (const [i, name] of order.entries()) {
    for (const to of next(name).filter((each) => order.indexOf(each) > i)) {
      columns.set(to, Math.max(columns.get(to) ?? 0, (columns.get(name) ?? 0) + 1));
    }
  }
  return columns;
}

type Placed = Box & { column: number };

function placeBoxes(model: ModelFile, links: readonly Link[]): Placed[] {
  const names = model.renewal ? ["S"] : Object.keys(model.initial ?? {});
  const columns = columnsOf(names, links);
  const width = Math.max(50, ...names.map((name) => 11 * shortened(name).length + 18));
  const boxes: Placed[] = [];
  for (let column = 0, x = 0; boxes.length < names.length; column++) {
    const members = names.filter((name) => columns.get(name) === column);
    for (const name of members) {
      // A compartment stays level with one that feeds it, where there is room.
      const feeders = boxes.filter((box) => links.some(({ from, to }) => from === box.name && to === name));
      let y = feeders.length > 0 ? Math.min(...feeders.map((box) => box.y)) : 0;
      while (boxes.some((box) => box.column === column && box.y === y)) y += ROW_HEIGHT;
      const observed = Object.values(model.observe).some(({ prevalence }) => prevalence === name);
      boxes.push({ name, x, y, width, observed, column });
    }
    const leaving = links.filter(({ from }) => from !== undefined && members.includes(from));
    x += width + Math.max(56, ...leaving.map(roomFor));
  }
  return boxes;
}

type Drawn = Omit<Arrow, "observed">;

function straight(link: Link, [x1, y1]: number[], [x2, y2]: number[]): Drawn {
  const isUpright = Math.abs(y2 - y1) > Math.abs(x2 - x1) && Math.abs(x2 - x1) < 1;
  const [x, y] = [(x1 + x2) / 2, (y1 + y2) / 2];
  const place = isUpright
    ? { x: x + 7, y: y + 4, anchor: "start" as const }
    : { x, y: y - 8, anchor: "middle" as const };
  return { path: `M${x1},${y1}L${x2},${y2}`, label: { text: textOf(link), ...place } };
}

type Arch = [from: Placed, to: Placed];

const spanOf = ([from, to]: Arch): number => Math.abs(to.column - from.column);

/** Each arch has its own place on a box, or it would be unclear which has the arrowhead. Longer ones go outside. */
function footOf(box: Placed, own: Arch, arches: readonly Arch[]): number {
  const order = (each: Arch): number => {
    const other = each[0] === box ? each[1] : each[0];
    return Math.sign(other.x - box.x) * (arches.length - arches.indexOf(each));
  };
  const here = arches.filter((each) => each.includes(box)).sort((a, b) => order(a) - order(b));
  return box.x + box.width * ((here.indexOf(own) + 0.5) / here.length - 0.5) * 0.9;
}

/** `arches` go from the shortest to the longest. Each clears the shorter ones beneath it. */
function arch(link: Link, own: Arch, arches: readonly Arch[]): Drawn {
  const ends = (each: Arch): number[] => each.map(({ x }) => x).sort((a, b) => a - b);
  const [left, right] = ends(own);
  const beneath = arches
    .slice(0, arches.indexOf(own))
    .filter((each) => ends(each)[0] < right && ends(each)[1] > left);
  const [x1, x2] = own.map((box) => footOf(box, own, arches));
  const [y1, y2] = own.map(({ y }) => y - HALF);
  const top = Math.min(y1, y2) - 48 - 36 * beneath.length;
  const label: Arrow["label"] = {
    text: textOf(link),
    x: (x1 + x2) / 2,
    y: (y1 + y2) / 8 + 0.75 * top - 6,
    anchor: "middle",
  };
  return { path: `M${x1},${y1}C${x1},${top} ${x2},${top} ${x2},${y2}`, label };
}

/** Of the ways out of a compartment that leads nowhere else, the first continues the chain. */
function exit(link: Link, from: Placed, links: readonly Link[]): Drawn {
  const own = links.filter((each) => each.from === from.name);
  const exits = own.filter(({ to }) => to === undefined);
  const goesOn = exits.length === own.length && !/^death/i.test(exits[0].names[0]);
  const edge = from.x + from.width / 2;
  if (goesOn && link === exits[0]) return straight(link, [edge, from.y], [edge + roomFor(link), from.y]);
  const down = exits.slice(goesOn ? 1 : 0);
  const rank = down.indexOf(link);
  // The leftmost is the longest, so that its label passes under the others.
  const x = from.x + (from.width / down.length) * (rank + 0.5 - down.length / 2);
  const bottom = from.y + HALF + STUB + 20 * (down.length - 1 - rank);
  const { path } = straight(link, [x, from.y + HALF], [x, bottom]);
  return { path, label: { text: textOf(link), x: x + 7, y: bottom - 10, anchor: "start" } };
}

function entrance(link: Link, to: Placed): Drawn {
  const edge = to.x - to.width / 2;
  if (to.column === 0) return straight(link, [edge - roomFor(link), to.y], [edge, to.y]);
  return straight(link, [to.x, to.y - HALF - STUB], [to.x, to.y - HALF]);
}

/** True where a straight arrow would run backwards, or through another box. */
function needsArch(from: Placed, to: Placed, boxes: readonly Placed[]): boolean {
  const isInTheWay = ({ column, x, y }: Placed): boolean =>
    column > from.column &&
    column < to.column &&
    Math.abs(from.y + ((to.y - from.y) * (x - from.x)) / (to.x - from.x) - y) < BOX_HEIGHT;
  return to.column <= from.column || boxes.some(isInTheWay);
}

function drawLinks(links: readonly Link[], boxes: readonly Placed[]): (Drawn | null)[] {
  const pairs = links.map((link) =>
    [link.from, link.to].map((end) => boxes.find(({ name }) => name === end)),
  );
  const arches = pairs
    .filter(
      (pair): pair is Arch =>
        pair[0] !== undefined && pair[1] !== undefined && needsArch(pair[0], pair[1], boxes),
    )
    .sort((a, b) => spanOf(a) - spanOf(b));
  return links.map((link, i) => {
    const [from, to] = pairs[i];
    if (!from) return to ? entrance(link, to) : null;
    if (!to) return exit(link, from, links);
    const own = arches.find((each) => each === pairs[i]);
    if (own) return arch(link, own, arches);
    const lean = Math.sign(to.y - from.y) * 12;
    return straight(link, [from.x + from.width / 2, from.y + lean], [to.x - to.width / 2, to.y - lean]);
  });
}

function boundsOf(boxes: readonly Box[], arrows: readonly Arrow[]): Layout["bounds"] {
  const corners = [
    ...boxes.flatMap(({ x, y, width }) => [-1, 1].map((side) => [x + (side * width) / 2, y + side * HALF])),
    ...arrows.flatMap(({ label: { text, x, y, anchor } }) => {
      const length = CHARACTER * text.length;
      const reach = Math.max(28, length / 2 + 13);
      return anchor === "start"
        ? [
            [x, y - 22],
            [x + length, y + 12],
          ]
        : [
            [x - reach, y - 14],
            [x + reach, y],
          ];
    }),
  ];
  const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
  const [left, top] = [Math.min(...xs) - 4, Math.min(...ys) - 4];
  return [left, top, Math.max(...xs) + 4 - left, Math.max(...ys) + 4 - top];
}

export function layOut(model: ModelFile): Layout {
  const links = linksOf(model);
  const placed = placeBoxes(model, links);
  const counted = Object.values(model.observe).map(({ incidence }) => incidence);
  const arrows = drawLinks(links, placed).flatMap((drawn, i) =>
    drawn ? [{ ...drawn, observed: links[i].names.some((name) => counted.includes(name)) }] : [],
  );
  const boxes = placed.map(({ column: _, ...box }) => ({ ...box, name: shortened(box.name) }));
  return { boxes, arrows, bounds: boundsOf(boxes, arrows) };
}
