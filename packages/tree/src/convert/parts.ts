import type { PhylogenyParts } from "../build";
import type { Phylogeny } from "../phylogeny";

/**
 * A phylogeny as plain data, which can be copied to a thread. `buildPhylogeny` gives the same ids back. Supports and
 * annotations are left behind.
 *
 * @example
 * buildPhylogeny(plainPhylogeny(parseNewick("((a,b),c);"))).tipCount; // 3
 */
export function plainPhylogeny(tree: Phylogeny): PhylogenyParts {
  const { labels, length, inheritance, history, nodeCount } = tree;
  const parts = { parent: tree.parent.slice(), labels, length, inheritance, history };
  if (tree.isTree) return parts;
  const childOrder = new Int32Array(length.length);
  tree.childEdges.edges.forEach((edge, position) => {
    childOrder[edge] = position;
  });
  const extraEdges = { parent: tree.edgeParent.slice(nodeCount), child: tree.edgeChild.slice(nodeCount) };
  return { ...parts, extraEdges, childOrder };
}
