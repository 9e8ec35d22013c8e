/** `phylo discrete --all-trees`. */
import { poolDiscreteFits } from "@phylo/comparative";
import type { Table } from "@phylo/table";
import type { Request } from "../discrete/analysis";
import { showNotes } from "../output/notes";
import type { ScaleFlags } from "../threads/options";
import { listOutcomes, runOverTrees } from "./run";
import type { TreeSample } from "./trees";

/** A guess at the seconds of a fit, for each node. */
const SECONDS_A_NODE = 1e-4;

export async function discreteOverTrees(sample: TreeSample, table: Table, request: Request, scale: ScaleFlags) {
  const run = { kind: "discrete", request, scale, secondsANode: SECONDS_A_NODE } as const;
  const { outcomes, results, failures } = await runOverTrees(sample, table, run);
  const { hybrids: _hybrids, ...pooled } = poolDiscreteFits([
    ...results,
    ...failures.map(() => ({ converged: false as const })),
  ]);
  showNotes(pooled.notes, pooled.warnings);
  const keys = ["converged", "logLikelihood", "aic", "estimates", "standardErrors", "test", "notes"] as const;
  return { ...pooled, trees: listOutcomes(outcomes, keys) };
}
