import { inheritances, inheritanceWarning } from "@phylo/tree";
import { checkSizes } from "../errors";
import { addArrow, bowedCurve, type Curve, direction } from "../scene/arrows";
import { clamp, type Point, unitVector } from "../scene/geometry";
import { PathsByColor } from "../scene/path";
import { INK } from "../scene/scene";
import { shortNumber, type Text, textBeside } from "../scene/text";
import { nodePoint } from "../tree/frame";
import { type Drawing, defineMark, type TreeMark } from "../tree/mark";
import { addPieces } from "../tree/pieces";
import type { Skeleton } from "../tree/skeleton";
import { placeLabels } from "./small-labels";
import { roundedSupport } from "./support-values";

/** How to draw the minor hybrid edges of a network. */
export interface HybridEdgeOptions {
  /** By default they are coloured along their way if the branches are. */
  color?: string;
  /** In pixels. */
  width?: number;
  /** False leaves out the γ of each edge. */
  gamma?: boolean;
  /** Also gives the support of each edge that has one. */
  support?: boolean;
  /** False leaves only the major tree. */
  visible?: boolean;
}

export const HYBRID_COLOR = "#c44e00";

const LABEL_PLACES = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8];
const MANY_EDGES = 40;

/** Bows a little toward the root, so that an edge between nodes of one age does not pass for part of the tree. */
function curveOf({ frame, skeleton }: Drawing, from: number, to: number): Curve {
  const [start, end] = [nodePoint(frame, from), nodePoint(frame, to)];
  const [dx, dy] = [end[0] - start[0], end[1] - start[1]];
  const length = Math.hypot(dx, dy) || 1;
  const outward = unitVector(frame.angle((skeleton.row[from] + skeleton.row[to]) / 2));
  const side = dx * outward[1] - dy * outward[0] > 0 ? -1 : 1;
  return bowedCurve(start, end, side * clamp(0.3 * length, Math.min(40, 12 + 1.2 * length), 60));
}

function labelPlaces(text: string, curve: Curve): Text[] {
  return LABEL_PLACES.flatMap((t) => {
    const [dx, dy] = direction(curve(t - 0.01), curve(t + 0.01));
    const sides: Point[] = [
      [dy, -dx],
      [-dy, dx],
    ];
    return sides.map((side) => ({ ...textBeside(text, curve(t), side, 3), from: curve(t) }));
  });
}

function isBunched({ tree, depth, minDepth, maxDepth, hasLengths }: Skeleton, edges: readonly number[]): boolean {
  const depths = Float64Array.from(edges, (edge) => depth[tree.edgeChild[edge]]).sort();
  const half = depths.length >> 1;
  return hasLengths && depths.some((from, i) => depths[i + half] - from < (maxDepth - minDepth) / 20);
}

function drawHybridEdges(drawing: Drawing, options: HybridEdgeOptions): void {
  const { skeleton, scene, clearance } = drawing;
  const { tree, shownAs } = skeleton;
  const endsOf = (edge: number) => [shownAs[tree.edgeParent[edge]], shownAs[tree.edgeChild[edge]]] as const;
  const edges = skeleton.minorEdges.filter((edge) => endsOf(edge)[0] !== endsOf(edge)[1]);
  if (edges.length === 0) return;
  const isBusy = edges.length > MANY_EDGES;
  if (isBusy && isBunched(skeleton, edges)) {
    scene.notes.push("Half of the hybrids lie within a twentieth of the depth. A cladogram shows them apart.");
  }
  const painted = options.color === undefined ? drawing.paintedEdges : undefined;
  const usualWidth = Math.max(drawing.lineWidth, 0.45 * (painted?.width ?? 0));
  const { color = painted ? INK : HYBRID_COLOR, width = (isBusy ? 0.65 : 0.9) * usualWidth } = options;
  const head = 3 + 3.5 * width;
  const lines = new PathsByColor();
  const heads = new PathsByColor();
  const curves = edges.map((edge) => curveOf(drawing, ...endsOf(edge)));
  edges.forEach((edge, i) => {
    const pieces = painted?.piecesOf(edge);
    const shaft = addArrow(heads.of(pieces?.at(-1)?.color ?? color), curves[i], clearance[endsOf(edge)[1]], head);
    if (pieces) addPieces(lines, shaft, pieces);
    else lines.of(color).through(shaft);
  });
  for (const [stroke, path] of lines) {
    scene.path(path, { stroke, width, cap: "round", opacity: isBusy ? 0.65 : undefined }, { behind: isBusy });
  }
  for (const [fill, path] of heads) scene.path(path, { fill });
  if (options.gamma === false && !options.support) return;

  // A γ that the file leaves out altogether is unknown, and not one half.
  const gamma = inheritances(tree);
  const shortfall = inheritanceWarning(tree);
  if (shortfall) scene.notes.push(shortfall);
  const isWritten = (edge: number) => !Number.isNaN(tree.inheritance?.[edge] ?? Number.NaN);
  const labels = edges.flatMap((edge, i) => {
    const hasGamma = isWritten(edge) || isWritten(skeleton.majorEdge[tree.edgeChild[edge]]);
    const value = hasGamma && options.gamma !== false ? shortNumber(gamma[edge], 2) : undefined;
    const support = options.support ? tree.edge(edge).support : undefined;
    let texts = value === undefined ? [] : isBusy ? [value] : [`γ = ${value}`, value];
    if (support !== undefined) texts = [`${roundedSupport(support)}${value === undefined ? "" : ` (γ = ${value})`}`];
    return texts.length > 0 ? [texts.flatMap((text) => labelPlaces(text, curves[i]))] : [];
  });
  const font = { size: Math.max(7, drawing.fontSize - 2), color, halo: true };
  // In a thicket of arrows, a value on top of lines hides them and could belong to any.
  drawing.later.unshift(() => placeLabels(drawing, labels, font, "γ values", { mayCoverLines: !isBusy }));
}

/**
 * The minor hybrid edges of a network, as arrows labelled with γ. They are drawn by default.
 *
 * @example
 * const network = parseNewick("((a,(b)#H1:::0.7),(#H1:::0.3,c));");
 * plotTree(network, { marks: [hybridEdges({ color: "teal" })] }).includes("γ = 0.3"); // true
 */
export function hybridEdges(options: HybridEdgeOptions = {}): TreeMark {
  checkSizes({ width: options.width });
  return defineMark({
    stage: "hybridEdges",
    draw: (drawing) => options.visible === false || drawHybridEdges(drawing, options),
  });
}
