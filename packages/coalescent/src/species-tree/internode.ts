// The mean number of edges between two species in the unrooted gene trees. Neighbour joining on it is a consistent
// estimate of the species tree (NJst, Liu & Yu 2011), and so a good start.
import type { OpenTree, PackedTree } from "./packed-trees";

/** A square matrix, with NaN for species that share no tree. */
export function internodeDistances(trees: readonly PackedTree[], open: OpenTree): Float64Array {
  const { taxonCount, mostNodes, end, below } = open;
  /** By ordered pair of species: the weighted sum of distances, then that of the weights. */
  const sums = new Float64Array(2 * taxonCount * taxonCount);
  const depth = new Float64Array(mostNodes);
  const tipDepth = new Float64Array(mostNodes);
  const tipWeight = new Float64Array(mostNodes);
  const tipSpecies = new Int32Array(mostNodes);
  /** By tip: the depth of its last common ancestor with the tip before it. */
  const forkDepth = new Float64Array(mostNodes);
  for (const tree of trees) {
    open.open(tree);
    const { parent, species, weight } = tree;
    let tipCount = 0;
    for (let node = 1; node < parent.length; node++) {
      const above = parent[node];
      // A node with one child is no node of the unrooted tree, and nor is a root with two.
      const isOnly = node === above + 1 && end[node] === end[above];
      const isRootEdge = above === 0 && !isOnly && end[end[1]] === end[0];
      depth[node] = depth[above] + (isOnly ? 0 : isRootEdge ? 0.5 : 1);
      if (node > above + 1) forkDepth[tipCount] = depth[above];
      if (species[node] < 0) continue;
      tipDepth[tipCount] = depth[node];
      tipWeight[tipCount] = below[node];
      tipSpecies[tipCount++] = species[node];
    }
    for (let i = 0; i < tipCount; i++) {
      const row = taxonCount * tipSpecies[i];
      let ancestorDepth = Infinity;
      for (let j = i + 1; j < tipCount; j++) {
        if (forkDepth[j] < ancestorDepth) ancestorDepth = forkDepth[j];
        const pairWeight = weight * tipWeight[i] * tipWeight[j];
        const at = 2 * (row + tipSpecies[j]);
        sums[at] += pairWeight * (tipDepth[i] + tipDepth[j] - 2 * ancestorDepth);
        sums[at + 1] += pairWeight;
      }
    }
  }
  return new Float64Array(taxonCount * taxonCount).map((_, pair) => {
    const mirror = taxonCount * (pair % taxonCount) + Math.floor(pair / taxonCount);
    return (sums[2 * pair] + sums[2 * mirror]) / (sums[2 * pair + 1] + sums[2 * mirror + 1]);
  });
}
