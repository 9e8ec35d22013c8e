import { availableParallelism } from "node:os";
import { mapTasks } from "@phylo/numeric/node";
import type { Alignment } from "@phylo/sequence";
import { type Phylogeny, type PhylogenyParts, plainPhylogeny } from "@phylo/tree";
import { LikelihoodError } from "./errors";
import { SequenceLikelihood } from "./likelihood";
import { evaluateBatch, type Outcome, type TreeTaskOptions, treeWorker } from "./node/task";

export * from "./index";
export type { TreeTaskOptions };

/** The model, what to compute, and where. */
export interface TreeLikelihoodsOptions extends TreeTaskOptions {
  /** Default: all cores. The results do not depend on it. */
  threads?: number;
  /** Receives each remark once. */
  onNote?: (note: string) => void;
  /** `total` is Infinity unless the trees are an array. */
  onProgress?: (done: number, total: number) => void;
}

/** One tree's result. The optional parts are there when they were asked for. */
export interface TreeLikelihood {
  /** With `optimize`, it has the new lengths. */
  tree: Phylogeny;
  logLikelihood: number;
  converged?: boolean;
  gradient?: Float64Array;
  siteLogLikelihoods?: Float64Array;
}

/** Threads start only when the work has lasted about as long as starting them does. */
const INLINE_MILLISECONDS = 150;
const BATCH_MILLISECONDS = 20;

/**
 * The likelihood of an alignment on each of many trees, in their order, across worker threads. Trees are taken only as
 * they are needed.
 *
 * @example
 * const alignment = new Alignment(["AC", "AG"], { labels: ["a", "b"] });
 * const results = treeLikelihoods(alignment, readTrees(new Blob(["(a:99,b:99); (a:0.1,b:0.1);"])));
 * (await results.next()).value.logLikelihood; // -5.545
 */
export async function* treeLikelihoods(
  alignment: Alignment,
  trees: Iterable<Phylogeny> | AsyncIterable<Phylogeny>,
  { threads = availableParallelism(), onNote, onProgress, ...options }: TreeLikelihoodsOptions = {},
): AsyncGenerator<TreeLikelihood, void> {
  if (!(Number.isInteger(threads) && threads >= 1))
    throw new LikelihoodError("Give a whole number of threads, from 1.");
  const likelihood = new SequenceLikelihood(alignment, options);
  const noted = new Set<string>();
  let done = 0;

  function* resultsOf(batch: Phylogeny[], { values, notes, failure }: Outcome): Generator<TreeLikelihood, void> {
    for (const note of notes) if (noted.size < noted.add(note).size) onNote?.(note);
    for (const [index, { length, ...value }] of values.entries()) {
      done++;
      onProgress?.(done, Array.isArray(trees) ? trees.length : Infinity);
      yield { tree: length ? batch[index].with({ length }) : batch[index], ...value };
    }
    if (!failure) return;
    const isAlone = Array.isArray(trees) && trees.length === 1;
    const message = isAlone ? failure.message : `Tree ${done + 1}: ${failure.message}`;
    throw failure.isExpected ? new LikelihoodError(message) : new Error(message);
  }

  const source = (async function* () {
    yield* trees;
  })();
  try {
    let inlineTime = 0;
    while (threads === 1 || inlineTime < INLINE_MILLISECONDS) {
      const next = await source.next();
      if (next.done) return;
      const start = performance.now();
      const outcome = evaluateBatch(likelihood, [next.value], options);
      inlineTime += performance.now() - start;
      yield* resultsOf([next.value], outcome);
    }

    const batchSize = Math.ceil((BATCH_MILLISECONDS * done) / inlineTime);
    const sent: Phylogeny[][] = [];
    const send = (batch: Phylogeny[]): PhylogenyParts[] => {
      sent.push(batch);
      return batch.map(plainPhylogeny);
    };
    async function* tasks() {
      const batch: Phylogeny[] = [];
      for await (const tree of source) if (batch.push(tree) === batchSize) yield send(batch.splice(0));
      if (batch.length > 0) yield send(batch);
    }
    const rows = alignment.sequences.map(({ id, description, bytes }) => ({
      id,
      description,
      bytes: Uint8Array.from(bytes),
    }));
    for await (const outcome of mapTasks(treeWorker, { rows, options }, tasks(), { threads, onNote })) {
      yield* resultsOf(sent.shift() ?? [], outcome);
    }
  } finally {
    await source.return();
  }
}
