// Reads the trees of one gene.
import { readFileSync } from "node:fs";
import { ConcordanceError, type GeneSummary, type PooledRuns, poolRuns, summarizeGene } from "@phylo/concordance";
import { parseMbsum, type ReadTreesOptions, readBytes, readTrees } from "@phylo/io/node";
import { burninTrees, type Phylogeny } from "@phylo/tree";
import { PipelineError } from "../errors";
import { decodeStart, readStart } from "./head";
import type { GeneSource } from "./sources";

export interface LoadedGene {
  summary: GeneSummary;
  /** The taxa in the order of the gene's translate table, if it has one. */
  order: readonly string[];
  /** How many trees it rests on. */
  trees: number;
  splitDeviation: number;
}

export const DEFAULT_BURNIN = 0.25;
/** MrBayes's manual calls runs that differ by more than this less than adequate. */
export const DOUBTFUL_ASDSF = 0.05;

type RunFile = { name: string; path: string };

const TRANSLATE_BYTES = 2 ** 18;
/** Opening a stream takes longer than reading a file of this size whole. */
const SMALL_FILE = 2 ** 20;

/** Puts the place in front of what the library has against a gene. */
function placed(error: unknown, place: string): unknown {
  return error instanceof ConcordanceError ? new PipelineError(`${place}: ${error.message}`, { cause: error }) : error;
}

/** The taxa of a Nexus file's translate table, if it names just those of the tree. Only their order depends on it. */
async function translateOrder(
  path: string,
  tree: Phylogeny,
  { encoding }: ReadTreesOptions,
): Promise<readonly string[]> {
  const head = decodeStart(await readStart(path, TRANSLATE_BYTES), encoding);
  try {
    const { taxa } = parseMbsum(/\btranslate\s[^;]*;/i.exec(head)?.[0] ?? "");
    const listed = new Set(taxa);
    return taxa.length === tree.tipCount && tree.tipLabels().every((tip) => listed.has(tip)) ? taxa : [];
  } catch {
    return [];
  }
}

/** The pooled topologies of a gene's runs, which may still be being written. */
export async function readRuns(
  files: readonly RunFile[],
  burnin: number,
  options: ReadTreesOptions,
): Promise<PooledRuns & { taxa: readonly string[] }> {
  let current = files[0];
  function* runs() {
    for (current of files) yield readTrees(current.path, { ...options, file: current.name, unfinished: true });
  }
  try {
    const pooled = await poolRuns(runs(), { burnin });
    if (pooled.trees.length === 0) throw new ConcordanceError("All its trees have the weight 0.");
    return { ...pooled, taxa: await translateOrder(files[0].path, pooled.trees[0], options) };
  } catch (error) {
    throw placed(error, current.name);
  }
}

function loaded(trees: readonly Phylogeny[], place: string, more: Partial<LoadedGene> = {}): LoadedGene {
  try {
    return { summary: summarizeGene(trees), order: [], trees: trees.length, splitDeviation: Number.NaN, ...more };
  } catch (error) {
    throw placed(error, place);
  }
}

/** The gene of a source, or its genes if each tree is one. */
export async function loadGenes(source: GeneSource, burnin: number, options: ReadTreesOptions): Promise<LoadedGene[]> {
  const [{ name, path, size }] = source.files;
  const named = { ...options, file: name };
  const input = size < SMALL_FILE ? readFileSync(path) : path;
  if (source.kind === "mbsum") {
    const { taxa, trees } = parseMbsum(await readBytes(input, named), named);
    return [loaded(trees, name, { order: taxa })];
  }
  if (source.kind === "runs") {
    const { taxa, trees, splitDeviation } = await readRuns(source.files, burnin, options);
    return [loaded(trees, name, { order: taxa, splitDeviation })];
  }
  if (source.kind === "sample") return [loaded(await readTrees(input, named).toArray(), name)];
  const genes: LoadedGene[] = [];
  for await (const tree of readTrees(input, named)) genes.push(loaded([tree], `${name}, tree ${genes.length + 1}`));
  if (genes.length === 0) throw new PipelineError(`${name}: There are no trees in it.`);
  return genes;
}

/** The trees of each gene of a source, as they stand in its files, without the burn-in of runs. */
export async function* loadTrees(
  source: GeneSource,
  burnin: number,
  options: ReadTreesOptions,
): AsyncGenerator<{ name: string; trees: readonly Phylogeny[] }> {
  const [{ name, path }] = source.files;
  const named = { ...options, file: name };
  if (source.kind === "mbsum") return yield { name, trees: parseMbsum(await readBytes(path, named), named).trees };
  if (source.kind === "sample") return yield { name, trees: await readTrees(path, named).toArray() };
  if (source.kind === "genes") {
    let count = 0;
    for await (const tree of readTrees(path, named)) yield { name: `${name}, tree ${++count}`, trees: [tree] };
    return;
  }
  const runs: Phylogeny[][] = [];
  for (const file of source.files) {
    const run = await readTrees(file.path, { ...options, file: file.name, unfinished: true }).toArray();
    const kept = run.slice(burninTrees(burnin, run.length));
    if (kept.length === 0)
      throw new PipelineError(`${file.name}: None of its ${run.length} trees is left. Lower the burn-in.`);
    runs.push(kept);
  }
  yield { name, trees: runs.flat() };
}
