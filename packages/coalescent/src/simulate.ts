// Gene trees under the network multispecies coalescent (Yu, Degnan & Nakhleh 2012), from the tips to the root.
import { createRandom, type Random } from "@phylo/numeric";
import { buildPhylogeny, inheritances, type Phylogeny } from "@phylo/tree";
import { CoalescentError, checkCount } from "./errors";
import { checkGammas, checkLength } from "./expected/values";
import { distinctTipLabels } from "./table/match";

/** Options of `simulateGeneTrees`. */
export interface SimulateGeneTreesOptions {
  /** Default 1. */
  count?: number;
  /** Of each species. Several are named as in "a_1" and "a_2". Default 1. */
  individuals?: number;
  /** Default 1. */
  seed?: number;
}

const ADVICE = "Add it to the network.";

/** A gene tree as it grows. A lineage is the node at its lower end, whose edge lengthens as it goes. */
class Genealogy {
  readonly parent: number[] = [];
  readonly length: number[] = [];
  readonly labels: string[] = [];

  constructor(private readonly random: Random) {}

  add(label: string): number {
    this.parent.push(-1);
    this.length.push(0);
    return this.labels.push(label) - 1;
  }

  /** Lets the lineages of one population coalesce for a time, in place. Each pair does so at the rate 1. */
  coalesce(lineages: number[], time: number): void {
    const { random } = this;
    let left = time;
    for (let count = lineages.length; count > 1; count--) {
      const wait = random.exponential() / ((count * (count - 1)) / 2);
      if (wait >= left) break;
      left -= wait;
      for (const lineage of lineages) this.length[lineage] += wait;
      const ancestor = this.add("");
      for (const among of [count, count - 1]) this.parent[lineages.splice(random.integer(among), 1)[0]] = ancestor;
      lineages.push(ancestor);
    }
    for (const lineage of lineages) this.length[lineage] += left;
  }
}

/** Refuses a network without a γ, or without the length of an edge that two lineages can reach. */
function checkNetwork(network: Phylogeny, individuals: number): void {
  const SEVERAL = -1;
  const onlyTip = new Int32Array(network.nodeCount);
  for (const tip of network.tips) onlyTip[tip] = individuals > 1 ? SEVERAL : tip;
  for (let node = network.nodeCount - 1; node > 0; node--) {
    if (network.isHybrid(node)) checkGammas(network, node, ADVICE);
    for (const { id, parent, length } of network.node(node).parentEdges) {
      if (onlyTip[node] === SEVERAL || length !== undefined) checkLength(network, id, ADVICE);
      onlyTip[parent.id] = onlyTip[parent.id] === 0 || onlyTip[parent.id] === onlyTip[node] ? onlyTip[node] : SEVERAL;
    }
  }
}

/**
 * Rooted gene trees from a tree or network whose lengths are in coalescent units. An edge that only one lineage can
 * reach needs no length, but then the gene trees have none.
 *
 * @throws CoalescentError if another length or a γ is missing.
 * @example
 * const genes = simulateGeneTrees(parseNewick("((a:1,b:1):1,c:2);"), { count: 10, seed: 1 });
 * genes.length; // 10
 * genes[0].tipCount; // 3
 */
export function simulateGeneTrees(
  network: Phylogeny,
  { count = 1, individuals = 1, seed = 1 }: SimulateGeneTreesOptions = {},
): Phylogeny[] {
  checkCount("count", count, 0);
  checkCount("individuals", individuals, 1);
  if (distinctTipLabels(network).size < 2) throw new CoalescentError("The network needs at least two tips.");
  checkNetwork(network, individuals);
  const gammas = inheritances(network);
  const { start, edges } = network.parentEdges;
  const hasLengths = network.length.every((length, edge) => edge === 0 || length >= 0);
  return Array.from({ length: count }, (_, index) => {
    const random = createRandom(seed, index);
    const gene = new Genealogy(random);
    const arrived: number[][] = Array.from(network.parent, () => []);
    for (const tip of network.tips) {
      const species = network.labels[tip];
      for (let i = 1; i <= individuals; i++) arrived[tip].push(gene.add(individuals > 1 ? `${species}_${i}` : species));
    }
    for (let node = network.nodeCount - 1; node > 0; node--) {
      let waiting = arrived[node];
      let share = 1;
      for (let slot = start[node]; slot < start[node + 1]; slot++) {
        const edge = edges[slot];
        const isLast = slot === start[node + 1] - 1;
        const taken = isLast ? waiting : waiting.filter(() => random.uniform() * share < gammas[edge]);
        waiting = isLast ? [] : waiting.filter((lineage) => !taken.includes(lineage));
        share -= gammas[edge];
        gene.coalesce(taken, network.length[edge]);
        arrived[network.edgeParent[edge]].push(...taken);
      }
    }
    gene.coalesce(arrived[0], Infinity);
    gene.length[arrived[0][0]] = Number.NaN;
    return buildPhylogeny({ parent: gene.parent, labels: gene.labels, length: hasLengths ? gene.length : undefined });
  });
}
