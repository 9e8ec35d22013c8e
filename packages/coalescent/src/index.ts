export { calibrateNetwork, type NetworkCalibration, type NetworkCalibrationOptions } from "./calibrate/calibrate";
export { CoalescentError } from "./errors";
export type { EdgeValues } from "./expected/compile";
export type { Gene } from "./genes";
export type { UnidentifiedValue } from "./identify";
export type { RootingConflict } from "./root";
export {
  expectedFactors,
  type NetworkScore,
  type ScoreNetworkOptions,
  scoreNetwork,
} from "./score";
export type { SearchRun } from "./search/run";
export { compileNetworkSearch, type NetworkSearch, type NetworkSearchOptions, searchNetworks } from "./search/search";
export type { FoundHybrid, FoundNetwork, HybridPlacement } from "./search/summary";
export { type SimulateGeneTreesOptions, simulateGeneTrees } from "./simulate";
export {
  type AlternativeSupports,
  type SpeciesTree,
  type SpeciesTreeOptions,
  speciesTree,
} from "./species-tree/species-tree";
export { compileNetworkBootstrap, type NetworkBootstrap, type NetworkBootstrapOptions } from "./support/bootstrap";
export type { GeneSet } from "./support/resample";
export {
  type NetworkSupport,
  networkSupport,
  type SupportedClade,
  type SupportedHybrid,
  type SupportedHybridClade,
  type SupportedSister,
} from "./support/summary";
export { quartetTable } from "./table/build";
export type { QuartetTableOptions } from "./table/names";
export { type SampleQuartetsOptions, sampleQuartets } from "./table/sample";
export type { NoteOptions, QuartetRow, QuartetTable } from "./table/table";
export type { OutlyingTaxa } from "./ticr/outlying";
export { type TicrTest, type TicrTestOptions, ticrTest } from "./ticr/ticr-test";
