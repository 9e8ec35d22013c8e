// Least-squares ages, and the choice among those that fit equally well.
//
// No two lineages first meet at a hybrid, so distances say nothing of its age, and some other ages show only in a sum.
// A first solution therefore has a faint penalty: on the lengths of minor edges and, fainter still, on the squared
// lengths around such nodes, which spaces them evenly. From there the sum of squares alone is minimised.
import { majorEdges, type Phylogeny } from "@phylo/tree";
import type { PairClass } from "./design";
import { OrderedAges } from "./ordered-ages";
import { Quadratic } from "./quadratic";

/** For ages of about 1, as shares of the largest weight on an age that the distances may leave open. */
const MINOR_PENALTY = 1e-7;
const SQUARE_PENALTY = 1e-9;
/** How far from its unit vector H·H⁻ may take that of an age that is determined. */
const RANK_SLACK = 1e-6;

function withPenalty(squares: Quadratic, network: Phylogeny, doubtful: ReadonlySet<number>): Quadratic {
  const { edgeParent, edgeChild, edgeCount } = network;
  const major = majorEdges(network);
  const scale = [...doubtful].reduce((most, node) => Math.max(most, squares.diagonal[node]), 1);
  const penalized = squares.copy();
  for (let edge = 1; edge <= edgeCount; edge++) {
    const [parent, child] = [edgeParent[edge], edgeChild[edge]];
    if (major[child] !== edge) {
      penalized.linear[parent] -= MINOR_PENALTY * scale;
      penalized.linear[child] += MINOR_PENALTY * scale;
    }
    if (!doubtful.has(parent) && !doubtful.has(child)) continue;
    const length = new Map([[parent, 1]]);
    if (!network.isTip(child)) length.set(child, -1);
    penalized.addSquare(length, 0, SQUARE_PENALTY * scale);
  }
  return penalized;
}

/** An age is determined if its unit vector lies in the range of H. */
function undetermined(squares: Quadratic, doubtful: ReadonlySet<number>): number[] {
  const solve = squares.solver(new Int32Array(squares.size).map((_, node) => node));
  return [...doubtful].filter((node) => {
    const unit = new Float64Array(squares.size);
    unit[node] = 1;
    return squares.times(solve(unit)).some((value, i) => Math.abs(value - unit[i]) > RANK_SLACK);
  });
}

/** The ages by node, and the nodes whose age the distances leave open. Some class must have an age above 0. */
export function fitAges(network: Phylogeny, classes: readonly PairClass[]): { ages: Float64Array; open: number[] } {
  const { nodeCount, edgeParent, parentEdges } = network;
  const unit = classes.reduce((most, { age }) => Math.max(most, age), 0);
  const squares = new Quadratic(nodeCount);
  const start = new Float64Array(nodeCount);
  const doubtful = new Set([...start.keys()].filter((node) => !network.isTip(node)));
  for (const { meeting, age, weight } of classes) {
    squares.addSquare(meeting, age / unit, weight);
    if (meeting.size > 1) continue;
    const [node] = meeting.keys();
    start[node] = Math.max(age / unit, 0);
    doubtful.delete(node);
  }
  for (let node = nodeCount - 1; node > 0; node--) {
    for (const edge of parentEdges.edges.subarray(parentEdges.start[node], parentEdges.start[node + 1])) {
      start[edgeParent[edge]] = Math.max(start[edgeParent[edge]], start[node]);
    }
  }
  const solution = new OrderedAges(network, start);
  solution.minimize(withPenalty(squares, network, doubtful));
  solution.minimize(squares);
  const ages = solution.ages.map((age) => Math.max(age, 0) * unit);
  // The penalty leaves a tie for a hybrid that is the minor parent of another.
  for (const node of doubtful) {
    if (!network.isHybrid(node) || squares.diagonal[node] > 0) continue;
    ages[node] = Math.min(...network.node(node).parents.map(({ id }) => ages[id]));
  }
  return { ages, open: undetermined(squares, doubtful) };
}
