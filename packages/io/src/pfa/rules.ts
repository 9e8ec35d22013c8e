// The elements and attributes in a configuration of PhylogeneticFactorAnalysis.jl.

/** The options of `@phylo/factor-analysis` that a configuration can set. Their ranges are checked there. */
export interface PfaConfigOptions {
  factors?: number[];
  /** Positions among the traits, from 0. */
  discrete?: number[];
  standardize?: boolean;
  prior?: "iid" | "shrinkage";
  constraint?: "orthogonal" | "upperTriangular" | "hybrid";
  shrinkageStrength?: number[];
  forceDescendingScales?: boolean;
  scaleSpacing?: number;
  folds?: number;
  selectionStatistic?: "CLPD" | "MSE";
  selectionChainLength?: number;
  selectionBurnin?: number;
  chainLength?: number;
  burnin?: number;
  sampleEvery?: number;
  partitionSeed?: number;
  mcmcSeed?: number;
}

export type Kind = "text" | "switch" | "number" | "numbers" | "statistics" | readonly string[];
export type Target = keyof PfaConfigOptions | "name" | "directory" | "overwrite" | "tree" | "table";
/** Where a value goes, or why it is passed over. */
export type Field = readonly [target: Target | { unused: string }, kind: Kind];

export interface ElementRule {
  attributes?: Record<string, Field>;
  children?: Record<string, ElementRule>;
  text?: Field;
  prior?: PfaConfigOptions["prior"];
}

const FORCE_SELECTION: Field = [{ unused: "several candidates are always compared, and a single one never" }, "switch"];
const PLOT_FILE: Field = [{ unused: "the plots show the names that the data have" }, "text"];

export const ROOT_NAME = "phylogeneticFactorAnalysis";
export const ROOT: ElementRule = {
  attributes: {
    name: ["name", "text"],
    directory: ["directory", "text"],
    partitionSeed: ["partitionSeed", "number"],
    mcmcSeed: ["mcmcSeed", "number"],
    overwrite: ["overwrite", "switch"],
    standardizeTraits: ["standardize", "switch"],
    forceModelSelection: FORCE_SELECTION,
    postprocessing: [
      { unused: "draws are rotated onto the constraint, and their signs and order are matched" },
      ["svd", "procrustes", "permutation"],
    ],
  },
  children: {
    data: {
      attributes: { traits: ["table", "text"], tree: ["tree", "text"], discreteIndices: ["discrete", "numbers"] },
    },
    iidPrior: { prior: "iid", attributes: { constraint: ["constraint", ["orthogonal", "upperTriangular", "hybrid"]] } },
    orthogonalShrinkagePrior: {
      prior: "shrinkage",
      attributes: {
        forceDescendingScales: ["forceDescendingScales", "switch"],
        scaleSpacing: ["scaleSpacing", "number"],
      },
    },
    modelSelection: {
      attributes: {
        repeats: ["folds", "number"],
        selectionStatistic: ["selectionStatistic", "statistics"],
        forceModelSelection: FORCE_SELECTION,
        burnin: ["selectionBurnin", "number"],
      },
      children: {
        nFactors: { text: ["factors", "numbers"] },
        shrinkageStrength: { text: ["shrinkageStrength", "numbers"] },
        mcmcOptions: {
          attributes: {
            chainLength: ["selectionChainLength", "number"],
            subsamplingFrequency: [{ unused: "cross-validation thins its draws by its own rule" }, "number"],
          },
        },
      },
    },
    mcmcOptions: {
      attributes: { chainLength: ["chainLength", "number"], subsamplingFrequency: ["sampleEvery", "number"] },
    },
    plotting: {
      attributes: {
        burnin: ["burnin", "number"],
        traitLabels: PLOT_FILE,
        labels: PLOT_FILE,
        taxonClassification: PLOT_FILE,
      },
    },
  },
};
