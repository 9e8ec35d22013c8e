// The tables of bootstrap replicates.
import { type ConcordanceAnalysisOptions, compileConcordance, type GeneSummary } from "@phylo/concordance";
import type { Random } from "@phylo/numeric";
import { CoalescentError } from "../errors";
import { sampleQuartets } from "../table/sample";
import type { QuartetTable } from "../table/table";

/** Genes, with the options under which they give their concordance factors. */
export interface GeneSet {
  genes: readonly GeneSummary[];
  options?: ConcordanceAnalysisOptions;
}

const MOST_DRAWS = 100;

/** Each factor is drawn evenly from its interval, and the three are rescaled to a sum of 1, as in SNaQ's bootstrap. */
export function drawFromIntervals(table: QuartetTable, random: Random): QuartetTable {
  const { lower, upper } = table.intervals as NonNullable<QuartetTable["intervals"]>;
  const factors = lower.map((least, i) => least + (upper[i] - least) * random.uniform());
  for (let at = 0; at < factors.length; at += 3) {
    const sum = factors[at] + factors[at + 1] + factors[at + 2];
    for (let i = at; i < at + 3; i++) factors[i] = sum > 0 ? factors[i] / sum : table.factors[i];
  }
  return { ...table, factors };
}

/** Genes are drawn with replacement, and again if that leaves a taxon in no quartet. `sample` picks the quartets. */
export function drawFromGenes(
  { genes, options }: GeneSet,
  taxa: readonly string[],
  sample: { count: number; seed: number },
  random: Random,
): QuartetTable {
  for (let draw = 0; draw < MOST_DRAWS; draw++) {
    const drawn = genes.map(() => genes[random.integer(genes.length)]);
    const present = new Set(drawn.flatMap((gene) => gene.taxa.map((tip) => options?.species?.get(tip) ?? tip)));
    if (!taxa.every((taxon) => present.has(taxon))) continue;
    const table = sampleQuartets(compileConcordance(drawn, { ...options, taxa }), sample);
    if (table.taxa.length === taxa.length) return table;
  }
  throw new CoalescentError(
    `Each of ${MOST_DRAWS} draws of genes left some taxon without a quartet. Leave out the taxa that few genes have.`,
  );
}
