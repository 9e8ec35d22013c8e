// Minimises a convex quadratic in the ages of a network's nodes, with tips at 0 and no child older than its parent, by
// the primal active-set method (Nocedal & Wright 2006, algorithm 16.3), which ends at the exact solution.
//
// The active constraints are edges of length 0. They form a forest, whose trees are blocks of nodes of one age, so a
// step is an unconstrained one in the ages of the blocks. An edge's multiplier is the force that it passes on: the sum
// of the gradient over the nodes on one side of it.
import type { Phylogeny } from "@phylo/tree";
import { CoalescentError } from "../errors";
import type { Quadratic } from "./quadratic";

/** A multiplier below this share of the terms of its sum is rounding error. */
const ROUNDING = 1e-12;
const MOST_STEPS_AN_EDGE = 100;
/** The block of the tips. */
const FIXED = -1;

interface Forest {
  blockOf: Int32Array;
  /** Each node that is not the first of its tree, after the node that it hangs from. */
  links: { node: number; from: number; edge: number }[];
}

export class OrderedAges {
  private readonly active = new Set<number>();

  /** @param ages By node: a start that keeps to the constraints. It becomes the solution. */
  constructor(
    private readonly network: Phylogeny,
    readonly ages: Float64Array,
  ) {}

  /** Goes on from the last solution. What the objective does not determine stays as it is, if it can. */
  minimize(objective: Quadratic): void {
    const { ages, network } = this;
    const force = () => objective.times(ages).map((product, node) => objective.linear[node] - product);
    for (let steps = 0, isStalled = false; steps < MOST_STEPS_AN_EDGE * network.edgeCount; steps++) {
      const forest = this.forest();
      const step = objective.solver(forest.blockOf)(force());
      const { edge, share } = this.firstToClose(step);
      for (let node = 0; node < ages.length; node++) ages[node] += share * step[node];
      if (edge > 0) {
        this.active.add(edge);
        isStalled = share === 0;
        continue;
      }
      const pulled = this.pulledOpen(forest, force(), objective);
      if (pulled.length === 0) return;
      // Taking the first edge, and not the most strained, keeps steps of size 0 from going round in a circle.
      pulled.sort(isStalled ? (a, b) => a.edge - b.edge : (a, b) => a.multiplier - b.multiplier);
      this.active.delete(pulled[0].edge);
    }
    throw new CoalescentError("The least-squares ages did not converge. Check the distances for extreme values.");
  }

  /** Also gives the nodes of each block exactly one age. */
  private forest(): Forest {
    const { nodeCount, edgeParent, edgeChild, tips } = this.network;
    const edgesAt: number[][] = new Array(nodeCount);
    for (const edge of this.active) {
      for (const end of [edgeParent[edge], edgeChild[edge]]) edgesAt[end] = [...(edgesAt[end] ?? []), edge];
    }
    const isSeen = new Uint8Array(nodeCount);
    const blockOf = new Int32Array(nodeCount);
    const links: Forest["links"] = [];
    const grow = (first: number, block: number) => {
      isSeen[first] = 1;
      blockOf[first] = block;
      for (let next = links.length, from = first; from >= 0; from = links[next++]?.node ?? -1) {
        for (const edge of edgesAt[from] ?? []) {
          const node = edgeParent[edge] + edgeChild[edge] - from;
          if (isSeen[node]) continue;
          isSeen[node] = 1;
          blockOf[node] = block;
          this.ages[node] = this.ages[first];
          links.push({ node, from, edge });
        }
      }
    };
    for (const tip of tips) grow(tip, FIXED);
    for (let node = 0; node < nodeCount; node++) if (!isSeen[node]) grow(node, node);
    return { blockOf, links };
  }

  /** The edge that the step first shrinks to 0, or edge 0 for none, and the share of the step until then. */
  private firstToClose(step: Float64Array): { edge: number; share: number } {
    const { edgeParent, edgeChild, edgeCount } = this.network;
    const first = { edge: 0, share: 1 };
    for (let edge = 1; edge <= edgeCount; edge++) {
      const shrinking = step[edgeChild[edge]] - step[edgeParent[edge]];
      const length = Math.max(this.ages[edgeParent[edge]] - this.ages[edgeChild[edge]], 0);
      if (length < first.share * shrinking) Object.assign(first, { edge, share: length / shrinking });
    }
    return first;
  }

  /** The active edges with a negative multiplier. */
  private pulledOpen({ links }: Forest, force: Float64Array, objective: Quadratic) {
    const terms = objective.linear.map((value, node) => Math.abs(value) + objective.diagonal[node]);
    const pulled: { edge: number; multiplier: number }[] = [];
    for (const { node, from, edge } of [...links].reverse()) {
      const multiplier = node === this.network.edgeChild[edge] ? force[node] : -force[node];
      if (multiplier < -ROUNDING * terms[node]) pulled.push({ edge, multiplier });
      force[from] += force[node];
      terms[from] += terms[node];
    }
    return pulled;
  }
}
