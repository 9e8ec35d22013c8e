import { createRandom } from "@phylo/numeric";
import { keepTips, type Phylogeny } from "@phylo/tree";
import { CoalescentError, checkCount, checkOutgroup, listSome } from "../errors";
import type { BlobTree } from "../level1/blobs";
import { fromPhylogeny } from "../level1/convert";
import { speciesTree } from "../species-tree/species-tree";
import { distinctTipLabels } from "../table/match";
import type { NoteOptions, QuartetTable } from "../table/table";
import { placeTaxa, type SearchRun, searchOnce } from "./run";
import { Scorer } from "./scorer";
import { type FoundNetwork, summarizeRuns } from "./summary";

/** Options of `searchNetworks`. */
export interface NetworkSearchOptions extends NoteOptions {
  /** The most hybrids that a network may have. */
  hybrids: number;
  /** Default 10. */
  runs?: number;
  /** A tree or level-1 network. The default is the species tree. */
  start?: Phylogeny;
  /** Roots the networks on the edge that parts these taxa from the rest. */
  outgroup?: string | readonly string[];
  /** Default 1. */
  seed?: number;
  onProgress?: (done: number, total: number) => void;
}

/** A search whose runs can be done apart, as on threads or a cluster. */
export interface NetworkSearch {
  /** Run `index`, from 0, which depends on nothing else. `onStep` is called as each number of hybrids is done. */
  run(index: number, onStep?: () => void): SearchRun;
  /** The best networks of some runs, for 0 hybrids and up. */
  summarize(runs: readonly SearchRun[]): FoundNetwork[];
}

/** All runs but the first start this many random moves away. */
const SHAKES = 2;

function givenStart(start: Phylogeny, { taxa }: QuartetTable, scorer: Scorer, { onNote }: NoteOptions): BlobTree {
  const tips = distinctTipLabels(start);
  const shared = taxa.filter((taxon) => tips.has(taxon));
  const absent = taxa.filter((taxon) => !tips.has(taxon));
  if (shared.length < 3) {
    throw new CoalescentError(`The starting network lacks ${listSome(absent)}. Its tips are ${listSome([...tips])}.`);
  }
  const idle = [...tips].filter((tip) => !taxa.includes(tip));
  if (idle.length > 0) onNote?.(`In no quartet, so left out of the starting network: ${listSome(idle)}.`);
  const blobs = fromPhylogeny(keepTips(start, shared), taxa);
  if (absent.length === 0) return blobs;
  onNote?.(`Not in the starting network, so added where they fit best: ${listSome(absent)}.`);
  return placeTaxa(
    scorer,
    blobs,
    absent.map((taxon) => taxa.indexOf(taxon)),
  );
}

/**
 * Prepares the search of `searchNetworks`, so that its runs can be spread over threads.
 *
 * @throws CoalescentError as `searchNetworks` does.
 * @example
 * const table = quartetTable(parseCfTable("t1,t2,t3,t4,CF12_34,CF13_24,CF14_23\na,b,c,d,0.6,0.3,0.1\n"));
 * const search = compileNetworkSearch(table, { hybrids: 1 });
 * search.summarize([search.run(0), search.run(1)])[1].runsAtBest; // 2
 */
export function compileNetworkSearch(table: QuartetTable, options: NetworkSearchOptions): NetworkSearch {
  const { hybrids, seed = 1 } = options;
  const { taxa } = table;
  checkCount("hybrids", hybrids, 0);
  const outgroup = checkOutgroup(options.outgroup, taxa);
  const scorer = new Scorer(table);
  let start = options.start && givenStart(options.start, table, scorer, options);
  return {
    run(index, onStep) {
      start ??= fromPhylogeny(speciesTree(table).tree, taxa);
      const plan = { taxa, start, hybrids, outgroup };
      return searchOnce(scorer, plan, createRandom(seed, index), index === 0 ? 0 : SHAKES, onStep);
    },
    summarize(runs) {
      checkCount("The number of runs", runs.length, 1);
      return summarizeRuns(runs, hybrids, { table, outgroup, scorer });
    },
  };
}

/**
 * The level-1 network of least pseudo-deviance (Solís-Lemus & Ané 2016) for each number of hybrids from 0 to
 * `hybrids`, by a heuristic search. If few runs reach the best score, more runs may find a better one.
 *
 * @throws CoalescentError if the start is not of level 1, or the outgroup is not among the taxa.
 * @example
 * const table = quartetTable(parseCfTable("t1,t2,t3,t4,CF12_34,CF13_24,CF14_23\na,b,c,d,0.6,0.3,0.1\n"));
 * const [tree, network] = searchNetworks(table, { hybrids: 1 });
 * tree.score; // 5.232
 * network.score < 1e-6; // true
 * network.hybridNodes[0].placements[0].tied; // true: four taxa cannot tell which is the hybrid
 */
export function searchNetworks(table: QuartetTable, options: NetworkSearchOptions): FoundNetwork[] {
  const { runs = 10, hybrids, onProgress } = options;
  checkCount("runs", runs, 1);
  const search = compileNetworkSearch(table, options);
  let done = 0;
  const onStep = () => onProgress?.(++done, runs * (hybrids + 1));
  return search.summarize(Array.from({ length: runs }, (_, index) => search.run(index, onStep)));
}
