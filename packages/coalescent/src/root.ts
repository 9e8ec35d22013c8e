import { majorEdges, networkBlobs, type Phylogeny, rootAt, rootByOutgroup, TreeError, tipsBelow } from "@phylo/tree";

/** Why an outgroup cannot root a network. */
export interface RootingConflict {
  /** The label of the hybrid that forbids it. Absent if no edge parts the outgroup from the rest. */
  hybrid?: string;
  reason: string;
}

/** The node below the cut edge that parts the outgroup from the rest, if there is one. */
function belowCutEdge(network: Phylogeny, outgroup: readonly string[]): number | undefined {
  const { nodeCount, edgeParent, labels, tipCount } = network;
  const major = majorEdges(network);
  const [tips, members] = [new Int32Array(nodeCount), new Int32Array(nodeCount)];
  for (const tip of network.tips) [tips[tip], members[tip]] = [1, Number(outgroup.includes(labels[tip]))];
  const inCycle = new Set(networkBlobs(network).flatMap(({ edges }) => [...edges]));
  for (let node = nodeCount - 1; node > 0; node--) {
    const parts =
      members[node] === 0
        ? tips[node] === tipCount - outgroup.length
        : members[node] === outgroup.length && tips[node] === outgroup.length;
    if (parts && !inCycle.has(node)) return node;
    tips[edgeParent[major[node]]] += tips[node];
    members[edgeParent[major[node]]] += members[node];
  }
  return undefined;
}

/** The network rooted on the edge that parts the outgroup from the rest, or why it cannot be. */
export function rootNetwork(network: Phylogeny, outgroup: readonly string[]): Phylogeny | RootingConflict {
  for (const hybrid of network.edgeChild.subarray(network.nodeCount)) {
    const below = tipsBelow(network, hybrid);
    const fromOutgroup = below.filter(({ label }) => outgroup.includes(label)).length;
    const holdsRest = below.length - fromOutgroup === network.tipCount - outgroup.length;
    if (fromOutgroup < outgroup.length && !holdsRest) continue;
    const label = network.labels[hybrid];
    const who = holdsRest ? "all taxa but the outgroup descend" : "the outgroup descends";
    return { hybrid: label, reason: `${who} from the hybrid ${label || "without a label"}` };
  }
  const below = belowCutEdge(network, outgroup);
  try {
    const rooted = below === undefined ? rootByOutgroup(network, outgroup) : rootAt(network, below, { above: true });
    // A root with two children says enough, and SNaQ's files have no mark of a rooted tree.
    return rooted.with({ rooted: undefined });
  } catch (error) {
    if (error instanceof TreeError) return { reason: "the outgroup is not a clade of the major tree" };
    throw error;
  }
}
