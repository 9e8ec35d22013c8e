// The INPUT of the commands on species trees and networks: a table of concordance factors, or what `phylo cf` takes.
import { totalmem } from "node:os";
import { getHeapStatistics } from "node:v8";
import { type GeneSet, type QuartetTable, quartetTable, sampleQuartets } from "@phylo/coalescent";
import { type ConcordanceAnalysisOptions, compileConcordance } from "@phylo/concordance";
import type { CfRow } from "@phylo/io/node";
import type { Phylogeny } from "@phylo/tree";
import { allRows, type GeneFlags, loadGenes, loadGeneTrees } from "../concordance/input";
import { analysisOptions, factorOptions, geneOptions } from "../concordance/options";
import type { ParameterSet } from "../frame/command";
import { CommandError } from "../frame/errors";
import { chooseSeed } from "../frame/standard";
import { readOptions } from "../input";
import { note } from "../output/notes";
import { progressBar } from "../output/progress";

export const quartetsArgument = {
  type: "input",
  repeat: true,
  placeholder: "INPUT",
  help: "A table of concordance factors, or gene trees or anything else that phylo cf takes",
} as const;

export const quartetOptions = {
  species: factorOptions.species,
  taxa: { type: "list", help: "Use only these taxa" },
  ...geneOptions,
} as const satisfies ParameterSet;

export const sampleOption = {
  sample: { type: "integer", min: 1, placeholder: "N", help: "Use a random sample of N quartets, for many taxa" },
} as const satisfies ParameterSet;

type QuartetFlags = GeneFlags & { sample?: number; keptSeed?: number };

/** While rows are read or computed, and in each thread of a search. */
const BYTES_A_ROW = 700;
const BYTES_A_QUARTET_IN_A_THREAD = 100;

/** Refuses more quartets than fit in memory, before any is computed. */
export function checkRoom(quartets: number, { threads }: { threads: number }): void {
  const machine = Math.min(totalmem(), process.constrainedMemory?.() || Infinity);
  const needed = quartets * (BYTES_A_ROW + threads * BYTES_A_QUARTET_IN_A_THREAD);
  if (needed < machine / 2 && quartets * BYTES_A_ROW < getHeapStatistics().heap_size_limit / 2) return;
  throw new CommandError(
    `${quartets.toLocaleString("en-US")} quartets would take about ${Math.ceil(needed / 1e9)} GB, which is too much ` +
      "memory. Give --sample N to use a random sample of them, as in --sample 50000, or choose fewer taxa with --taxa.",
  );
}

const chosenTaxa = async (args: GeneFlags) => analysisOptions(args, await readOptions(args));

const tableOf = (rows: CfRow[], { species, taxa }: ConcordanceAnalysisOptions): QuartetTable =>
  quartetTable(rows, { species, taxa, onNote: note });

/** A finished table, or the genes from which one can be computed. */
export async function loadTableOrGenes(inputs: readonly string[], args: GeneFlags) {
  const chosen = await chosenTaxa(args);
  const data = await loadGenes(inputs, { ...args, onTable: () => {} }, chosen);
  return "rows" in data ? tableOf(data.rows, chosen) : (data satisfies GeneSet);
}

/** The concordance factors of the input, or of a sample of its quartets. A caller that has a seed passes it in `args`. */
export async function loadQuartets(inputs: readonly string[], args: QuartetFlags): Promise<QuartetTable> {
  const data = await loadTableOrGenes(inputs, args);
  const isTable = "factors" in data;
  const total = isTable ? data.genes.length : data.quartetCount;
  const count = Math.min(args.sample ?? Infinity, total);
  checkRoom(count, args);
  if (count === total) return isTable ? data : quartetTable(await allRows(data, args), { onNote: note });
  const options = { count, seed: chooseSeed(args), onNote: note, onProgress: progressBar("Quartets") };
  return sampleQuartets(isTable ? data : compileConcordance(data.genes, data.options), options);
}

/** A finished table, or the trees of each gene, with the species of their tips. */
export async function loadTableOrTrees(inputs: readonly string[], args: GeneFlags) {
  let rows: CfRow[] | undefined;
  const genes: (readonly Phylogeny[])[] = [];
  const onTable = (read: CfRow[]) => {
    rows = read;
  };
  for await (const { trees } of loadGeneTrees(inputs, { ...args, onTable })) genes.push(trees);
  const chosen = await chosenTaxa(args);
  return rows ? tableOf(rows, chosen) : { genes, species: chosen.species };
}
