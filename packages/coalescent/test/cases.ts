import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { parseCfTable } from "@phylo/io";
import { buildPhylogeny } from "@phylo/tree";
import { expectedFactors, quartetTable } from "../src";
import { BlobTree } from "../src/level1/blobs";
import { fromPhylogeny } from "../src/level1/convert";

export const reference = process.env.PHYLO_REFERENCE_DATA;

export function referenceText(name) {
  const bytes = readFileSync(join(reference, "networks", name));
  return String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes);
}

export const referenceTable = (name) => quartetTable(parseCfTable(referenceText(name)));

/** A network of any level, grown backwards in time. It may have polytomies, parallel edges and hybrids of three parents. */
export function anyNetwork(random, tips, hybrids) {
  const labels = Array.from({ length: tips }, (_, i) => `t${i}`);
  const edges = [];
  let open = labels.map((_, child) => ({ child, gamma: Number.NaN }));
  let left = hybrids;
  while (open.length > 1) {
    const node = labels.push("") - 1;
    const isHybrid = left > 0 && (open.length <= 3 || random.uniform() < 0.45);
    const many = random.uniform() < 0.2 ? 3 : 2;
    open = random.shuffle(open);
    for (const edge of open.splice(0, isHybrid ? 1 : many)) {
      edges.push({ ...edge, parent: node, length: 0.6 * random.exponential() });
    }
    const shares = isHybrid ? Array.from({ length: many }, () => 0.2 + random.uniform()) : [Number.NaN];
    for (const share of shares) open.push({ child: node, gamma: share / shares.reduce((a, b) => a + b) });
    if (isHybrid) left--;
  }
  const stem = { parent: -1, length: Number.NaN, gamma: Number.NaN };
  const first = labels.map((_, node) => edges.find(({ child }) => child === node) ?? stem);
  const extra = edges.filter((edge) => !first.includes(edge));
  return buildPhylogeny({
    labels,
    parent: first.map(({ parent }) => parent),
    extraEdges: { parent: extra.map(({ parent }) => parent), child: extra.map(({ child }) => child) },
    length: [...first, ...extra].map(({ length }) => length),
    inheritance: [...first, ...extra].map(({ gamma }) => gamma),
  });
}

export function* combinations(items, size) {
  if (size === 0) return yield [];
  for (const [i, item] of items.entries())
    for (const rest of combinations(items.slice(i + 1), size - 1)) yield [item, ...rest];
}

/** All quartets of the taxa, with the factors that `factorsOf` gives for each. */
export const tableOf = (taxa, factorsOf) =>
  quartetTable(
    Array.from(combinations(taxa, 4), (four) => ({ taxa: four, factors: factorsOf(four).map((mean) => ({ mean })) })),
  );

export function randomTable(random, taxa) {
  return tableOf(taxa, () => {
    const draws = [0, 1, 2].map(() => random.exponential());
    return draws.map((draw) => draw / (draws[0] + draws[1] + draws[2]));
  });
}

/** The table that a network expects. */
export function exactTable(network) {
  const table = tableOf(network.tipLabels().sort(), () => [1, 0, 0]);
  return { ...table, factors: expectedFactors(network, table) };
}

/** The shares of binary gene trees, by the four-point condition on the number of edges between tips. */
export function countedTable(genes) {
  const taxa = genes[0].tipLabels().sort();
  const steps = genes.map((gene) => {
    const paths = taxa.map((taxon) => {
      const path = [gene.id(taxon)];
      while (path[0] !== 0) path.unshift(gene.parent[path[0]]);
      return path;
    });
    return paths.map((x) => paths.map((y) => x.length + y.length - 2 * x.filter((node, i) => node === y[i]).length));
  });
  return tableOf(taxa, (four) => {
    const [a, b, c, d] = four.map((taxon) => taxa.indexOf(taxon));
    const counts = [0, 0, 0];
    for (const s of steps) {
      const sums = [s[a][b] + s[c][d], s[a][c] + s[b][d], s[a][d] + s[b][c]];
      counts[sums.indexOf(Math.min(...sums))]++;
    }
    return counts.map((count) => count / genes.length);
  });
}

/** A level-1 network with cycles of any size and with random values. It has fewer hybrids if they find no room. */
export function randomLevel1(random, tips, hybrids) {
  const taxa = Array.from({ length: tips }, (_, i) => `t${i}`);
  let blobs = fromPhylogeny(anyNetwork(random, tips, 0), taxa);
  for (let tries = 0; blobs.hybridPorts.length < hybrids && tries < 100; tries++) {
    const [donor, recipient] = random.shuffle(blobs.exit.slice());
    if (blobs.graph.opposite[donor] !== recipient)
      blobs = BlobTree.of(blobs.graph.withHybridEdge(donor, recipient)) ?? blobs;
  }
  const { graph } = blobs;
  for (const [end, other] of graph.opposite.entries()) {
    if (other >= 0) graph.link(end, other, 0.2 + 0.6 * random.uniform());
    graph.share[end] = 0.3 + 0.4 * random.uniform();
  }
  return blobs;
}
