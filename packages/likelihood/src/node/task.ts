import { defineWorker } from "@phylo/numeric/node";
import { Alignment, Sequence } from "@phylo/sequence";
import { buildPhylogeny, type Phylogeny, type PhylogenyParts } from "@phylo/tree";
import { SequenceLikelihood, type SequenceLikelihoodOptions } from "../likelihood";

/** The model, and what to compute for each tree beside its log-likelihood. */
export interface TreeTaskOptions extends SequenceLikelihoodOptions {
  /** Estimate the branch lengths first. */
  optimize?: boolean;
  gradient?: boolean;
  /** Give the log-likelihood of each site. */
  sites?: boolean;
}

/** What a worker starts with. */
interface WorkerSetup {
  rows: { id: string; description: string; bytes: Uint8Array }[];
  options: TreeTaskOptions;
}

export interface Values {
  logLikelihood: number;
  length?: Float64Array;
  converged?: boolean;
  gradient?: Float64Array;
  siteLogLikelihoods?: Float64Array;
}

/** The values of a batch up to the first tree that failed, if one did. */
export interface Outcome {
  values: Values[];
  notes: string[];
  failure?: { message: string; isExpected: boolean };
}

function evaluate(likelihood: SequenceLikelihood, given: Phylogeny, options: TreeTaskOptions): Values {
  const optimum = options.optimize ? likelihood.optimize(given) : undefined;
  const tree = optimum?.tree ?? given;
  return {
    ...(options.gradient ? likelihood.gradient(tree) : { logLikelihood: likelihood.logLikelihood(tree) }),
    ...(optimum && { length: tree.length, converged: optimum.converged }),
    ...(options.sites && { siteLogLikelihoods: likelihood.siteLogLikelihoods(tree) }),
  };
}

export function evaluateBatch(likelihood: SequenceLikelihood, trees: Phylogeny[], options: TreeTaskOptions): Outcome {
  const values: Values[] = [];
  try {
    for (const tree of trees) values.push(evaluate(likelihood, tree, options));
    return { values, notes: likelihood.notes.slice() };
  } catch (error) {
    const { message, name } = error as Error;
    return { values, notes: likelihood.notes.slice(), failure: { message, isExpected: name === "LikelihoodError" } };
  }
}

/** The build puts this file in a chunk beside the folder of the worker's. A bundle may have no URL. */
const workerFile = import.meta.url ? new URL("node/worker.js", import.meta.url) : "";

export const treeWorker = defineWorker(workerFile, ({ rows, options }: WorkerSetup) => {
  const alignment = new Alignment(rows.map(({ bytes, ...header }) => new Sequence(bytes, header)));
  const likelihood = new SequenceLikelihood(alignment, options);
  return (batch: PhylogenyParts[]) =>
    evaluateBatch(
      likelihood,
      batch.map((parts) => buildPhylogeny(parts)),
      options,
    );
});
