import { createRandom } from "@phylo/numeric";
import { buildPhylogeny, type Columns, type Phylogeny, rootByOutgroup } from "@phylo/tree";
import { CoalescentError, checkOutgroup } from "../errors";
import type { Gene } from "../genes";
import type { QuartetTableOptions } from "../table/names";
import type { NoteOptions, QuartetTable } from "../table/table";
import type { EdgeQuartets, QuartetEvidence } from "./evidence";
import { GeneEvidence } from "./gene-evidence";
import { packGenes } from "./packed-trees";
import { searchTopology } from "./search";
import { TableEvidence } from "./table-evidence";
import { nodeOf, type Topology } from "./topology";

/** Options of `speciesTree`. `species` and `taxa` are for gene trees; for a table, `quartetTable` takes them. */
export interface SpeciesTreeOptions extends QuartetTableOptions {
  /** Only these species. */
  taxa?: readonly string[];
  /** Roots the tree on the edge that parts these taxa from the rest. */
  outgroup?: string | readonly string[];
  /** For the search's restarts; 1 unless given. */
  seed?: number;
  onProgress?: (done: number, total: number) => void;
}

/** By edge: the shares of the quartets around it that show its two alternatives, the commoner one first. */
export type AlternativeSupports = { secondSupport: Float64Array; thirdSupport: Float64Array };

/** What `speciesTree` finds. */
export interface SpeciesTree {
  /**
   * Binary, with inner lengths in coalescent units. An edge's support is the share of the quartets around it that
   * agree with it. Quartets say nothing of an edge to a tip, which has no length.
   */
  tree: Phylogeny<Columns, AlternativeSupports>;
  /** How many quartets agree with the tree, summed over genes. A table without gene counts has one gene a row. */
  score: number;
  /** The score as a share of all resolved quartets. */
  normalizedScore: number;
}

/** Beyond this, fewer than one gene in 30,000 disagrees. */
const LONGEST_EDGE = 10;

/** Solves 1 − support = ⅔·exp(−length). At least half a gene is taken to disagree, which keeps the length finite. */
function coalescentLength(support: number, genes: number): number {
  const discordance = Math.max(1 - support, genes > 0 ? 0.5 / genes : 0);
  return Math.min(Math.max(-Math.log(1.5 * discordance), 0), LONGEST_EDGE);
}

function annotatedTree(topology: Topology, evidence: QuartetEvidence, { onNote }: NoteOptions): SpeciesTree["tree"] {
  const { across, nodeCount, taxonCount } = topology;
  const { up, preorder } = topology.layout();
  const root = preorder[1];
  const parent = up.map((dart, node) => (node === 0 ? root : node === root ? -1 : nodeOf(across[dart])));
  const darts = [...up.subarray(taxonCount)].filter((dart) => nodeOf(dart) !== root);
  const column = () => new Float64Array(nodeCount).fill(Number.NaN);
  const [length, support, secondSupport, thirdSupport] = [column(), column(), column(), column()];
  let unseen = 0;
  evidence.around(topology, darts).forEach(({ weights: [agreeing, ...others], genes }: EdgeQuartets, index) => {
    const node = nodeOf(darts[index]);
    const total = agreeing + others[0] + others[1];
    support[node] = agreeing / total;
    secondSupport[node] = Math.max(...others) / total;
    thirdSupport[node] = Math.min(...others) / total;
    length[node] = total > 0 ? coalescentLength(support[node], genes) : 0;
    if (total === 0) unseen++;
  });
  if (unseen > 0) onNote?.(`Edges with no resolved quartet around them get length 0 and no support: ${unseen}.`);
  // Children go in the order of their first taxa, so that one topology is always written one way.
  const childOrder = Int32Array.from(up.keys());
  for (const node of preorder.slice(2).reverse()) {
    childOrder[parent[node]] = Math.min(childOrder[parent[node]], childOrder[node]);
  }
  const labels = Array.from(up, (_, node) => evidence.taxa[node] ?? "");
  return buildPhylogeny({ parent, childOrder, labels, length, support, edgeData: { secondSupport, thirdSupport } });
}

function evidenceOf(data: QuartetTable | Iterable<Gene>, options: SpeciesTreeOptions): QuartetEvidence {
  if (!(Symbol.iterator in data)) return new TableEvidence(data);
  const { taxa, trees } = packGenes(data, options);
  const evidence = new GeneEvidence(taxa, trees);
  if (evidence.total === 0) throw new CoalescentError("The gene trees resolve no quartet of species: all are stars.");
  return evidence;
}

/**
 * The tree that agrees with most quartets (Mirarab et al. 2014), by a heuristic search. The rows of a table count by
 * their genes, if all of them tell how many they have. Gene trees are taken as unrooted, and may lack taxa or have
 * polytomies; their quartets are counted but never listed. A gene counts once for a quartet of species, as the mean
 * over all choices of one individual from each.
 *
 * @throws CoalescentError if no quartet is resolved, a gene tree has a label twice, or the outgroup is not among the taxa.
 * @throws TreeError if no edge of the tree parts the outgroup from the rest.
 * @example
 * const table = quartetTable(parseCfTable("t1,t2,t3,t4,CF12_34,CF13_24,CF14_23\na,b,c,d,0.1,0.8,0.1\n"));
 * const { tree, normalizedScore } = speciesTree(table);
 * tree.node("b").parent.length; // 1.204
 * normalizedScore; // 0.8
 * speciesTree(parseNewickTrees("((a,b),c,(d,e)); ((a,b),d,(c,e)); ((a,c),(d,e));")).score; // 9
 */
export function speciesTree(data: QuartetTable | Iterable<Gene>, options: SpeciesTreeOptions = {}): SpeciesTree {
  const evidence = evidenceOf(data, options);
  const outgroup = checkOutgroup(options.outgroup, evidence.taxa);
  const { topology, score } = searchTopology(evidence, createRandom(options.seed ?? 1), options.onProgress);
  const tree = annotatedTree(topology, evidence, options);
  return {
    tree: outgroup.length > 0 ? rootByOutgroup(tree, outgroup) : tree,
    score,
    normalizedScore: score / evidence.total,
  };
}
