import { chiSquareUpperP } from "@phylo/numeric";
import { collapseEdges, type Phylogeny, starTree, suppressUnary, unroot } from "@phylo/tree";
import { CoalescentError } from "../errors";
import { expectedFactors } from "../score";
import { matchTaxa } from "../table/match";
import { type NoteOptions, type QuartetTable, quartetCount } from "../table/table";
import { classesOf, fitConcentration, logFactors, outlierP } from "./dirichlet";
import { type OutlyingTaxa, outlyingTaxa } from "./outlying";
import { stepwiseTree } from "./stepwise";

/** Options of `ticrTest`. */
export interface TicrTestOptions extends NoteOptions {
  /**
   * What to test: the tree or network as it is (the default), one population of all its taxa, or the tree with those of
   * its edges that a stepwise search keeps.
   */
  model?: "given" | "panmixia" | "stepwise";
}

/** What `ticrTest` finds. */
export interface TicrTest {
  /** The concentration of observed factors around expected ones, between 1 and 10⁶. */
  alpha: number;
  logPseudoLikelihood: number;
  /** Of `outliers` against `expectedOutliers`, with 3 degrees of freedom. */
  chiSquare: number;
  /** It takes the quartets as independent, which they are not, so it is too small. */
  p: number;
  /** How many quartets have a p-value up to 0.01, up to 0.05, up to 0.10, and above. */
  outliers: number[];
  expectedOutliers: number[];
  /** How many inner edges the input has, when it is unrooted, and how many of them were not collapsed. */
  edges: number;
  edgesKept: number;
  /** What was tested. */
  network: Phylogeny;
  /** The taxa of the quartets with p ≤ 0.01, the most frequent first, and the ten most frequent pairs. */
  outlyingTaxa: OutlyingTaxa[];
  outlyingPairs: OutlyingTaxa[];
  /** The quartets that lie in the network, with three expected factors and one p-value for each. */
  table: QuartetTable;
  expected: Float64Array;
  pValues: Float64Array;
}

const BIN_ENDS = [0.01, 0.05, 0.1, 1];
const BIN_SHARES = [0.01, 0.04, 0.05, 0.9];
/** The chi-square distribution needs about this many in each bin. */
const LEAST_EXPECTED = 5;

const unrooted = (network: Phylogeny) => unroot(suppressUnary(network));
const innerEdgeCount = (network: Phylogeny) => network.edgeCount - network.tipCount;

function testedNetwork(network: Phylogeny, table: QuartetTable, model: TicrTestOptions["model"]): Phylogeny {
  if (model === "panmixia") return starTree(network.tipLabels());
  if (model !== "stepwise") return network;
  if (!network.isTree) {
    throw new CoalescentError("The stepwise search needs a tree. Give the network's major tree, or test it as it is.");
  }
  // Refuses a tree that lacks a length.
  expectedFactors(network, table);
  return collapseEdges(stepwiseTree(unrooted(network), table), { maxLength: 0 });
}

function noteLimits(table: QuartetTable, { onNote }: NoteOptions): void {
  if (table.factors.some((factor, i) => factor === 0 && !(table.genes[Math.floor(i / 3)] > 0))) {
    onNote?.("Factors of 0 lower α, and so hide outliers. With a column ngenes, each would count as half a gene.");
  }
  if (BIN_SHARES[0] * quartetCount(table) < LEAST_EXPECTED) {
    onNote?.(`With only ${quartetCount(table)} quartets, the chi-square's p-value is rough.`);
  }
}

/**
 * The TICR test (Stenz et al. 2015) of whether the coalescent along a tree or network, with its lengths and γs as
 * given, explains the concordance factors. Each quartet gets a p-value from a Dirichlet distribution around its
 * expected factors, and a chi-square compares those with uniform ones.
 *
 * @throws CoalescentError if a needed length or γ is missing, or a network is given for the stepwise search.
 * @example
 * const table = quartetTable(parseCfTable("t1,t2,t3,t4,CF12_34,CF13_24,CF14_23\na,b,c,d,0.8,0.13,0.07\n"));
 * ticrTest(parseNewick("((a,b):1.2,c,d);"), table).outliers; // [0, 0, 0, 1]
 */
export function ticrTest(network: Phylogeny, table: QuartetTable, options: TicrTestOptions = {}): TicrTest {
  const { model = "given" } = options;
  const shared = matchTaxa(network, table, options);
  const { factors, genes } = shared.table;
  const tested = testedNetwork(shared.network, shared.table, model);
  const expected = expectedFactors(tested, shared.table);
  noteLimits(shared.table, options);
  const { alpha, logPseudoLikelihood } = fitConcentration(classesOf(expected, logFactors(shared.table)));
  const pValues = genes.map((_, row) =>
    outlierP(factors.subarray(3 * row, 3 * row + 3), expected.subarray(3 * row, 3 * row + 3), alpha),
  );
  const outliers = [0, 0, 0, 0];
  for (const p of pValues) outliers[BIN_ENDS.findIndex((end) => p <= end)]++;
  const expectedOutliers = BIN_SHARES.map((share) => share * pValues.length);
  const chiSquare = expectedOutliers.reduce((sum, count, bin) => sum + (outliers[bin] - count) ** 2 / count, 0);
  const edges = innerEdgeCount(unrooted(shared.network));
  return {
    alpha,
    logPseudoLikelihood,
    chiSquare,
    p: chiSquareUpperP(chiSquare, BIN_ENDS.length - 1),
    outliers,
    expectedOutliers,
    edges,
    edgesKept: model === "given" ? edges : innerEdgeCount(tested),
    network: tested,
    ...outlyingTaxa(shared.table, (row) => pValues[row] <= BIN_ENDS[0]),
    table: shared.table,
    expected,
    pValues,
  };
}
