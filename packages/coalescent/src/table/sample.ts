import type { ConcordanceAnalysis } from "@phylo/concordance";
import { createRandom } from "@phylo/numeric";
import { CoalescentError, checkCount, listSome } from "../errors";
import { quartetTable } from "./build";
import { type NoteOptions, pickQuartets, type QuartetTable, quartetCount } from "./table";

/** Options of `sampleQuartets`. */
export interface SampleQuartetsOptions extends NoteOptions {
  /** How many to draw. If there are no more than that, all are taken. */
  count: number;
  /** Default 1. */
  seed?: number;
  onProgress?: (done: number, total: number) => void;
}

/** Distinct numbers below `total`, ascending, each set as likely as any other (Floyd's algorithm). */
function drawIndices(total: number, { count, seed = 1 }: SampleQuartetsOptions): Float64Array {
  // The runs of a search take the streams from 0 up.
  const random = createRandom(seed, -1);
  const drawn = new Set<number>();
  for (let last = Math.max(total - count, 0); last < total; last++) {
    const index = random.integer(last + 1);
    drawn.add(drawn.has(index) ? last : index);
  }
  return Float64Array.from(drawn).sort();
}

/**
 * A random sample of the quartets of a table, or of genes, whose other quartets are then never computed. It lets a
 * search take more taxa than all their quartets would allow.
 *
 * @throws CoalescentError if the sample is so small that it misses a taxon.
 * @example
 * const genes = parseNewickTrees("((a,b),c,(d,(e,f)));").map((tree) => summarizeGene([tree]));
 * sampleQuartets(compileConcordance(genes), { count: 10 }).genes.length; // 10
 */
export function sampleQuartets(data: QuartetTable | ConcordanceAnalysis, options: SampleQuartetsOptions): QuartetTable {
  checkCount("count", options.count, 1);
  const named = new Set<string>();
  function* naming(analysis: ConcordanceAnalysis) {
    const indices = options.count < analysis.quartetCount ? drawIndices(analysis.quartetCount, options) : undefined;
    let done = 0;
    for (const row of indices ? analysis.quartetsAt(indices) : analysis.quartets()) {
      for (const taxon of row.taxa) named.add(taxon);
      options.onProgress?.(++done, indices?.length ?? analysis.quartetCount);
      yield row;
    }
  }
  const sample =
    "factors" in data
      ? pickQuartets(data, drawIndices(quartetCount(data), options))
      : quartetTable(naming(data), options);
  const missed = data.taxa.filter((taxon) => !named.has(taxon) && !sample.taxa.includes(taxon));
  if (missed.length === 0) return sample;
  throw new CoalescentError(`No quartet in the sample of ${options.count} has ${listSome(missed)}. Draw a larger one.`);
}
