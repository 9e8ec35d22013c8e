import type { FactorCandidate, FactorResult } from "@phylo/factor-analysis";
import { formatNumber, textTable } from "../output/report";

/** A longer table is left to loadings.csv. */
const MOST_TRAITS_SHOWN = 50;

const label = ({ factors, shrinkageStrength }: FactorCandidate): string =>
  shrinkageStrength === undefined ? String(factors) : `${factors} (${shrinkageStrength})`;

export function readableReport(result: FactorResult, folder: string): string {
  const { traits, loadings, selection, diagnostics, logLikelihood, varianceExplained, method } = result;
  const rounded = (value: number) => Number(value.toPrecision(3));
  const parts: string[] = [];
  if (selection) {
    const rows = selection.candidates.map((candidate, index) => [
      label(candidate),
      Number(candidate.score.toPrecision(4)),
      rounded(candidate.standardError),
      index === selection.chosen ? "chosen" : "",
    ]);
    const heading = result.shrinkageStrength === undefined ? "factors" : "factors (shrinkage)";
    parts.push(textTable([[heading, selection.statistic, "standard error", ""], ...rows]));
  }
  const shown = traits.length <= MOST_TRAITS_SHOWN ? traits : [];
  parts.push(
    textTable([
      [shown.length > 0 ? "loadings" : "", ...loadings.map((_, k) => `factor ${k + 1}`)],
      ...shown.map((name, trait) => [name, ...loadings.map((row) => rounded(row[trait]))]),
      ["variance explained", ...varianceExplained.overall.map(rounded)],
    ]),
  );
  const facts = [`${result.taxa} taxa and ${traits.length} traits.`];
  if (method === "em" && !Number.isNaN(logLikelihood)) facts.push(`Log-likelihood ${formatNumber(logLikelihood)}.`);
  if (diagnostics && !Number.isNaN(diagnostics.ess)) {
    facts.push(
      `Smallest effective sample size ${Math.floor(diagnostics.ess)}, largest split R-hat ${diagnostics.rhat.toFixed(3)}.`,
    );
  }
  return `${parts.join("\n")}\n${facts.join(" ")}\nThe results are in ${folder}\n`;
}
