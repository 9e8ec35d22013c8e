export type { Adjacency } from "./adjacency";
export { type AsciiArtOptions, asciiArt } from "./ascii";
export { buildPhylogeny, type PhylogenyParts } from "./build";
export { RunBurnin } from "./consensus/burnin";
export { burninTrees, type ConsensusTreeOptions, consensusTree } from "./consensus/consensus";
export { SplitCounter, type SplitCounterOptions, type ThresholdOptions } from "./consensus/counter";
export { type ApeTree, treeFromApe, treeToApe } from "./convert/ape";
export { type StarTreeOptions, starTree, treeFromLinkage } from "./convert/clusters";
export { type JsonColumn, type JsonNumbers, type TreeJson, treeFromJson, treeToJson } from "./convert/json";
export {
  type NestedArrays,
  type NestedNode,
  type NestedTree,
  treeFromNested,
  treeToHierarchy,
  treeToNested,
} from "./convert/nested";
export { plainPhylogeny } from "./convert/parts";
export {
  type TaxonomyOptions,
  type TextLines,
  treeFromTaxdump,
  treeFromTaxonomy,
  treeToTaxonomy,
} from "./convert/taxonomy";
export { cladeSizes, observedNodeCounts } from "./counts";
export type { LabelSpans } from "./deferred-labels";
export { nodeDepths, nodeHeights, type PathOptions } from "./depths";
export { type BifurcateOptions, bifurcate } from "./edit/bifurcate";
export { type CollapseOptions, collapseEdges } from "./edit/collapse";
export type { RootingOptions } from "./edit/draft";
export { type LadderizeOptions, ladderize } from "./edit/ladderize";
export { dropTips, keepTips, subtree, suppressUnary } from "./edit/prune";
export type { TidyOptions } from "./edit/restrict";
export { type RootAtOptions, rootAt, rootAtMidpoint, rootByOutgroup, unroot } from "./edit/root";
export { type ShuffleTipsOptions, shuffleTips } from "./edit/shuffle";
export { type EdgeRef, type NodeValues, TreeEditor } from "./editor/editor";
export { TreeError } from "./errors";
export { type OutputLimit, requireTree } from "./guard";
export { historyFromSegments } from "./history/check";
export type { EdgeSegments, History, Segment } from "./history/history";
export { type HistoryFromLabelsOptions, historyFromLabels } from "./history/labels";
export { countChanges, timeInStates } from "./history/summary";
export { inheritances, inheritanceWarning } from "./inheritance";
export { type LcaIndex, lcaIndex } from "./lca";
export {
  type CladeOptions,
  diameter,
  type HeightOptions,
  isUltrametric,
  nodeDistance,
  nodeHeight,
  type TipPair,
  type TotalLengthOptions,
  totalLength,
  type UltrametricOptions,
} from "./measures";
export { describeNode, nodeNames } from "./names";
export { isTreeChild, type NetworkBlob, networkBlobs, networkLevel } from "./network/blobs";
export { type CovarianceOptions, covarianceMatrix, type NodeCovariance } from "./network/covariance";
export { type DisplayedTree, type DisplayedTreesOptions, displayedTrees } from "./network/displayed";
export { majorEdges, majorTree } from "./network/major";
export { type Columns, type Edge, type Node, type NodeRef, Phylogeny, type PhylogenyStorage } from "./phylogeny";
export { ancestors, isMonophyletic, lowestCommonAncestor, neighbors, pathBetween, siblings } from "./relatives";
export type { NodeRefs } from "./selection";
export { clades, splits, type TipSetOptions, type TipSets, tipSetLabels } from "./splits";
export { type TreeStats, treeStats } from "./stats";
export {
  edgeSupportFields,
  edgeSupports,
  type SupportOptions,
  supportsFromLabels,
  supportsToLabels,
} from "./supports/supports";
export {
  findNodes,
  levelorder,
  postorder,
  preAndPostorder,
  preorder,
  type TraversalOptions,
  tipsBelow,
} from "./traverse";
