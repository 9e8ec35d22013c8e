export { CoalescentError } from "./errors";
export type { EdgeValues } from "./expected/compile";
export { expectedFactors, type NetworkScore, type ScoreNetworkOptions, scoreNetwork } from "./score";
export { type SimulateGeneTreesOptions, simulateGeneTrees } from "./simulate";
export { type QuartetRow, type QuartetTableOptions, quartetTable } from "./table/build";
export type { NoteOptions, QuartetTable } from "./table/table";
