// Reads genes, or finished tables, from all that `phylo cf` takes.
import { resolve } from "node:path";
import {
  type ConcordanceAnalysisOptions,
  compileConcordance,
  type GeneSummary,
  type PooledRuns,
} from "@phylo/concordance";
import { type CfRow, type FormatChoice, parseCfTable, readBytes } from "@phylo/io/node";
import { mapTasks } from "@phylo/numeric/node";
import type { Phylogeny } from "@phylo/tree";
import { PipelineError, wrongCall } from "../errors";
import { listSome, type RunObserver, warn } from "../observer";
import geneWorker from "../workers/genes";
import { FileFinder, type FoundFile } from "./files";
import { DEFAULT_BURNIN, DOUBTFUL_ASDSF, type LoadedGene, loadTrees, readRuns } from "./samples";
import { BY_PRODUCTS, findGenes, type GeneSource } from "./sources";
import { analysisOptionsOf, checkNames, withTaxonOrder } from "./taxa";

/** How files of genes are read. */
export interface GeneFileOptions extends RunObserver, Pick<FormatChoice, "encoding" | "limits" | "format"> {
  /** What to drop from each of MrBayes's runs: a number of trees or, below 1, a share. Default 0.25. */
  burnin?: number;
  /** What one gene is in files of trees. Default: each tree of a single file, or each of several files. */
  genePer?: "tree" | "file";
  /** Told the paths of the files that are about to be read. */
  onFiles?: (paths: string[]) => void;
}

/** Options of `readGenes`. */
export interface ReadGenesOptions extends GeneFileOptions, ConcordanceAnalysisOptions {
  /** Leaves out the genes whose runs differ by a larger average standard deviation of split frequencies. */
  maxAsdsf?: number;
  /** Default: one for each core. */
  threads?: number;
}

/** Genes with the options of their analysis, as `compileConcordance` takes them, or else the rows of finished tables. */
export type GeneData = { quartetCount: number } & (
  | { genes: GeneSummary[]; options: ConcordanceAnalysisOptions }
  | { rows: CfRow[] }
);

const BYTES_A_SECOND = 2e7;
const MOST_NOTES = 5;

async function locateGenes(inputs: string | readonly string[], finder: FileFinder, options: GeneFileOptions) {
  const found = await findGenes([inputs].flat(), finder, options);
  const { sources, tables } = found;
  options.onFiles?.([...tables, ...sources.flatMap(({ files }) => files)].map(({ path }) => path));
  if (sources.some(({ kind }) => kind === "runs") && options.burnin === undefined) {
    options.onNote?.("The first 25% of each run is dropped. Set that with --burnin.");
  }
  return found;
}

/** Reads the sources on threads, and tells how their files were understood. */
async function summarize(sources: GeneSource[], options: ReadGenesOptions): Promise<LoadedGene[]> {
  const { threads, burnin = DEFAULT_BURNIN, maxAsdsf, encoding, limits, format, onNote, signal } = options;
  const bytes = sources.flatMap(({ files }) => files).reduce((sum, { size }) => sum + size, 0);
  const onProgress = (done: number, total: number) => options.onProgress?.({ stage: "Reading genes", done, total });
  const pool = { threads, estimatedSeconds: bytes / BYTES_A_SECOND, onProgress, onNote, signal };
  const genes: LoadedGene[] = [];
  const doubtful: string[] = [];
  let notes = 0;
  let index = 0;
  onProgress(0, sources.length);
  for await (const result of mapTasks(geneWorker, { burnin, encoding, limits, format }, sources, pool)) {
    const { name, kind } = sources[index++];
    for (const text of result.notes) if (notes++ < MOST_NOTES) onNote?.(text);
    if (kind === "genes") onNote?.(`Each of the ${result.genes.length} trees in ${name} is taken as one gene.`);
    for (const gene of result.genes) {
      const isDoubtful = gene.splitDeviation > (maxAsdsf ?? DOUBTFUL_ASDSF);
      if (isDoubtful) doubtful.push(name);
      if (!isDoubtful || maxAsdsf === undefined) genes.push(gene);
    }
  }
  if (notes > MOST_NOTES) onNote?.(`${notes - MOST_NOTES} more notes on files are not shown.`);
  const has = (kind: GeneSource["kind"]) => sources.some((source) => source.kind === kind);
  if (has("sample") && genes.some(({ trees }) => trees > 1)) {
    onNote?.("Each file of trees is taken as a sample for one gene. If each tree is a gene, give --gene-per tree.");
  }
  if (!has("runs") && (options.burnin ?? maxAsdsf) !== undefined) {
    warn(options, "--burnin and --max-asdsf apply to MrBayes's .t files, and there are none.");
  }
  if (doubtful.length > 0) {
    const outcome =
      maxAsdsf === undefined ? "Run them longer, or leave them out with --max-asdsf" : "They are left out";
    warn(
      options,
      `The runs of ${listSome(doubtful)} differ by an ASDSF above ${maxAsdsf ?? DOUBTFUL_ASDSF}. ${outcome}.`,
    );
  }
  return genes;
}

