// The probability of the gene topology ab|cd under the network multispecies coalescent (Yu, Degnan & Nakhleh 2012),
// for a network of any level. The first two of the four lineages to coalesce decide the unrooted topology, so it is
// enough to follow four lineages that are all still apart. The state is the node that each has reached, and the lowest
// node always moves next. At a hybrid, each lineage picks its parent edge on its own.
import type { Phylogeny } from "@phylo/tree";
import { KeyIndex } from "../key-index";
import { ALWAYS, Circuit, NEVER, ONE_THIRD } from "./circuit";

/** Where an edge's three weights lie: that two lineages stay apart along it, e^−t, that they do not, and its γ. */
export const apartAt = (edge: number): number => 3 * edge;
export const mergedAt = (edge: number): number => 3 * edge + 1;
export const gammaAt = (edge: number): number => 3 * edge + 2;
/** The stem's γ is always 1. */
const UNIT = gammaAt(0);

export class LineageCircuit {
  readonly circuit = new Circuit();
  /** By edge: whether any probability depends on its length, and on its γ. */
  readonly needsLength: Uint8Array;
  readonly needsGamma: Uint8Array;
  private readonly states = new KeyIndex();
  private readonly gateOfState: number[] = [];
  private readonly parentEdges: number[][];

  constructor(private readonly network: Phylogeny) {
    const { start, edges } = network.parentEdges;
    this.parentEdges = Array.from(network.parent, (_, node) =>
      Array.from(edges.subarray(start[node], start[node + 1])),
    );
    this.needsLength = new Uint8Array(network.edgeCount + 1);
    this.needsGamma = new Uint8Array(network.edgeCount + 1);
  }

  /** The gate of ab|cd, for lineages at these nodes. */
  topology(a: number, b: number, c: number, d: number): number {
    const { parent } = this.network;
    for (;;) {
      // By symmetry a ≥ b, c ≥ d and a ≥ c, so that a is the lowest.
      if (a < b) [a, b] = [b, a];
      if (c < d) [c, d] = [d, c];
      if (a < c || (a === c && b < d)) [a, b, c, d] = [c, d, a, b];
      // Three lineages in one place are exchangeable.
      if (a === b && a === c) return ONE_THIRD;
      const next = Math.max(b, c);
      if (a === next || this.parentEdges[a].length > 1) break;
      do a = parent[a];
      while (a > next && this.parentEdges[a].length === 1);
    }
    const state = this.states.index(a, b, c, d);
    if (state === this.gateOfState.length) {
      this.gateOfState.push(NEVER);
      this.gateOfState[state] = this.ascend(a, b, c, d);
    }
    return this.gateOfState[state];
  }

  private ascend(a: number, b: number, c: number, d: number): number {
    const { edgeParent } = this.network;
    if (a !== b && a !== c) return this.overParents(a, (edge) => this.topology(edgeParent[edge], b, c, d));
    return this.overParents(a, (edge) =>
      this.overParents(a, (otherEdge) => {
        const [above, otherAbove] = [edgeParent[edge], edgeParent[otherEdge]];
        const apart = a === b ? this.topology(above, otherAbove, c, d) : this.topology(above, b, otherAbove, d);
        if (edge !== otherEdge) return apart;
        // P = e^−t · P(apart) + (1 − e^−t) · [the two are a pair of ab|cd]
        this.needsLength[edge] = 1;
        return this.circuit.gate(apartAt(edge), apart, mergedAt(edge), a === b ? ALWAYS : NEVER);
      }),
    );
  }

  /** Σ γ · P over the edges above a node. */
  private overParents(node: number, along: (edge: number) => number): number {
    const edges = this.parentEdges[node];
    const gates = edges.map(along);
    if (gates.every((gate) => gate === gates[0])) return gates[0];
    for (const edge of edges) this.needsGamma[edge] = 1;
    let sum = gates[0];
    for (let i = 1; i < edges.length; i++) {
      sum = this.circuit.gate(i === 1 ? gammaAt(edges[0]) : UNIT, sum, gammaAt(edges[i]), gates[i]);
    }
    return sum;
  }
}
