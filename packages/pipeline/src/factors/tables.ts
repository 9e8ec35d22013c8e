// The text files of a run folder.
import type { FactorEstimate, FactorResult, FactorSelection } from "@phylo/factor-analysis";
import { type CsvCell, formatCsvRow, formatTraceLog } from "@phylo/io/node";
import { nodeNames, type Phylogeny } from "@phylo/tree";

type Rows = Generator<CsvCell[]>;

const ESTIMATE = ["mean", "lower", "upper", "probabilityPositive", "ess", "rhat"] as const;

const cellsOf = (estimate: FactorEstimate) => ESTIMATE.map((key) => estimate[key]);

function* loadings({ traits, loadingEstimates }: FactorResult): Rows {
  yield ["factor", "trait", ...ESTIMATE];
  for (const [k, row] of loadingEstimates.entries()) {
    for (const [trait, estimate] of row.entries()) yield [k + 1, traits[trait], ...cellsOf(estimate)];
  }
}

function* parameters({ traits, traitEstimates }: FactorResult): Rows {
  yield ["trait", "parameter", ...ESTIMATE];
  for (const [trait, { residualVariance, thresholds, levels }] of traitEstimates.entries()) {
    if (levels.length === 0) yield [traits[trait], "residualVariance", ...cellsOf(residualVariance)];
    for (const [cut, estimate] of thresholds.entries())
      yield [traits[trait], `threshold${cut + 1}`, ...cellsOf(estimate)];
  }
}

function* factors({ nodeFactors }: FactorResult, tree: Phylogeny): Rows {
  yield ["node", "kind", "factor", "mean", "lower", "upper"];
  const names = nodeNames(tree);
  for (const [k, { mean, lower, upper }] of nodeFactors.entries()) {
    for (const [node, name] of names.entries()) {
      yield [name, tree.isTip(node) ? "tip" : "ancestor", k + 1, mean[node], lower[node], upper[node]];
    }
  }
}

function* variance({ traits, varianceExplained: { byTrait } }: FactorResult): Rows {
  yield ["trait", ...byTrait.map((_, k) => `factor${k + 1}`), "residual"];
  for (const [trait, name] of traits.entries()) {
    const shares = byTrait.map((row) => row[trait]);
    yield [name, ...shares, shares.reduce((rest, share) => rest - share, 1)];
  }
}

function* imputed(result: FactorResult): Rows {
  yield ["taxon", "trait", "mean", "lower", "upper", "level", "probability"];
  const none = Number.NaN;
  for (const value of result.imputed) {
    const cells =
      "level" in value
        ? [none, none, none, value.level, value.probability]
        : [value.mean, value.lower, value.upper, none, none];
    yield [value.taxon, value.trait, ...cells];
  }
}

function* scores({ statistic, candidates, chosen }: FactorSelection): Rows {
  const folds = candidates[0].scores.map((_, fold) => `fold${fold + 1}`);
  yield ["factors", "shrinkageStrength", "chosen", statistic, "standardError", ...folds];
  for (const [
    index,
    { factors, shrinkageStrength = Number.NaN, score, standardError, scores },
  ] of candidates.entries()) {
    yield [factors, shrinkageStrength, String(index === chosen), score, standardError, ...scores];
  }
}

function* csv(rows: Rows): Generator<string> {
  for (const row of rows) yield formatCsvRow(row);
}

/** By file name. */
export function textFiles(result: FactorResult, tree: Phylogeny): Map<string, Iterable<string>> {
  const { selection, traces } = result;
  const files = new Map([
    ["loadings.csv", csv(loadings(result))],
    ["parameters.csv", csv(parameters(result))],
    ["factors.csv", csv(factors(result, tree))],
    ["variance.csv", csv(variance(result))],
    ["imputed.csv", csv(imputed(result))],
  ]);
  if (selection) files.set("selection.csv", csv(scores(selection)));
  if (traces)
    for (const [chain, draws] of traces.chains.entries())
      files.set(`chain${chain + 1}.log`, formatTraceLog(traces.columns, draws, traces.sampleEvery));
  return files;
}
