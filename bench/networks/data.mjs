// Simulated networks and their concordance factors.
import { quartetTable, simulateGeneTrees } from "../../packages/coalescent/dist/index.js";
import { compileConcordance, summarizeGene } from "../../packages/concordance/dist/index.js";
import { createRandom } from "../../packages/numeric/dist/index.js";
import { buildPhylogeny, networkBlobs } from "../../packages/tree/dist/index.js";

/** Backwards in time: lineages join as in a Yule tree, and at a hybrid one splits in two. */
function grow(random, tips, hybrids) {
  const labels = Array.from({ length: tips }, (_, i) => `t${i + 1}`);
  const open = labels.map((_, child) => ({ child, age: 0, gamma: Number.NaN }));
  const splitsAt = Array.from({ length: hybrids }, () => 1 + random.integer(tips - 4));
  const edges = [];
  for (let age = 0, step = 0; open.length > 1; step++) {
    age += 0.05 + (1.5 * random.exponential()) / open.length;
    const node = labels.push("") - 1;
    const isHybrid = splitsAt.includes(step);
    for (const edge of random.shuffle(open).splice(0, isHybrid ? 1 : 2)) {
      edges.push({ ...edge, parent: node, length: age - edge.age });
    }
    const minor = 0.15 + 0.3 * random.uniform();
    for (const gamma of isHybrid ? [1 - minor, minor] : [Number.NaN]) open.push({ child: node, age, gamma });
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

/** An ultrametric level-1 network whose cycles have five nodes or more without the root, and so are identifiable. */
export function identifiableNetwork(tips, hybrids, seed) {
  const random = createRandom(seed);
  for (;;) {
    const network = grow(random, tips, hybrids);
    const cycles = networkBlobs(network).filter(({ level, nodes }) => level === 1 && nodes.length - (nodes[0] === 0) >= 5);
    if (cycles.length === hybrids) return network;
  }
}

export function simulatedTable(network, count, seed) {
  const genes = simulateGeneTrees(network, { count, seed }).map((tree) => summarizeGene([tree]));
  return quartetTable(compileConcordance(genes).quartets());
}
