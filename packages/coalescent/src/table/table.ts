/** One quartet, as `parseCfTable` and `compileConcordance` give it. A number that is missing is NaN or absent. */
export interface QuartetRow {
  taxa: readonly string[];
  /** Of the topologies 12|34, 13|24 and 14|23. */
  factors: readonly { mean: number; lower?: number; upper?: number }[];
  genes?: number;
  /** Where it was read, for messages. */
  place?: string;
}

/** Observed concordance factors, checked and in flat arrays. It is plain data, which threads can share. */
export interface QuartetTable {
  /** Each is in at least one quartet. */
  taxa: readonly string[];
  /** Four indices into `taxa` for each quartet, ascending. No quartet comes twice, and some may be absent. */
  quartets: Int32Array;
  /** Three for each quartet: of the topologies 12|34, 13|24 and 14|23. They sum to 1, but for rounding. */
  factors: Float64Array;
  /** The ends of the factors' intervals, if all have one. */
  intervals?: { lower: Float64Array; upper: Float64Array };
  /** By quartet; NaN where the number is not known. */
  genes: Float64Array;
}

/** Receives what a user should know of how the input was understood. */
export interface NoteOptions {
  onNote?: (text: string) => void;
}

export const quartetCount = (table: QuartetTable): number => table.genes.length;

/** Some rows of a table, without the taxa that none of them has. */
export function pickQuartets(table: QuartetTable, rows: ArrayLike<number>): QuartetTable {
  const pick = (values: ArrayLike<number>, width: number) => {
    const picked = new Float64Array(width * rows.length);
    for (let row = 0; row < rows.length; row++) {
      for (let i = 0; i < width; i++) picked[width * row + i] = values[width * rows[row] + i];
    }
    return picked;
  };
  const members = pick(table.quartets, 4);
  const used = new Set(members);
  const kept = [...table.taxa.keys()].filter((taxon) => used.has(taxon));
  const newIndex = new Int32Array(table.taxa.length);
  for (const [index, taxon] of kept.entries()) newIndex[taxon] = index;
  const { intervals } = table;
  return {
    taxa: kept.map((taxon) => table.taxa[taxon]),
    quartets: Int32Array.from(members, (taxon) => newIndex[taxon]),
    factors: pick(table.factors, 3),
    intervals: intervals && { lower: pick(intervals.lower, 3), upper: pick(intervals.upper, 3) },
    genes: pick(table.genes, 1),
  };
}

/** Σ observed · ln(observed), which the log-pseudolikelihood of a perfect fit would be. */
export function saturatedLogLikelihood({ factors }: QuartetTable): number {
  let sum = 0;
  for (const factor of factors) if (factor > 0) sum += factor * Math.log(factor);
  return sum;
}
