import {
  type BootstrapReplicate,
  type FitOptions,
  type FitResult,
  type LmOptions,
  summarizeBootstrap,
} from "@phylo/gaussian-bp";
import { matchTaxa, type Table } from "@phylo/table";
import { type Phylogeny, plainPhylogeny } from "@phylo/tree";
import { chooseSeed } from "../frame/standard";
import { warn } from "../output/notes";
import type { ScaleFlags } from "../threads/options";
import { plainTable } from "../threads/plain";
import { scaleOut } from "../threads/scale-out";
import worker from "../workers/bootstrap";

interface BootstrapArgs extends ScaleFlags {
  seed: number | undefined;
  level: number;
}

/** Enough tasks for smooth progress and an even finish. */
const TASKS = 64;

export async function runBootstrap(
  tree: Phylogeny,
  table: Table,
  options: FitOptions | LmOptions,
  result: Pick<FitResult, "traits" | "params" | "iterations">,
  count: number,
  args: BootstrapArgs,
) {
  const seed = chooseSeed(args);
  const { traits, params } = result;
  const { table: matched } = matchTaxa(table, tree);
  const isUsed = (name: string) =>
    "formula" in options || traits.includes(name) || options.errorColumns?.includes(name);
  const shared = {
    tree: plainPhylogeny(tree),
    table: plainTable(matched, matched.columnNames.filter(isUsed), { withText: true }),
    options: { ...options, traits },
    params,
    seed,
  };
  const size = Math.ceil(count / TASKS);
  const tasks = Array.from({ length: Math.ceil(count / size) }, (_, index) => ({
    first: index * size,
    replicates: Math.min(size, count - index * size),
  }));
  const estimatedSeconds = 2e-7 * count * tree.nodeCount * traits.length * (1 + result.iterations);
  const work = { name: "bootstrap", label: "Bootstrap", worker, shared, tasks, estimatedSeconds };
  const replicates: BootstrapReplicate[] = [];
  for await (const batch of scaleOut(args, work)) for (const params of batch) replicates.push(params);
  const summary = summarizeBootstrap(replicates, { level: args.level });
  if (summary.failed > 0)
    warn(`${summary.failed} of ${count} bootstrap replicates could not be fitted and were left out.`);
  return { ...summary, seed };
}
