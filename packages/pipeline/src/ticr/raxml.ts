import { PipelineError } from "../errors";
import { emptyLength, preparePhylip } from "./bootstrap";
import type { Engine, GeneInput, PreparedGene } from "./engine";

/** Debian has only the threaded builds, behind the script raxmlHPC, and those need two threads or more. */
const LEAST_THREADS = 2;

export const raxml: Engine = {
  title: "RAxML",
  // A node may lack the instructions of the machine that submits, so the builds that need more of them come later.
  programs: [
    ...["raxmlHPC-SSE3", "raxmlHPC", "raxmlHPC-AVX", "raxmlHPC-PTHREADS-SSE3", "raxmlHPC-PTHREADS", "raxml"],
    ...["raxmlHPC-PTHREADS-AVX", "raxmlHPC-AVX2", "raxmlHPC-PTHREADS-AVX2"],
  ],
  install: '"sudo apt install raxml" or "conda install -c bioconda raxml"',
  inputName: "gene.phy",
  cores: (path) => (/raxmlHPC-(SSE3|AVX2?)$/.test(path) ? 1 : LEAST_THREADS),
  samples: (names) => names.filter((name) => name === "RAxML_bootstrap.gene"),
  checkSamples: (samples) => (samples[0]?.length ? undefined : "left no bootstrap trees"),
  bestTree: "RAxML_bestTree.gene",
  // Branch lengths in the bootstrap trees.
  writingArgs: ["-k"],
  emptyLength,
};

const MODELS = new Map([
  ["dna", "GTRGAMMA"],
  ["rna", "GTRGAMMA"],
  ["protein", "PROTGAMMALG"],
]);

/** Rapid bootstraps and a search for the best tree, in one call. */
export function prepareForRaxml({ alignment, seed }: GeneInput, bootstraps = 100, chosen?: string): PreparedGene {
  const model = chosen ?? MODELS.get(alignment.alphabet);
  if (model === undefined) throw new PipelineError("It is not DNA, RNA or protein. Name RAxML's model with --model.");
  const options = {
    f: "a",
    m: model,
    N: bootstraps,
    x: seed,
    p: seed,
    T: LEAST_THREADS,
    s: raxml.inputName,
    n: "gene",
  };
  const args = Object.entries(options).flatMap(([flag, value]) => [`-${flag}`, String(value)]);
  return preparePhylip(alignment, args);
}
