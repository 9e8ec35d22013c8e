import type { QuartetTable } from "../table/table";

/** One taxon or two, and the quartets that have them. */
export interface OutlyingTaxa {
  taxa: string[];
  /** How many of their quartets have p ≤ 0.01. */
  outliers: number;
  quartets: number;
}

const MOST_PAIRS = 10;

/** All taxa that are in an outlying quartet, and the first few pairs, by how many they are in. */
export function outlyingTaxa(
  { taxa, quartets }: QuartetTable,
  isOutlier: (row: number) => boolean,
): { outlyingTaxa: OutlyingTaxa[]; outlyingPairs: OutlyingTaxa[] } {
  // By two taxa; the diagonal is for single ones.
  const size = taxa.length;
  const seen = new Int32Array(size * size);
  const outlying = new Int32Array(size * size);
  for (let at = 0; at < quartets.length; at += 4) {
    const outlier = Number(isOutlier(at / 4));
    for (let i = at; i < at + 4; i++) {
      for (let j = i; j < at + 4; j++) {
        seen[size * quartets[i] + quartets[j]]++;
        outlying[size * quartets[i] + quartets[j]] += outlier;
      }
    }
  }
  const found: OutlyingTaxa[] = [];
  outlying.forEach((outliers, cell) => {
    if (outliers === 0) return;
    found.push({
      taxa: [...new Set([taxa[Math.floor(cell / size)], taxa[cell % size]])],
      outliers,
      quartets: seen[cell],
    });
  });
  found.sort((a, b) => b.outliers - a.outliers || a.quartets - b.quartets);
  return {
    outlyingTaxa: found.filter((entry) => entry.taxa.length === 1),
    outlyingPairs: found.filter((entry) => entry.taxa.length === 2).slice(0, MOST_PAIRS),
  };
}
