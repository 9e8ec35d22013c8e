import type { Phylogeny } from "@phylo/tree";
import { CoalescentError } from "./errors";

/**
 * A gene's one tree, or a sample of its trees, such as bootstrap or posterior trees. Those count by their "weight"
 * metadata if they have it, and as one gene in all.
 */
export type Gene = Phylogeny | Iterable<Phylogeny>;

/** What to call a tree of a gene in a message, and its weight within the gene. */
export interface SampledTree {
  tree: Phylogeny;
  place: string;
  weight: number;
}

function checkGeneTree(tree: Phylogeny, place: string): void {
  if (!tree.isTree) throw new CoalescentError(`${place} has a hybrid node. Give trees for the genes.`);
  const labels = new Set<string>();
  for (const label of tree.tipLabels()) {
    if (label === "") throw new CoalescentError(`${place} has a tip without a label. Name every tip.`);
    if (labels.has(label)) {
      throw new CoalescentError(`${place} has two tips "${label}". Name them apart, and map both to their species.`);
    }
    labels.add(label);
  }
}

/** The checked trees of the gene with this number, from 1, but for those of weight 0. */
export function* treesOfGene(gene: Gene, number: number): Generator<SampledTree> {
  const trees = Symbol.iterator in gene ? [...gene] : [gene];
  for (const [index, tree] of trees.entries()) {
    const place = trees.length === 1 ? `Gene tree ${number}` : `Tree ${index + 1} of gene ${number}`;
    const weight = tree.metadata?.get("weight") ?? 1;
    if (typeof weight !== "number" || !(weight >= 0 && weight < Infinity)) {
      throw new CoalescentError(`${place} has the weight ${weight}. Give a number, 0 or more.`);
    }
    checkGeneTree(tree, place);
    if (weight > 0) yield { tree, place, weight };
  }
}
