import { emptyLength, preparePhylip } from "./bootstrap";
import type { Engine, GeneInput, PreparedGene } from "./engine";

/** IQ-TREE refuses fewer ultrafast replicates. */
const LEAST_ULTRAFAST = 1000;

export const iqtree: Engine = {
  title: "IQ-TREE",
  programs: ["iqtree2", "iqtree3", "iqtree"],
  install: '"sudo apt install iqtree" or "conda install -c bioconda iqtree"',
  inputName: "gene.phy",
  cores: () => 1,
  samples: (names) => names.filter((name) => name === "gene.ufboot" || name === "gene.boottrees"),
  checkSamples: (samples) => (samples[0]?.length ? undefined : "left no bootstrap trees"),
  bestTree: "gene.treefile",
  emptyLength,
  // It finds its checkpoint by itself. Standard replicates are added to a file, and one might then stand there twice.
  resumption: {
    hasCheckpoint: (names) => names.includes("gene.ckp.gz") && !names.includes("gene.boottrees"),
    input: (text) => text,
    isWhole: () => true,
  },
};

const SEQUENCE_TYPES = new Map([
  ["dna", "DNA"],
  ["rna", "DNA"],
  ["protein", "AA"],
]);

/** Ultrafast bootstraps, or standard ones if there are too few for that. Without a model, ModelFinder chooses one. */
export function prepareForIqTree(
  { alignment, seed }: GeneInput,
  bootstraps = LEAST_ULTRAFAST,
  model?: string,
): PreparedGene {
  const type = SEQUENCE_TYPES.get(alignment.alphabet);
  return preparePhylip(alignment, [
    ...["-s", iqtree.inputName, "-pre", "gene", "-nt", "1", "-seed", String(seed)],
    // It would leave identical sequences out of the bootstrap trees.
    "-keep-ident",
    ...(bootstraps >= LEAST_ULTRAFAST ? ["-bb", String(bootstraps), "-wbtl"] : ["-b", String(bootstraps)]),
    ...(type ? ["-st", type] : []),
    ...(model === undefined ? [] : ["-m", model]),
  ]);
}
