export { PipelineError } from "./errors";
export { type PfaRequest, readPfaConfig } from "./factors/config";
export type { PfaSummary, PlotFormat } from "./factors/results";
export { type PfaAnalysis, type PfaOutcome, runPfa } from "./factors/run";
export { type QuartetRowsOptions, quartetRows } from "./genes/quartets";
export {
  type GeneData,
  type GeneFileOptions,
  type ReadGenesOptions,
  readGeneRuns,
  readGenes,
  readGeneTrees,
} from "./genes/read";
export type { RunObserver, RunProgress } from "./observer";
export { localRunner } from "./runner/local";
export type { Runner, RunOptions } from "./runner/runner";
export { slurmRunner } from "./runner/slurm";
export type { SlurmOptions } from "./runner/slurm-options";
export { openTaskFolder, runTasks, type TaskSet } from "./tasks";
export type { TicrGene, TicrResult } from "./ticr/result";
export { runTicr, type TicrAnalysis } from "./ticr/run";
