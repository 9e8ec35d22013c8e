import { compileConcordance } from "@phylo/concordance";
import { createRandom } from "@phylo/numeric";
import { type Phylogeny, treeFromJson } from "@phylo/tree";
import { CoalescentError, checkCount } from "../errors";
import { fromPhylogeny } from "../level1/convert";
import { compileNetworkSearch } from "../search/search";
import { matchTaxa, taxaInNetwork, withTaxa } from "../table/match";
import { sampleQuartets } from "../table/sample";
import type { NoteOptions, QuartetTable } from "../table/table";
import { drawFromGenes, drawFromIntervals, type GeneSet } from "./resample";

/** Options of `compileNetworkBootstrap`. */
export interface NetworkBootstrapOptions extends NoteOptions {
  /** The most that a replicate may have. The default is as many as the network has. */
  hybrids?: number;
  /** Of each replicate's search. The first starts from the network, and the rest from a species tree. Default 2. */
  runs?: number;
  /** Uses a sample of so many quartets. */
  sample?: number;
  /** Default 1. */
  seed?: number;
}

/** A bootstrap whose replicates can be done apart, as on threads or a cluster. */
export interface NetworkBootstrap {
  /** Without the taxa that have no data. */
  network: Phylogeny;
  /** The best network of replicate `index`, from 0, which depends on nothing else. */
  replicate(index: number): Phylogeny;
}

function prepareDraws(given: Phylogeny, data: QuartetTable | GeneSet, options: NetworkBootstrapOptions) {
  const sample = { count: options.sample ?? Number.MAX_SAFE_INTEGER, seed: options.seed ?? 1 };
  if (!("factors" in data)) {
    const all = compileConcordance(data.genes, data.options).taxa;
    const taxa = taxaInNetwork(given, all, options);
    const network = withTaxa(given, taxa, options);
    return { network, draw: drawFromGenes.bind(undefined, data, taxa, sample) };
  }
  if (!data.intervals) {
    throw new CoalescentError(
      "Some or all factors have no intervals (CF12_34_lo and so on) to draw from. Give the gene trees.",
    );
  }
  const { lower, upper } = data.intervals;
  if (lower.every((least, i) => least === upper[i])) {
    throw new CoalescentError(
      "The factors' intervals have no width, so every replicate would be the same. Give the gene trees instead.",
    );
  }
  const { network, table } = matchTaxa(given, data, options);
  return { network, draw: drawFromIntervals.bind(undefined, sampleQuartets(table, sample)) };
}

/**
 * Prepares the bootstrap of a tree or level-1 network (Solís-Lemus & Ané 2016). A replicate draws factors from a
 * table's intervals, or genes with replacement, and searches anew. `networkSupport` summarises the replicates.
 *
 * @throws CoalescentError if the network is not of level 1, or the table has no intervals.
 * @example
 * const network = parseNewick("((a,b):2,c,(d,e):2);");
 * const genes = simulateGeneTrees(network, { count: 50 }).map((tree) => summarizeGene([tree]));
 * const { replicate } = compileNetworkBootstrap(network, { genes });
 * networkSupport(network, [0, 1, 2].map(replicate)).treeEdges[0].support; // 1
 */
export function compileNetworkBootstrap(
  network: Phylogeny,
  data: QuartetTable | GeneSet,
  options: NetworkBootstrapOptions = {},
): NetworkBootstrap {
  const { network: start, draw } = prepareDraws(network, data, options);
  const { hybrids = start.hybridCount, runs = 2, seed = 1 } = options;
  checkCount("hybrids", hybrids, 0);
  checkCount("runs", runs, 1);
  // Refuses a network of a higher level before any long work.
  fromPhylogeny(start, start.tipLabels());
  return {
    network: start,
    replicate(index) {
      const random = createRandom(seed, index);
      const table = draw(random);
      const settings = { hybrids, seed: random.integer(2 ** 31) };
      const [near, afresh] = [{ ...settings, start }, settings].map((each) => compileNetworkSearch(table, each));
      const found = Array.from({ length: runs }, (_, run) => (run === 0 ? near : afresh).run(run).best[hybrids]);
      return treeFromJson(found.reduce((best, other) => (other.score < best.score ? other : best)).network);
    },
  };
}
