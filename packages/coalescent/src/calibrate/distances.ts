// The mean distance between two species over genes, each divided by its rate (Bastide et al. 2018).
//
// A gene that lacks taxa cannot be scaled by its own size, which depends on which taxa it has. So its rate is the sum
// of its distances over the sum, on the same pairs, of the distances of all genes: r(g) = Σ d(g) / Σ D, where
// D = Σ d(g) / Σ r(g) over the genes that have the pair. The two are solved in turn, and the rates have the mean 1.
// Matrices are square, and only the cells above the diagonal are used.
import { type MatrixRows, tipDistanceRows } from "@phylo/distance";
import { CoalescentError, listSome } from "../errors";
import { type Gene, treesOfGene } from "../genes";
import type { QuartetTableOptions } from "../table/names";

/** By pair of taxa: their mean distance, and how many genes it rests on. */
export interface MeanDistances {
  taxa: readonly string[];
  means: Float64Array;
  weights: Float64Array;
}

interface Source {
  rows: () => MatrixRows;
  /** By row: its taxon, or -1 for one that is not wanted. */
  taxonOf: Int32Array;
  /** The taxa that it has, ascending. */
  present: Int32Array;
  /** Its share of its gene. */
  weight: number;
}

const RATE_TOLERANCE = 1e-10;
const MOST_ROUNDS = 2000;

/** Finds the taxon of each name, and remembers the names that have none. */
class TaxonIndex {
  private readonly strangers = new Set<string>();
  private readonly indices: Map<string, number>;

  constructor(
    private readonly taxa: readonly string[],
    private readonly options: QuartetTableOptions,
  ) {
    this.indices = new Map(taxa.map((taxon, index) => [taxon, index]));
  }

  source(ids: readonly string[], rows: () => MatrixRows, weight: number): Source {
    const taxonOf = Int32Array.from(ids, (id) => {
      const name = this.options.species?.get(id) ?? id;
      if (!this.indices.has(name)) this.strangers.add(name);
      return this.indices.get(name) ?? -1;
    });
    return { rows, taxonOf, present: Int32Array.from(new Set(taxonOf.filter((taxon) => taxon >= 0))).sort(), weight };
  }

  report(sources: readonly Source[]): void {
    const strangers = listSome([...this.strangers]);
    if (sources.every(({ present }) => present.length < 2)) {
      throw new CoalescentError(
        `No distance is between two tips of the network (${listSome(this.taxa)})` +
          `${strangers && `, which lacks ${strangers}`}. Check the spelling, or map individuals to species.`,
      );
    }
    if (strangers) this.options.onNote?.(`Not in the network, so their distances are left out: ${strangers}.`);
  }
}

/** Adds `scale` times the source's mean distance between each two taxa, and returns the sum of those means. */
function addDistances({ rows, taxonOf }: Source, scale: number, size: number, sums: Float64Array): number {
  const matrix = rows();
  const individuals = new Int32Array(size);
  for (const taxon of taxonOf) if (taxon >= 0) individuals[taxon]++;
  const share = Float64Array.from(taxonOf, (taxon) => (taxon < 0 ? 0 : 1 / individuals[taxon]));
  const row = new Float64Array(taxonOf.length);
  let total = 0;
  for (let i = 0; i < taxonOf.length; i++) {
    const taxon = taxonOf[i];
    if (taxon < 0) continue;
    matrix.row(i, row);
    for (let j = 0; j < taxonOf.length; j++) {
      if (taxonOf[j] <= taxon) continue;
      const distance = share[i] * share[j] * row[j];
      sums[taxon * size + taxonOf[j]] += scale * distance;
      total += distance;
    }
  }
  return total;
}

function addToPairs(present: Int32Array, amount: number, size: number, sums: Float64Array): void {
  for (let i = 0; i < present.length; i++) {
    const row = size * present[i];
    for (let j = i + 1; j < present.length; j++) sums[row + present[j]] += amount;
  }
}

function sumOverPairs(present: Int32Array, size: number, values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < present.length; i++) {
    const row = size * present[i];
    for (let j = i + 1; j < present.length; j++) sum += values[row + present[j]];
  }
  return sum;
}

