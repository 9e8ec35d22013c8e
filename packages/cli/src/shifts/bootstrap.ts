import { type ShiftOptions, type ShiftReplicate, type ShiftResult, shiftSupport } from "@phylo/comparative";
import { matchTaxa, type Table } from "@phylo/table";
import { type Phylogeny, plainPhylogeny } from "@phylo/tree";
import { chooseSeed } from "../frame/standard";
import { warn } from "../output/notes";
import type { ScaleFlags } from "../threads/options";
import { plainTable } from "../threads/plain";
import { scaleOut } from "../threads/scale-out";
import worker from "../workers/shifts";

interface Request extends ScaleFlags {
  replicates: number;
  /** What one search took. */
  seconds: number;
  seed: number | undefined;
}

export async function findSupport(
  tree: Phylogeny,
  table: Table,
  options: ShiftOptions,
  { traits, params, shifts }: ShiftResult,
  { replicates: count, seconds, ...request }: Request,
) {
  const seed = chooseSeed(request);
  const errors = options.errorColumns?.filter((name): name is string => Boolean(name)) ?? [];
  const shared = {
    tree: plainPhylogeny(tree),
    table: plainTable(matchTaxa(table, tree).table, [...traits, ...errors]),
    options: { ...options, traits, seed },
    params,
  };
  const tasks = Array.from({ length: count }, (_, index) => index);
  const work = { name: "bootstrap", label: "Bootstrap", worker, shared, tasks, estimatedSeconds: count * seconds };
  const replicates: ShiftReplicate[] = [];
  for await (const replicate of scaleOut(request, work)) replicates.push(replicate);
  const summary = shiftSupport(shifts, replicates);
  if (summary.failed > 0) warn(`The search failed on ${summary.failed} of ${count} replicates, which were left out.`);
  return { ...summary, seed };
}
