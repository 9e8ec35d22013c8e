// Runs of version 1 took most columns of row numbers and ids for default traits. Such a run can still be finished.
import { FactorError, type FactorOptions, type FactorPlan, planFactorAnalysis } from "@phylo/factor-analysis";
import { matchTaxa, type Table } from "@phylo/table";
import type { Phylogeny } from "@phylo/tree";
import { type RunObserver, warn } from "../observer";
import type { Manifest } from "./folder";
import { describeWork } from "./stages";

/** The headings that those runs never took, and those that they left out if the values counted the rows. */
const NEVER_TAKEN = /^(|row\.names|\.\.\.1|Unnamed: 0)$/;
const COUNTER = /^(X|X\.\d|#|[Ii]ndex|[Rr]ow)$/;

interface Analysis {
  folder: string;
  tree: Phylogeny;
  table: Table;
  options: FactorOptions;
  plan: FactorPlan;
}

/** The plan of an unfinished run that differs from this one only in having such columns among its traits. */
export function planWithIdColumns(
  earlier: Manifest,
  { folder, tree, table, options, plan }: Analysis,
  observer: RunObserver,
) {
  const isEarlier = (candidate: FactorPlan) =>
    describeWork(folder, tree, table, candidate).analysis === earlier.analysis;
  if (options.traits || isEarlier(plan)) return undefined;
  const { traits = [], discrete } = plan.settings;
  const keyed = matchTaxa(table, tree.tipLabels()).table;
  const unused = keyed.columnNames.filter((name) => {
    const column = keyed.column(name);
    const hasNumbers = column.kind === "numeric" && !column.values.every(Number.isNaN);
    return hasNumbers && !traits.includes(name) && !NEVER_TAKEN.test(name);
  });
  for (const added of [unused.filter((name) => !COUNTER.test(name)), unused]) {
    const all = keyed.columnNames.filter((name) => traits.includes(name) || added.includes(name));
    try {
      const candidate = planFactorAnalysis(tree, table, { ...options, traits: all, discrete });
      if (!isEarlier(candidate)) continue;
      warn(
        observer,
        `This run has row numbers or ids among its traits: "${added.join('", "')}". --overwrite starts without them.`,
      );
      return candidate;
    } catch (error) {
      if (!(error instanceof FactorError)) throw error;
    }
  }
  return undefined;
}
