// Iterated local search for the tree with the highest quartet score: from a neighbour-joining tree, climb by
// subtree-prune-and-regraft moves; then shake the best tree and climb again, as often as the size of the data allows.
import { DistanceMatrix, neighborJoining } from "@phylo/distance";
import type { Random } from "@phylo/numeric";
import { LEAST_GAIN, type QuartetEvidence } from "./evidence";
import { Topology } from "./topology";

/** The steps that all further climbs may take for each of their looks at a tree's neighbours. */
const SHAKING_BUDGET = 1e6;
const MOST_SHAKES = 40;

/** Two taxa that are never seen together get the least distance that a third allows in an ultrametric tree. */
function startingTree(evidence: QuartetEvidence): Topology {
  const size = evidence.taxa.length;
  const square = evidence.distances();
  const largest = square.reduce((most, distance) => Math.max(most, distance || 0), 0);
  const condensed = new Float64Array((size * (size - 1)) / 2);
  for (let i = 0, pair = 0; i < size; i++) {
    for (let j = i + 1; j < size; j++, pair++) {
      condensed[pair] = square[i * size + j];
      if (!Number.isNaN(condensed[pair])) continue;
      condensed[pair] = largest;
      for (let third = 0; third < size; third++) {
        const bound = Math.max(square[i * size + third], square[j * size + third]);
        if (bound < condensed[pair]) condensed[pair] = bound;
      }
    }
  }
  const ids = evidence.taxa.map((_, taxon) => String(taxon));
  const distances = condensed.map((distance) => Math.max(distance, 0));
  return Topology.from(neighborJoining(new DistanceMatrix(distances, ids)));
}

export function searchTopology(
  evidence: QuartetEvidence,
  random: Random,
  onProgress?: (done: number, total: number) => void,
): { topology: Topology; score: number } {
  const size = evidence.taxa.length;
  const shakes = Math.min(MOST_SHAKES, 4 * (size - 4), Math.floor(SHAKING_BUDGET / evidence.cost));
  const climb = (topology: Topology, round: number) => {
    // The number of steps is not known ahead, so each covers a share of what is left of its round.
    for (let left = 90; evidence.improve(topology); left *= 0.9) {
      onProgress?.(100 * (round + 1) - Math.ceil(left), 100 * (shakes + 1));
    }
    return { topology, score: evidence.score(topology) };
  };
  let best = climb(startingTree(evidence), 0);
  for (let round = 1; round <= shakes; round++) {
    const shaken = best.topology.copy();
    for (let moves = 2 + random.integer(2 * size); moves > 0; moves--) shaken.shake(random);
    const found = climb(shaken, round);
    if (found.score > best.score + LEAST_GAIN * evidence.total) best = found;
  }
  onProgress?.(100 * (shakes + 1), 100 * (shakes + 1));
  return best;
}
