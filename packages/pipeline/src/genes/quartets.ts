// Spreads the computing of quartets over threads.
import { availableParallelism } from "node:os";
import type { GeneSummary } from "@phylo/concordance";
import type { CfRow } from "@phylo/io/node";
import { mapTasks } from "@phylo/numeric/node";
import { wrongCall } from "../errors";
import type { RunObserver } from "../observer";
import quartetWorker from "../workers/quartets";
import type { GeneData } from "./read";
import { shardRange } from "./taxa";

/** Options of `quartetRows`. */
export interface QuartetRowsOptions extends RunObserver {
  /** Gives only this one of so many equal parts of the table, counted from 0. With as many parts as rows, it is one row. */
  shard?: { index: number; count: number };
  /** Default: one for each core. */
  threads?: number;
}

/** Of pairs of a gene and a quartet. */
const PAIRS_A_SECOND = 4e5;
const PAIRS_A_TASK = 1e5;

/** The same genes in memory that threads share instead of copying. */
function inSharedMemory(genes: GeneSummary[]): GeneSummary[] {
  const padded = (array: ArrayBufferView) => 8 * Math.ceil(array.byteLength / 8);
  const memory = new SharedArrayBuffer(
    genes.reduce((sum, gene) => sum + padded(gene.weights) + padded(gene.branches), 0),
  );
  let offset = 0;
  return genes.map((gene) => {
    const weights = new Float64Array(memory, offset, gene.weights.length);
    offset += padded(weights);
    const { length } = gene.branches;
    const branches =
      gene.branches instanceof Uint8Array
        ? new Uint8Array(memory, offset, length)
        : new Uint16Array(memory, offset, length);
    offset += padded(branches);
    weights.set(gene.weights);
    branches.set(gene.branches);
    return { ...gene, weights, branches };
  });
}

/**
 * The table of concordance factors, in order and in batches of rows. A quartet that no gene has is among them, with NaN
 * for its factors.
 *
 * @example
 * const rows = [];
 * for await (const batch of quartetRows(await readGenes("genetrees.nwk"))) rows.push(...batch);
 * rows.length; // 15
 */
export async function* quartetRows(data: GeneData, options: QuartetRowsOptions = {}): AsyncGenerator<CfRow[], void> {
  const {
    shard: { index, count } = { index: 0, count: 1 },
    threads = availableParallelism(),
    onNote,
    signal,
  } = options;
  if (![index, count].every(Number.isSafeInteger) || index < 0 || index >= count) {
    throw wrongCall(`There is no shard ${index}, counted from 0, among ${count}.`);
  }
  const [start, end] = shardRange(data.quartetCount, index, count);
  if ("rows" in data) return yield data.rows.slice(start, end);
  const { genes } = data;
  const step = Math.ceil(Math.min(PAIRS_A_TASK / genes.length, 2000));
  function* ranges(): Generator<[number, number]> {
    for (let first = start; first < end; first += step) yield [first, Math.min(first + step, end)];
  }
  const total = end - start;
  const onProgress = (done: number) =>
    options.onProgress?.({ stage: "Quartets", done: Math.min(done * step, total), total });
  const estimatedSeconds = (total * genes.length) / PAIRS_A_SECOND;
  const pool = { threads: Math.min(threads, Math.ceil(total / step)), estimatedSeconds, onProgress, onNote, signal };
  const shared = { genes: pool.threads > 1 ? inSharedMemory(genes) : genes, options: data.options };
  onProgress(0);
  yield* mapTasks(quartetWorker, shared, ranges(), pool);
}
