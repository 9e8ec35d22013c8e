import { checkSizes } from "../errors";
import { MUTED } from "../scene/scene";
import { shortNumber } from "../scene/text";
import { type Drawing, defineMark, type TreeMark } from "../tree/mark";
import { placeLabels, placesAround } from "./small-labels";

/** Which support values to show, and how. */
export interface SupportValueOptions {
  /** Leave out values below this. Of several, as in "85.2/97", the first counts. */
  min?: number;
  color?: string;
  fontSize?: number;
}

const NUMBERS = /^[\d.]+(e-?\d+)?(\/[\d.]+(e-?\d+)?)*$/i;

/** Never rounded up to full support. */
export function roundedSupport(value: number): string {
  const text = shortNumber(value, value > 1 ? 3 : 2);
  if (text === "1" && value < 1) return ">0.99";
  return text === "100" && value < 100 ? ">99.9" : text;
}

function drawSupport(drawing: Drawing, { min = -Infinity, color = MUTED, fontSize }: SupportValueOptions): void {
  const { tree, visible, majorEdge } = drawing.skeleton;
  let found = 0;
  const labels = Array.from(visible).flatMap((node) => {
    const ofEdge = tree.support?.[majorEdge[node]] ?? Number.NaN;
    const values = NUMBERS.test(tree.labels[node]) ? tree.labels[node].split("/").map(Number) : [ofEdge];
    if (tree.isTip(node) || values.some(Number.isNaN)) return [];
    found++;
    return values[0] < min ? [] : [placesAround(drawing, node, values.map(roundedSupport).join("/"))];
  });
  if (found === 0) drawing.scene.notes.push("The tree has no support values to show.");
  else if (labels.length === 0) drawing.scene.notes.push(`No support value reaches ${min}, so none is shown.`);
  placeLabels(
    drawing,
    labels,
    { size: fontSize ?? Math.max(7, drawing.fontSize - 2), color, halo: true },
    "support values",
  );
}

/**
 * The support of each inner edge, from the phylogeny's `support` or from numbers that label its inner nodes.
 *
 * @example
 * plotTree(parseNewick("((a,b)97,c);"), { marks: [supportValues({ min: 70 })] }).includes(">97<"); // true
 */
export function supportValues(options: SupportValueOptions = {}): TreeMark {
  checkSizes({ fontSize: options.fontSize });
  return defineMark({
    stage: "nodeLabels",
    draw: (drawing) => drawing.later.push(() => drawSupport(drawing, options)),
  });
}
