// What `phylo cf` takes, for any command. Of the flags, a command declares those that it wants.
import type { ConcordanceAnalysisOptions } from "@phylo/concordance";
import type { CfRow } from "@phylo/io/node";
import { type GeneData, type GeneFileOptions, quartetRows, readGenes, readGeneTrees } from "@phylo/pipeline";
import { checkBurnin } from "../burnin";
import type { OptionValues } from "../frame/command";
import type { StandardValues } from "../frame/standard";
import { formatOptions } from "../input";
import { checkOutputs } from "../output/check";
import { onInterrupt } from "../output/cleanup";
import { observing, terminalObserver } from "../output/observer";
import { analysisOptions, type factorOptions, type geneOptions } from "./options";

export type GeneFlags = StandardValues &
  Pick<GeneFileOptions, "onTable"> &
  Partial<OptionValues<typeof geneOptions & typeof factorOptions>>;

async function fileOptions(args: GeneFlags) {
  const { burnin, genePer, output, onTable } = args;
  checkBurnin(burnin);
  const onFiles = (paths: string[]) => output === undefined || checkOutputs([output], paths);
  return { ...(await formatOptions(args, "trees")), burnin, genePer, onFiles, onTable };
}

/** The summaries of the genes, or the rows of finished tables. A caller that has read `analysisOptions` passes them. */
export async function loadGenes(
  inputs: readonly string[],
  args: GeneFlags,
  chosen?: ConcordanceAnalysisOptions,
): Promise<GeneData> {
  const { maxAsdsf, threads } = args;
  const reading = await fileOptions(args);
  const options = { ...reading, ...(chosen ?? (await analysisOptions(args, reading))), maxAsdsf, threads };
  return observing((observer) => readGenes(inputs, { ...options, ...observer }));
}

/** All rows of the table, with those of quartets that no gene has. */
export async function allRows(data: GeneData, { threads }: { threads: number }): Promise<CfRow[]> {
  const batches: CfRow[][] = [];
  for await (const batch of quartetRows(data, { ...terminalObserver(), threads })) batches.push(batch);
  return batches.flat();
}

/** The trees of one gene after another. */
export async function* loadGeneTrees(inputs: readonly string[], args: GeneFlags) {
  const options = await fileOptions(args);
  const controller = new AbortController();
  const release = onInterrupt(() => controller.abort());
  try {
    yield* readGeneTrees(inputs, { ...options, ...terminalObserver(), signal: controller.signal });
  } finally {
    release();
  }
}
