// The jobs that follow the genes: shards of quartets, then the table. They learn how the genes ended from the folder.
import { readFileSync } from "node:fs";
import { type ConcordanceAnalysisOptions, compileConcordance } from "@phylo/concordance";
import { formatCfTable, formatCsvRow, parseCfTable } from "@phylo/io/node";
import { writeWhole } from "../disk";
import { PipelineError } from "../errors";
import { type LoadedGene, loadGenes } from "../genes/samples";
import { shardRange, withTaxonOrder } from "../genes/taxa";
import { fingerprint } from "../runner/encoding";
import { readRecord } from "../runner/store";
import { layout, writeResult } from "./folder";
import type { GeneResult } from "./gene";
import type { Gene } from "./prepare";

export interface TableSettings {
  folder: string;
  /** Each with the key of its job, if it has one. */
  genes: (Pick<Gene, "id" | "problem"> & { key?: string })[];
  maxAsdsf: number | undefined;
  options: ConcordanceAnalysisOptions;
}

export interface GeneOutcome extends Partial<GeneResult> {
  id: string;
  status: "used" | "unconverged" | "skipped" | "failed";
  message?: string;
}

export interface ShardResult {
  index: number;
  hash: string;
  quartets: number;
}

export interface TableTask {
  table: string;
  /** The keys of their jobs. */
  shards: string[];
  emptyQuartets: boolean;
}

export interface TableResult {
  hash: string;
  /** How many rows it has. */
  quartets: number;
  /** How many quartets no gene has. */
  empty: number;
}

function geneOutcomes({ folder, genes, maxAsdsf = Infinity }: TableSettings): GeneOutcome[] {
  return genes.map(({ id, key, problem }): GeneOutcome => {
    if (problem) return { id, ...problem };
    const { result, failure } = readRecord<GeneResult>(folder, "genes", key ?? "") ?? {};
    if (!result) return { id, status: "failed", message: failure ?? "Its job did not finish." };
    if (result.isUninformative)
      return { ...result, status: "used", message: "It has no informative site, so it says nothing." };
    return { ...result, status: result.asdsf > maxAsdsf ? "unconverged" : "used" };
  });
}

/** Reads the summaries once, and returns the job that writes one shard. */
export async function shardWriter(settings: TableSettings & { shards: number }) {
  const paths = layout(settings.folder);
  const genes: LoadedGene[] = [];
  for (const { id } of geneOutcomes(settings).filter(({ status }) => status === "used")) {
    const path = paths.summary(id);
    genes.push(...(await loadGenes({ name: id, kind: "mbsum", files: [{ name: path, path, size: 0 }] }, 0, {})));
  }
  if (genes.length === 0) throw new PipelineError("No gene is left to use.");
  const summaries = genes.map(({ summary }) => summary);
  const analysis = compileConcordance(summaries, withTaxonOrder(settings.options, genes));
  return (index: number): ShardResult => {
    const [start, end] = shardRange(analysis.quartetCount, index, settings.shards);
    const text = formatCfTable(analysis.quartets(start, end), { header: false });
    writeWhole(paths.shard(index), text);
    return { index, hash: fingerprint(text), quartets: end - start };
  };
}

/** Writes genes.tsv, and the best trees if the program gave any. */
export function writeGeneReport(settings: TableSettings): GeneOutcome[] {
  const paths = layout(settings.folder);
  const outcomes = geneOutcomes(settings);
  const rows = outcomes.map(({ id, status, trees, asdsf, message = "" }) => [
    id,
    status,
    trees,
    asdsf,
    message.split("\n")[0].replace(/:$/, ""),
  ]);
  const lines = [["gene", "status", "trees", "asdsf", "message"], ...rows];
  writeResult(settings.folder, paths.report, lines.map((row) => formatCsvRow(row, { delimiter: "\t" })).join(""));
  const best = outcomes.flatMap(({ bestTree }) => (bestTree ? `${bestTree.trimEnd()}\n` : []));
  if (best.length > 0) writeResult(settings.folder, paths.bestTrees, best.join(""));
  return outcomes;
}

/** Joins the shards, which hold every quartet. */
export function writeTable(settings: TableSettings, { table, shards, emptyQuartets }: TableTask): TableResult {
  const { folder } = settings;
  writeGeneReport(settings);
  const header = formatCfTable([]);
  const parts = [Buffer.from(header)];
  let quartets = 0;
  let empty = 0;
  for (const [index, key] of shards.entries()) {
    const result = readRecord<ShardResult>(folder, "quartets", key)?.result;
    if (!result) throw new PipelineError(`Shard ${index + 1} of the quartets is missing.`);
    const shard = readFileSync(layout(folder).shard(index));
    const filled = shard.includes(",NA,0\n") && parseCfTable(header + shard).filter(({ genes }) => genes > 0);
    parts.push(filled && !emptyQuartets ? Buffer.from(formatCfTable(filled, { header: false })) : shard);
    quartets += result.quartets;
    if (filled) empty += result.quartets - filled.length;
  }
  const content = Buffer.concat(parts);
  writeResult(folder, table, content);
  return { hash: fingerprint(content), quartets: emptyQuartets ? quartets : quartets - empty, empty };
}
