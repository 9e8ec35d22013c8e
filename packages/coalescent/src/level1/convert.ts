// Between the search's graph and a phylogeny.
import { buildPhylogeny, inheritances, networkLevel, type Phylogeny, suppressUnary } from "@phylo/tree";
import { CoalescentError } from "../errors";
import { LONGEST } from "../expected/optimize";
import { BlobTree } from "./blobs";
import { Graph, nextEnd, nodeOf, SHORT_EDGE } from "./graph";

/** An inner node that descends from no hybrid. */
function placeForRoot(blobs: BlobTree): number {
  const { graph } = blobs;
  const isBelow = new Set<number>();
  for (const port of blobs.hybridPorts) {
    const reached = new Set([nodeOf(blobs.exit[port])]);
    const below = [nodeOf(graph.opposite[blobs.exit[port]])];
    for (const node of below) {
      if (reached.has(node) || graph.isTaxon(node)) continue;
      reached.add(node);
      below.push(...graph.opposite.slice(3 * node, 3 * node + 3).map(nodeOf));
    }
    for (const node of reached) isBelow.add(node);
  }
  return blobs.exit.map(nodeOf).find((node) => !isBelow.has(node)) as number;
}

/** By cycle: H1, H2 and so on, but for the names that taxa have. */
export function hybridLabels({ hybridPorts }: BlobTree, taxa: readonly string[]): string[] {
  const labels: string[] = [];
  for (let number = 1; labels.length < hybridPorts.length; number++)
    if (!taxa.includes(`H${number}`)) labels.push(`H${number}`);
  return labels;
}

/** A fit meets its bounds only up to rounding. */
function lengthOf(apart: number): number {
  const length = -Math.log(apart);
  return length < 1e-12 ? 0 : length > LONGEST - 1e-9 ? LONGEST : length;
}

/** With three edges at an arbitrary root. Edges above a single taxon get no length, since no factor depends on it. */
export function toPhylogeny(blobs: BlobTree, taxa: readonly string[]): Phylogeny {
  const { opposite, apart, share, nodeCount } = blobs.graph;
  const labels = Array.from({ length: nodeCount }, (_, node) => taxa[node] ?? "");
  /** The lower end of every edge, in the order of `PhylogenyParts`. */
  const lowerEnds = new Array<number>(nodeCount).fill(-1);
  const gammaOf = new Map<number, number>();
  const untimed = new Set(taxa.map((_, taxon) => 3 * taxon));
  const names = hybridLabels(blobs, taxa);
  for (const [cycle, port] of blobs.hybridPorts.entries()) {
    const [major, minor] = blobs.majorAndMinor(port);
    labels[nodeOf(major)] = names[cycle];
    lowerEnds[nodeOf(major)] = major;
    lowerEnds.push(minor);
    const gamma = share[minor] / (share[major] + share[minor]);
    gammaOf.set(major, 1 - gamma).set(minor, gamma);
    if (blobs.count[port] === 1) untimed.add(major).add(minor);
  }
  const root = placeForRoot(blobs);
  const descents = [3 * root, 3 * root + 1, 3 * root + 2];
  for (const upper of descents) {
    const end = opposite[upper];
    if (!gammaOf.has(end)) lowerEnds[nodeOf(end)] = end;
    if (lowerEnds[nodeOf(end)] !== end || nodeOf(end) < taxa.length) continue;
    descents.push(...[nextEnd(end), nextEnd(nextEnd(end))].filter((other) => !gammaOf.has(other)));
  }
  const parents = lowerEnds.map((end) => (end < 0 ? -1 : nodeOf(opposite[end])));
  return buildPhylogeny({
    labels,
    parent: parents.slice(0, nodeCount),
    extraEdges: { parent: parents.slice(nodeCount), child: lowerEnds.slice(nodeCount).map(nodeOf) },
    length: lowerEnds.map((end) => (end < 0 || untimed.has(end) ? Number.NaN : lengthOf(apart[end]))),
    inheritance: gammaOf.size > 0 ? lowerEnds.map((end) => gammaOf.get(end) ?? Number.NaN) : undefined,
  });
}

/** A hybrid that is a tip, or has several children, gets a child edge of its own. */
function link(graph: Graph, network: Phylogeny, taxa: readonly string[]): void {
  const gammas = inheritances(network);
  const taxonOf = new Map(taxa.map((name, taxon) => [name, taxon]));
  const apartOf = (length = Number.NaN) => (length >= 0 ? Math.exp(-length) : SHORT_EDGE);
  /** By edge: its lower end. */
  const lowerEnds: number[] = [];
  for (let id = network.nodeCount - 1; id >= 0; id--) {
    const node = network.node(id);
    const hanging = node.childEdges.map((edge) => ({ end: lowerEnds[edge.id], apart: apartOf(edge.length) }));
    if (node.isTip) hanging.push({ end: 3 * (taxonOf.get(node.label) as number), apart: SHORT_EDGE });
    while (hanging.length > (id === 0 ? 2 : 1)) {
      const fork = graph.addNode();
      for (const [i, { end, apart }] of hanging.splice(0, 2).entries()) graph.link(fork + 1 + i, end, apart);
      hanging.push({ end: fork, apart: 1 });
    }
    const [{ end, apart }, other] = hanging;
    if (id === 0) graph.link(end, other.end, apart * other.apart);
    else if (!node.isHybrid) lowerEnds[id] = end;
    else {
      const hybrid = graph.addNode();
      graph.link(hybrid, end, apart);
      graph.hybrids = [...graph.hybrids, nodeOf(hybrid)];
      for (const [i, edge] of node.parentEdges.entries()) {
        lowerEnds[edge.id] = hybrid + 1 + i;
        graph.share[hybrid + 1 + i] = gammas[edge.id];
      }
    }
  }
}

/** The network's tips must be among the taxa. Those that it lacks are put beside its first tip. */
export function fromPhylogeny(network: Phylogeny, taxa: readonly string[]): BlobTree {
  const refusal = new CoalescentError(
    "The network is not of level 1: its cycles must share no node, and have three or more. " +
      'Remove a hybrid edge, or take its major tree ("phylo tree major").',
  );
  if (networkLevel(network) > 1) throw refusal;
  const graph = new Graph(taxa.length);
  link(graph, suppressUnary(network), taxa);
  const anchor = 3 * taxa.indexOf(network.labels[network.tips[0]]);
  for (const taxon of taxa.keys()) {
    if (graph.opposite[3 * taxon] >= 0) continue;
    const end = graph.addNode();
    graph.insert(end, anchor);
    graph.link(end, 3 * taxon, SHORT_EDGE);
  }
  const blobs = BlobTree.of(graph);
  if (!blobs) throw refusal;
  return blobs;
}
