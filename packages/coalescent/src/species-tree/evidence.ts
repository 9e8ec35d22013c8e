import type { Topology } from "./topology";

/** The quartets around an inner edge: those with one taxon on each of the four sides that meet there. */
export interface EdgeQuartets {
  /** The weight of those that agree with the edge, then of the two alternatives. */
  weights: number[];
  /** How many genes stand behind them; NaN if that is not known. */
  genes: number;
}

/** What the search asks of its data, be they a table or gene trees. */
export interface QuartetEvidence {
  readonly taxa: readonly string[];
  /** The weight of all resolved quartets. */
  readonly total: number;
  /** Roughly how many steps one look at all neighbours of a tree takes. */
  readonly cost: number;
  /** Square and symmetric, to build a first tree from; NaN for two taxa that are never seen together. */
  distances(): Float64Array;
  /** Rearranges the tree for the better, or returns false if it finds no way to. */
  improve(topology: Topology): boolean;
  /** The weight of the quartets that agree with the tree. */
  score(topology: Topology): number;
  /** For the inner edges of these darts. */
  around(topology: Topology, darts: readonly number[]): EdgeQuartets[];
}

/** A gain below this share of the weight at stake may be rounding error. */
export const LEAST_GAIN = 1e-12;