/** By source; 0 for one without a distance above 0. */
function geneRates(sources: readonly Source[], size: number): number[] {
  const sums = new Float64Array(size * size);
  const totals = sources.map((source) => addDistances(source, source.weight, size, sums));
  // Genes with the same taxa are one term in every sum.
  const patterns = new Map<string, { present: Int32Array; total: number; rates: number; expected: number }>();
  const patternOf = sources.map(({ present, weight }, index) => {
    if (!(totals[index] > 0)) return undefined;
    const pattern = patterns.get(present.join()) ?? { present, total: 0, rates: 0, expected: 0 };
    patterns.set(present.join(), pattern);
    pattern.total += weight * totals[index];
    pattern.rates += weight;
    return pattern;
  });
  for (let round = 0, change = Infinity; round < MOST_ROUNDS && change > RATE_TOLERANCE; round++) {
    const rateSums = new Float64Array(size * size);
    for (const { present, rates } of patterns.values()) addToPairs(present, rates, size, rateSums);
    const means = sums.map((sum, pair) => sum / rateSums[pair]);
    change = 0;
    for (const pattern of patterns.values()) {
      pattern.expected = sumOverPairs(pattern.present, size, means);
      change = Math.max(change, Math.abs(pattern.total / pattern.expected / pattern.rates - 1));
      pattern.rates = pattern.total / pattern.expected;
    }
  }
  const genes = sources.reduce((sum, { weight }, index) => sum + (patternOf[index] ? weight : 0), 0);
  const meanRate = [...patterns.values()].reduce((sum, { rates }) => sum + rates, 0) / genes;
  return patternOf.map((pattern, index) => (pattern ? totals[index] / pattern.expected / meanRate : 0));
}

function average(sources: readonly Source[], rates: readonly number[], taxa: readonly string[]): MeanDistances {
  const size = taxa.length;
  const sums = new Float64Array(size * size);
  const weights = new Float64Array(size * size);
  for (const [index, source] of sources.entries()) {
    if (rates[index] === 0) continue;
    addDistances(source, source.weight / rates[index], size, sums);
    addToPairs(source.present, source.weight, size, weights);
  }
  return { taxa, means: sums.map((sum, pair) => sum / weights[pair]), weights };
}

export function matrixDistances(
  matrix: MatrixRows,
  taxa: readonly string[],
  options: QuartetTableOptions,
): MeanDistances {
  const index = new TaxonIndex(taxa, options);
  const sources = [index.source(matrix.ids, () => matrix, 1)];
  index.report(sources);
  return average(sources, [1], taxa);
}

export function geneDistances(
  genes: Iterable<Gene>,
  taxa: readonly string[],
  options: QuartetTableOptions,
): MeanDistances {
  const index = new TaxonIndex(taxa, options);
  const sources: Source[] = [];
  const unmeasured: string[] = [];
  let number = 0;
  for (const gene of genes) {
    const trees = [...treesOfGene(gene, ++number)].filter(({ tree, place }) => {
      const hasLengths = tree.length.subarray(1).every(Number.isFinite);
      if (!hasLengths) unmeasured.push(place.toLowerCase());
      return hasLengths;
    });
    const geneWeight = trees.reduce((sum, { weight }) => sum + weight, 0);
    for (const { tree, weight } of trees) {
      sources.push(index.source(tree.tipLabels(), () => tipDistanceRows(tree), weight / geneWeight));
    }
  }
  if (number === 0) throw new CoalescentError("There are no gene trees. Check that the input is not empty.");
  if (sources.length === 0) {
    throw new CoalescentError("No gene tree has a length on every edge. Give trees with lengths, or a matrix.");
  }
  if (unmeasured.length > 0) options.onNote?.(`Left out, since an edge has no length: ${listSome(unmeasured)}.`);
  index.report(sources);
  const rates = geneRates(sources, taxa.length);
  const flat = rates.filter((rate) => rate === 0).length;
  if (flat > 0) options.onNote?.(`Gene trees with no distance above 0 between two species are left out: ${flat}.`);
  return average(sources, rates, taxa);
}
