// Gene trees as the quartet counts read them.
//
// A tip weighs 1 / (the tips of its species in its tree), so that a tree gives every quartet of its species a weight of
// 1 in all: the mean over all choices of one individual from each.
import { keepTips } from "@phylo/tree";
import { CoalescentError, listSome } from "../errors";
import { type Gene, treesOfGene } from "../genes";
import { checkNames, type TaxonOptions } from "../table/names";

/** Nodes are in preorder. */
export interface PackedTree {
  parent: Int32Array;
  /** By node; -1 for an inner one. */
  species: Int32Array;
  /** Its share of its gene. */
  weight: number;
}

export function packGenes(genes: Iterable<Gene>, options: TaxonOptions): { taxa: string[]; trees: PackedTree[] } {
  const { onNote } = options;
  const speciesOf = (label: string) => options.species?.get(label) ?? label;
  const wanted = options.taxa && new Set(options.taxa);
  const allLabels = new Set<string>();
  const indices = new Map<string, number>();
  const trees: PackedTree[] = [];
  const inSmallTrees = new Set<string>();
  let number = 0;
  let leftOut = 0;
  for (const gene of genes) {
    const first = trees.length;
    let geneWeight = 0;
    for (const { tree: whole, weight } of treesOfGene(gene, ++number)) {
      geneWeight += weight;
      for (const label of whole.tipLabels()) allLabels.add(label);
      const labels = whole.tipLabels().filter((label) => !wanted || wanted.has(speciesOf(label)));
      const tree = labels.length > 0 && labels.length < whole.tipCount ? keepTips(whole, labels) : whole;
      const names = labels.length > 0 ? tree.tipLabels().map(speciesOf) : [];
      if (new Set(names).size < 4) {
        for (const name of names) inSmallTrees.add(name);
        continue;
      }
      const species = new Int32Array(tree.nodeCount).fill(-1);
      for (const [tip, name] of names.entries()) {
        if (!indices.has(name)) indices.set(name, indices.size);
        species[tree.tips[tip]] = indices.get(name) as number;
      }
      trees.push({ parent: tree.parent, species, weight });
    }
    for (let index = first; index < trees.length; index++) trees[index].weight /= geneWeight;
    if (trees.length === first) leftOut++;
  }
  if (number === 0) throw new CoalescentError("There are no gene trees. Check that the input is not empty.");
  checkNames([...allLabels], options);
  if (trees.length === 0) throw new CoalescentError("No gene tree has four species, so there are no quartets.");
  if (leftOut > 0) onNote?.(`Genes with fewer than four species are left out: ${leftOut}.`);
  const lost = [...inSmallTrees].filter((name) => !indices.has(name));
  if (lost.length > 0) onNote?.(`Taxa without data are left out: ${listSome(lost)}.`);
  return { taxa: [...indices.keys()], trees };
}

/** Look-ups for one tree at a time, in arrays that all trees share. */
export class OpenTree {
  parent: Int32Array = new Int32Array(0);
  nodeCount = 0;
  speciesCount = 0;
  /** By species: its first tip, or -1. */
  readonly firstTip: Int32Array;
  /** By tip: the next one of its species, or -1. */
  readonly nextTip: Int32Array;
  /** By node: the weight of the tips below it. */
  readonly below: Float64Array;
  /** By node: the first node after its clade, which is its next sibling if it has one. */
  readonly end: Int32Array;

  constructor(
    readonly taxonCount: number,
    readonly mostNodes: number,
  ) {
    this.firstTip = new Int32Array(taxonCount);
    this.nextTip = new Int32Array(mostNodes);
    this.below = new Float64Array(mostNodes);
    this.end = new Int32Array(mostNodes);
  }

  open({ parent, species }: PackedTree): void {
    const { firstTip, nextTip, below, end } = this;
    this.parent = parent;
    this.nodeCount = parent.length;
    this.speciesCount = 0;
    firstTip.fill(-1);
    for (let node = 0; node < parent.length; node++) {
      below[node] = 0;
      end[node] = node + 1;
      if (species[node] < 0) continue;
      nextTip[node] = firstTip[species[node]];
      firstTip[species[node]] = node;
    }
    for (let taxon = 0; taxon < firstTip.length; taxon++) {
      let individuals = 0;
      for (let tip = firstTip[taxon]; tip >= 0; tip = nextTip[tip]) individuals++;
      for (let tip = firstTip[taxon]; tip >= 0; tip = nextTip[tip]) below[tip] = 1 / individuals;
      if (individuals > 0) this.speciesCount++;
    }
    for (let node = parent.length - 1; node > 0; node--) {
      below[parent[node]] += below[node];
      end[parent[node]] = Math.max(end[parent[node]], end[node]);
    }
  }

  /** By node: the species that have tips on both sides of the edge above it, with their weight below. */
  partedSpecies(): (Map<number, number> | undefined)[] {
    const { firstTip, nextTip, parent } = this;
    const parted: (Map<number, number> | undefined)[] = new Array(this.nodeCount);
    for (const [taxon, last] of firstTip.entries()) {
      if (last < 0 || nextTip[last] < 0) continue;
      let first = last;
      while (nextTip[first] >= 0) first = nextTip[first];
      for (let tip = last; tip >= 0; tip = nextTip[tip]) {
        for (let node = tip; node > first || this.end[node] <= last; node = parent[node]) {
          const weights = parted[node] ?? new Map<number, number>();
          parted[node] = weights.set(taxon, (weights.get(taxon) ?? 0) + this.below[tip]);
        }
      }
    }
    return parted;
  }
}