async function readTables(tables: FoundFile[], options: ReadGenesOptions): Promise<CfRow[]> {
  const { alpha, level, genomeWide, taxa, species } = analysisOptionsOf(options);
  if (alpha !== 1 || level !== 0.95 || genomeWide || taxa || species) {
    throw wrongCall(`${tables[0].name} is a finished table. To change its analysis, give the genes.`);
  }
  const parts: CfRow[][] = [];
  for (const { name: file, path } of tables) {
    parts.push(parseCfTable(await readBytes(path, { ...options, file }), { ...options, file }));
  }
  return parts.flat();
}

/**
 * Reads mbsum files, MrBayes's runs, gene trees or tables of concordance factors, from files, folders and tarballs, or
 * from standard input for "-".
 *
 * @throws PipelineError if there are no genes, or one is given twice; ParseError for a damaged file.
 * @example
 * (await readGenes("genetrees.nwk")).quartetCount; // 15
 */
export async function readGenes(inputs: string | readonly string[], options: ReadGenesOptions = {}): Promise<GeneData> {
  const finder = new FileFinder(options, BY_PRODUCTS);
  try {
    const { sources, tables } = await locateGenes(inputs, finder, options);
    if (tables.length > 0) {
      const rows = await readTables(tables, options);
      return { rows, quartetCount: rows.length };
    }
    const loaded = await summarize(sources, options);
    const genes = loaded.map(({ summary }) => summary);
    checkNames(options, new Set(genes.flatMap(({ taxa }) => taxa)), options);
    const ordered = withTaxonOrder(analysisOptionsOf(options), loaded);
    return { genes, options: ordered, quartetCount: compileConcordance(genes, ordered).quartetCount };
  } finally {
    finder.close();
  }
}

/**
 * The trees of the genes that `readGenes` finds, one gene at a time, with their branch lengths and without the burn-in
 * of runs. Those of an mbsum file are topologies, each with its count as its "weight" metadata.
 *
 * @throws PipelineError for a table of concordance factors, which holds no trees.
 * @example
 * for await (const { trees } of readGeneTrees("genetrees.nwk")) {
 *   trees.length; // 1
 * }
 */
export async function* readGeneTrees(
  inputs: string | readonly string[],
  options: GeneFileOptions = {},
): AsyncGenerator<{ name: string; trees: readonly Phylogeny[] }, void> {
  const { burnin = DEFAULT_BURNIN, encoding, limits, format, onNote } = options;
  const finder = new FileFinder(options, BY_PRODUCTS);
  try {
    const { sources, tables } = await locateGenes(inputs, finder, options);
    if (tables.length > 0) throw new PipelineError(`${tables[0].name} is a table of factors. Give the gene trees.`);
    for (const [done, source] of sources.entries()) {
      options.signal?.throwIfAborted();
      options.onProgress?.({ stage: "Reading genes", done, total: sources.length });
      yield* loadTrees(source, burnin, { encoding, limits, format, onNote });
    }
    options.onProgress?.({ stage: "Reading genes", done: sources.length, total: sources.length });
  } finally {
    finder.close();
  }
}

/**
 * Counts the topologies in the runs of one gene, which may still be going, as mbsum does. The default burn-in is 0.
 * `taxa` has the order of the translate table, if there is one.
 *
 * @throws PipelineError for a folder, an archive or a file that is given twice.
 * @example
 * (await readGeneRuns(["genetrees.nwk"], { burnin: 1 })).kept.length; // 1
 */
export async function readGeneRuns(
  inputs: readonly string[],
  options: Omit<GeneFileOptions, "genePer" | "onFiles"> = {},
): Promise<PooledRuns & { taxa: readonly string[] }> {
  const finder = new FileFinder(options, /^$/);
  const files: FoundFile[] = [];
  try {
    for (const input of inputs) {
      const found = await finder.find(input);
      if (found.isContainer)
        throw wrongCall(`${input} is a folder or archive. Name one gene's .t files, or use "phylo cf".`);
      if (files.some(({ path }) => resolve(path) === resolve(found.files[0].path))) {
        throw wrongCall(`${input} is given twice, and would count twice.`);
      }
      files.push(found.files[0]);
    }
    const { burnin = 0, encoding, limits, format, onNote } = options;
    return await readRuns(files, burnin, { encoding, limits, format, onNote });
  } finally {
    finder.close();
  }
}
