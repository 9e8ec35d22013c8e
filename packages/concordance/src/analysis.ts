import { ConcordanceError } from "./errors";
import type { GeneSummary } from "./gene";
import type { ConcordanceEstimate } from "./posterior/intervals";
import { type ConcordanceOptions, checkOptions, solveQuartet } from "./quartet";
import { fillBlock, indexGene, type ListedBlock } from "./quartet-weights";

/** Options of `compileConcordance`. */
export interface ConcordanceAnalysisOptions extends ConcordanceOptions {
  /** The taxa to use, in the order of the table. Default: all, sorted by name. */
  taxa?: readonly string[];
  /** The species of each individual. A tip that is not listed is a species of its own. */
  species?: ReadonlyMap<string, string>;
  /** Gives the factors of the genome, not those of the sampled genes. Default false. */
  genomeWide?: boolean;
}

/** One row of a table of concordance factors. */
export interface QuartetFactors {
  taxa: string[];
  /** Of the topologies 12|34, 13|24 and 14|23. NaN if no gene has all four taxa. */
  factors: ConcordanceEstimate[];
  /** How many genes have all four taxa. */
  genes: number;
}

/** Genes that are ready to give the factors of any of their quartets. */
export interface ConcordanceAnalysis {
  taxa: readonly string[];
  quartetCount: number;
  /** The quartets from index `start` up to `end`, in the lexical order of `taxa`, computed as they are asked for. */
  quartets(start?: number, end?: number): Generator<QuartetFactors, void>;
  /** The quartets with these indices, as of a sample. It is quickest if they ascend. */
  quartetsAt(indices: Iterable<number>): Generator<QuartetFactors, void>;
}

/** How many weights are held at once, unless a single triple of taxa needs more. */
const BLOCK_WEIGHTS = 2 ** 21;

function choose(n: number, k: number): number {
  let ways = 1;
  for (let i = 1; i <= k; i++) ways = (ways * (n - k + i)) / i;
  return n < k ? 0 : ways;
}

/** The quartet at an index. */
function unrank(index: number, taxonCount: number): number[] {
  const quartet: number[] = [];
  let left = index;
  for (let taxon = 0; quartet.length < 4; taxon++) {
    const following = choose(taxonCount - taxon - 1, 3 - quartet.length);
    if (left < following) quartet.push(taxon);
    else left -= following;
  }
  return quartet;
}

/** Names in an order that no locale changes, with runs of digits by their value. */
function sortedNames(names: Iterable<string>): string[] {
  const compare = (x: string, y: string) => Number(x > y) - Number(x < y);
  return Array.from(names, (name) => ({ name, key: name.replace(/\d+/g, (digits) => digits.padStart(20, "0")) }))
    .sort((x, y) => compare(x.key, y.key) || compare(x.name, y.name))
    .map(({ name }) => name);
}

function chooseTaxa(present: ReadonlySet<string>, wanted: readonly string[] | undefined): readonly string[] {
  const taxa = wanted ?? sortedNames(present);
  const seen = new Set<string>();
  for (const name of taxa) {
    if (!present.has(name)) throw new ConcordanceError(`No gene has the taxon "${name}". Check the spelling.`);
    if (seen.has(name)) throw new ConcordanceError(`The taxon "${name}" is listed twice.`);
    seen.add(name);
  }
  if (taxa.length >= 4) return taxa;
  throw new ConcordanceError(`A quartet needs 4 taxa, but there are only ${taxa.length}: ${taxa.join(", ")}.`);
}

/**
 * Prepares genes for the concordance factors of their quartets. A gene is skipped for quartets with a taxon that it
 * lacks. With several individuals of a species, its probabilities are the mean over all choices of one from each.
 *
 * @example
 * const trees = parseNewickTrees("((a,b),c,d); ((a,b),c,d); ((a,c),b,d); ((a,b),c,e);");
 * const analysis = compileConcordance(trees.map((tree) => summarizeGene([tree])));
 * analysis.quartetCount; // 5
 * const [first] = analysis.quartets();
 * first.taxa; // ["a", "b", "c", "d"]
 * first.genes; // 3
 * first.factors[0].mean; // 0.667
 */
export function compileConcordance(
  genes: readonly GeneSummary[],
  options: ConcordanceAnalysisOptions = {},
): ConcordanceAnalysis {
  const prior = checkOptions(options);
  if (genes.length === 0) throw new ConcordanceError("There are no genes.");
  const speciesOf = (tip: string) => options.species?.get(tip) ?? tip;
  const taxa = chooseTaxa(new Set(genes.flatMap((gene) => gene.taxa.map(speciesOf))), options.taxa);
  const indices = new Map(taxa.map((name, index) => [name, index]));
  const indexed = genes.map((gene) => indexGene(gene, taxa.length, (tip) => indices.get(speciesOf(tip))));
  const quartetCount = choose(taxa.length, 4);
  const stride = 3 * genes.length;

  function solve(members: number[], weights: Float64Array, quartet: number): QuartetFactors {
    const solved = solveQuartet(weights.subarray(quartet * stride, (quartet + 1) * stride), prior);
    const factors = options.genomeWide ? solved.genomeWide() : solved.sampleWide();
    return { taxa: members.map((taxon) => taxa[taxon]), factors, genes: solved.genes };
  }

  function* solveListed(block: ListedBlock): Generator<QuartetFactors, void> {
    const { a, b, others } = block;
    const size = others.length / 2;
    const weights = new Float64Array(size * stride);
    fillBlock(indexed, block, size, weights);
    for (let quartet = 0; quartet < size; quartet++) {
      yield solve([a, b, others[2 * quartet], others[2 * quartet + 1]], weights, quartet);
    }
  }

  function* quartetsAt(chosen: Iterable<number>): Generator<QuartetFactors, void> {
    let block: ListedBlock | undefined;
    for (const index of chosen) {
      if (!(Number.isInteger(index) && index >= 0 && index < quartetCount)) {
        throw new ConcordanceError(`There are ${quartetCount} quartets, so none has the index ${index}.`);
      }
      const [a, b, c, d] = unrank(index, taxa.length);
      if (block?.a !== a || block.b !== b || (block.others.length / 2) * stride >= BLOCK_WEIGHTS) {
        if (block) yield* solveListed(block);
        block = { a, b, others: [] };
      }
      block.others.push(c, d);
    }
    if (block) yield* solveListed(block);
  }

  function* quartets(start = 0, end = quartetCount): Generator<QuartetFactors, void> {
    if (!(Number.isInteger(start) && Number.isInteger(end) && start >= 0 && start <= end && end <= quartetCount)) {
      throw new ConcordanceError(`There are ${quartetCount} quartets, so the range ${start} to ${end} is not valid.`);
    }
    let weights = new Float64Array(0);
    for (let index = start; index < end; ) {
      const [a, b, firstC, firstD] = unrank(index, taxa.length);
      const skipped = firstD - firstC - 1;
      let endC = firstC;
      let size = 0;
      do size += taxa.length - ++endC;
      while (endC < taxa.length - 1 && size - skipped < end - index && (size + taxa.length) * stride < BLOCK_WEIGHTS);
      if (weights.length < size * stride) weights = new Float64Array(size * stride);
      fillBlock(indexed, { a, b, firstC, endC }, size, weights);
      let quartet = skipped;
      for (let c = firstC; c < endC; c++) {
        for (let d = c === firstC ? firstD : c + 1; d < taxa.length && index < end; d++, quartet++, index++) {
          yield solve([a, b, c, d], weights, quartet);
        }
      }
    }
  }
  return { taxa, quartetCount, quartets, quartetsAt };
}
