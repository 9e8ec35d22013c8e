// The distance between two tips of a network is its mean over the displayed trees (Bastide et al. 2018), and so linear
// in the ages: d = 2·Σ P(the two lineages first meet at v)·age(v). Going back in time, the lineage at the later of the
// two nodes moves first, since it cannot be the other's ancestor; at a hybrid it takes each parent with its γ.
import { inheritances, type Phylogeny } from "@phylo/tree";
import type { MeanDistances } from "./distances";
import type { Form } from "./quadratic";

/** All pairs of tips that have the same chances of meeting at each node. */
export interface PairClass {
  meeting: Form;
  weight: number;
  /** Half their mean distance. */
  age: number;
  /** The weighted sum of squares of the half distances around `age`. */
  spread: number;
}

export function pairClasses(network: Phylogeny, { taxa, means, weights }: MeanDistances): PairClass[] {
  const { parent, nodeCount, edgeParent, parentEdges } = network;
  const gamma = inheritances(network);
  const isHybrid = Uint8Array.from(parent, (_, node) => Number(network.isHybrid(node)));
  const known = new Map<number, Form>();

  function meetingOf(one: number, other: number): Form {
    let later = Math.max(one, other);
    let earlier = Math.min(one, other);
    while (later !== earlier && !isHybrid[later]) {
      const above = parent[later];
      later = Math.max(above, earlier);
      earlier = Math.min(above, earlier);
    }
    const found = known.get(later * nodeCount + earlier);
    if (found) return found;
    const meeting = new Map<number, number>();
    if (later === earlier) meeting.set(later, 1);
    else {
      for (const edge of parentEdges.edges.subarray(parentEdges.start[later], parentEdges.start[later + 1])) {
        if (gamma[edge] === 0) continue;
        for (const [node, chance] of meetingOf(edgeParent[edge], earlier)) {
          meeting.set(node, (meeting.get(node) ?? 0) + gamma[edge] * chance);
        }
      }
    }
    known.set(later * nodeCount + earlier, meeting);
    return meeting;
  }

  const tips = taxa.map((taxon) => network.find(taxon) as number);
  const classes = new Map<Form, PairClass>();
  for (let i = 0; i < taxa.length; i++) {
    for (let j = i + 1; j < taxa.length; j++) {
      const weight = weights[i * taxa.length + j];
      if (weight === 0) continue;
      const meeting = meetingOf(tips[i], tips[j]);
      let pairs = classes.get(meeting);
      if (!pairs) {
        pairs = { meeting, weight: 0, age: 0, spread: 0 };
        classes.set(meeting, pairs);
      }
      // Welford's running mean and sum of squares.
      const deviation = means[i * taxa.length + j] / 2 - pairs.age;
      pairs.weight += weight;
      pairs.age += (weight / pairs.weight) * deviation;
      pairs.spread += weight * (1 - weight / pairs.weight) * deviation * deviation;
    }
  }
  return [...classes.values()];
}
