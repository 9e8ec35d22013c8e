// How often the features of a network come again in others. A cycle parts the taxa into sides, whatever the root: the
// hybrid clade, and round the cycle the rest. Its sisters are the two sides next to it (Solís-Lemus & Ané 2016).
import { majorEdges, majorTree, type Phylogeny, SplitCounter, tipsBelow } from "@phylo/tree";
import { CoalescentError, checkCount, listSome } from "../errors";
import { fromPhylogeny } from "../level1/convert";
import { distinctTipLabels } from "../table/match";

/** Some taxa, sorted, and the share of the replicates in which they have a role. */
export interface SupportedClade {
  taxa: string[];
  support: number;
}

/** A sister of a hybrid clade. Its `support` is that of the two as sisters, by either edge. */
export interface SupportedSister extends SupportedClade {
  /** The part of that in which it gave the larger share. */
  major: number;
}

/** A clade that descends from a hybrid in some replicates. */
export interface SupportedHybridClade extends SupportedClade {
  /** The best supported first. */
  sisters: SupportedSister[];
}

/** A hybrid of the network. Its `support` is that of its clade as a hybrid, from any parents. */
export interface SupportedHybrid extends SupportedClade {
  node: number;
  label: string;
  majorSister: SupportedSister;
  minorSister: SupportedSister;
  /** The share with this hybrid clade and both of these sisters. */
  withBothSisters: number;
}

/** What `networkSupport` gives. All supports are shares, from 0 to 1. */
export interface NetworkSupport {
  /** With supports: on a tree edge that of its split, and on a hybrid edge that of its sister. */
  network: Phylogeny;
  replicates: number;
  /** The splits of the major tree, each by the taxa below its edge, among the replicates' major trees. */
  treeEdges: SupportedClade[];
  hybrids: SupportedHybrid[];
  /** All that the replicates have, also those that the network lacks, the best supported first. */
  hybridClades: SupportedHybridClade[];
}

interface Hybridization {
  clade: string[];
  /** The major one first. */
  sisters: string[][];
}

const keyOf = (taxa: readonly string[]): string => JSON.stringify(taxa);
const labelsBelow = (network: Phylogeny, node: number) =>
  tipsBelow(network, node)
    .map(({ label }) => label)
    .sort();

function hybridizations(network: Phylogeny, taxa: readonly string[]): Hybridization[] {
  const blobs = fromPhylogeny(network, taxa);
  const names = (port: number) => blobs.namesBeyond(port, taxa);
  return blobs.hybridPorts.map((port) => {
    const [first, last] = blobs.hybridEnds(port).map((end) => blobs.graph.share[end]);
    const sisters = [port + 1, blobs.firstPort[blobs.blobOf[port] + 1] - 1].map(names);
    return { clade: names(port), sisters: first >= last ? sisters : sisters.reverse() };
  });
}

function distinct(clades: string[][]): string[][] {
  return [...new Map(clades.map((taxa) => [keyOf(taxa), taxa])).values()];
}

/** Sets the supports of the tree edges, and lists them. */
function supportTreeEdges(
  network: Phylogeny,
  replicates: readonly Phylogeny[],
  support: Float64Array,
): SupportedClade[] {
  const counter = new SplitCounter({ rooted: false });
  for (const replicate of replicates) counter.add(majorTree(replicate), 1);
  const nodeData = { id: Int32Array.from(network.parent.keys()) };
  const tree = counter.withSupports(majorTree(network.with({ nodeData, support: undefined })));
  const [first, second, third] = tree.root.children;
  const edges: SupportedClade[] = [];
  for (let node = 1; node < tree.nodeCount; node++) {
    const taxa = labelsBelow(tree, node);
    const isSameSplit = !third && node === second.id && !first.isTip;
    if (taxa.length < 2 || taxa.length > tree.tipCount - 2 || isSameSplit) continue;
    edges.push({ taxa, support: tree.edge(node).support as number });
    support[tree.nodeData.id[node]] = edges[edges.length - 1].support;
  }
  return edges;
}

/**
 * Summarises bootstrap networks on a network. All must be of level 1 and have the same taxa.
 *
 * @throws CoalescentError if they are not, or do not.
 * @example
 * const network = parseNewick("(a,b,((c,#H1:::0.2),(d,(e)#H1:::0.8)));");
 * const { hybrids } = networkSupport(network, [network, parseNewick("(a,b,(c,(d,e)));")]);
 * hybrids[0].support; // 0.5
 * hybrids[0].minorSister.taxa; // ["c"]
 */
export function networkSupport(network: Phylogeny, replicates: readonly Phylogeny[]): NetworkSupport {
  checkCount("The number of replicates", replicates.length, 1);
  const tips = distinctTipLabels(network);
  const taxa = [...tips];
  const met = replicates.flatMap((replicate, index) => {
    const others = distinctTipLabels(replicate);
    const odd = [...tips, ...others].filter((taxon) => !tips.has(taxon) || !others.has(taxon));
    if (odd.length === 0) return hybridizations(replicate, taxa);
    throw new CoalescentError(`Replicate ${index + 1} and the network differ in their taxa: ${listSome(odd)}.`);
  });
  const shareOf = (some: Hybridization[]) => some.length / replicates.length;
  const withClade = (clade: string[]) => met.filter((other) => keyOf(other.clade) === keyOf(clade));
  const withSister = (among: Hybridization[], sister: string[]) =>
    among.filter(({ sisters }) => sisters.map(keyOf).includes(keyOf(sister)));
  const sisterOf = (among: Hybridization[], sister: string[]): SupportedSister => ({
    taxa: sister,
    support: shareOf(withSister(among, sister)),
    major: shareOf(among.filter(({ sisters }) => keyOf(sisters[0]) === keyOf(sister))),
  });
  const bySupport = (a: SupportedClade, b: SupportedClade) => b.support - a.support;

  const support = new Float64Array(network.edgeCount + 1).fill(Number.NaN);
  const treeEdges = supportTreeEdges(network, replicates, support);
  const own = hybridizations(network, taxa);
  const major = majorEdges(network);
  const hybrids = Array.from(network.edgeChild.subarray(network.nodeCount), (node): SupportedHybrid => {
    const { clade, sisters } = own.find(
      (one) => keyOf(one.clade) === keyOf(labelsBelow(network, node)),
    ) as Hybridization;
    const among = withClade(clade);
    const [majorSister, minorSister] = sisters.map((sister) => sisterOf(among, sister));
    for (const { id } of network.node(node).parentEdges)
      support[id] = (id === major[node] ? majorSister : minorSister).support;
    const withBothSisters = shareOf(sisters.reduce(withSister, among));
    return {
      node,
      label: network.labels[node],
      taxa: clade,
      support: shareOf(among),
      majorSister,
      minorSister,
      withBothSisters,
    };
  });
  const hybridClades = distinct(met.map(({ clade }) => clade)).map((clade) => {
    const among = withClade(clade);
    const sisters = distinct(among.flatMap((one) => one.sisters)).map((sister) => sisterOf(among, sister));
    return { taxa: clade, support: shareOf(among), sisters: sisters.sort(bySupport) };
  });
  hybridClades.sort(bySupport);
  return { network: network.with({ support }), replicates: replicates.length, treeEdges, hybrids, hybridClades };
}
