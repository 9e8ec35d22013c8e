// A factor analysis in a run folder: cross-validation, then the final chains, each of which goes on from its checkpoint.
import { resolve } from "node:path";
import {
  FactorError,
  type FactorOptions,
  type FactorPlan,
  type FactorResult,
  planFactorAnalysis,
} from "@phylo/factor-analysis";
import { readTable, readTree } from "@phylo/io/node";
import type { Table } from "@phylo/table";
import type { Phylogeny } from "@phylo/tree";
import { PipelineError, wrongCall } from "../errors";
import { withLock } from "../lock";
import { warn } from "../observer";
import { localRunner } from "../runner/local";
import type { RunOptions } from "../runner/runner";
import { notesOnDefaults, type PfaRequest } from "./config";
import { checkFolder, type Manifest, readManifest, removeOtherWork, writeManifest } from "./folder";
import { planWithIdColumns } from "./id-columns";
import { type PfaSummary, type PlotFormat, summaryOf, writeResults } from "./results";
import { describeWork, keyOf, runStage } from "./stages";

/** What `runPfa` is to analyse, and how. `readPfaConfig` gives one. */
export interface PfaAnalysis {
  /** A phylogeny, or the path of one. */
  tree: Phylogeny | string;
  /** The traits, or the path of their table. */
  table: Table | string;
  /** Those of `factorAnalysis`. `factors` is needed. */
  options: Partial<Omit<FactorOptions, "onProgress">>;
  /** Replaces a finished or different run in the folder, once the new results are whole. Default false. */
  overwrite?: boolean;
  /** Default "svg". PNG and PDF need the optional peers of `@phylo/plot`. */
  plotFormat?: PlotFormat;
  /** The configuration that the options came from, for its defaults and for messages. */
  config?: PfaRequest["config"];
  /** Paths of other files that the data came from. A folder that holds one is never replaced. */
  inputs?: readonly string[];
}

/** What `runPfa` gives. An unfinished run is a dry one, or has left jobs to a cluster: call it again to go on. */
export type PfaOutcome = { finished: false } | { finished: true; result: FactorResult; summary: PfaSummary };

/** Restates a complaint about an option in terms of the attribute that set it, if one did. */
function inConfigTerms(error: unknown, { config, options }: PfaAnalysis): unknown {
  if (!(error instanceof FactorError) || error.option === undefined || !config) return error;
  const name = error.option as keyof typeof config.options;
  const place = options[name] === config.options[name] ? config.places.get(name) : undefined;
  return place ? new PipelineError(place + error.message.slice(name.length), { cause: error }) : error;
}

/** The plan for the analysis, or that of an unfinished run which an earlier release planned for the same request. */
function choosePlan(
  analysis: PfaAnalysis,
  tree: Phylogeny,
  table: Table,
  earlier: Manifest | undefined,
  run: RunOptions,
) {
  const folder = resolve(run.folder);
  const given = Object.fromEntries(Object.entries(analysis.options).filter(([, value]) => value !== undefined));
  // An unfinished run lends its seeds, so that one without given seeds can be continued too.
  const lends = earlier?.finished === false && given.seed === undefined;
  const seeds = lends ? { partitionSeed: earlier.partitionSeed, mcmcSeed: earlier.mcmcSeed } : {};
  const stated = { ...seeds, ...given } as FactorOptions;
  const isUnordered = analysis.config?.defaults.forceDescendingScales === false && stated.prior === "shrinkage";
  const current = isUnordered ? { forceDescendingScales: false, ...stated } : stated;
  let plan: FactorPlan;
  try {
    plan = planFactorAnalysis(tree, table, current);
  } catch (error) {
    throw inConfigTerms(error, analysis);
  }
  if (earlier?.finished !== false) return plan;
  for (const options of new Set([current, stated])) {
    const candidate = options === current ? plan : planFactorAnalysis(tree, table, options);
    const isEarlier = describeWork(folder, tree, table, candidate).analysis === earlier.analysis;
    const withIds = () => planWithIdColumns(earlier, { folder, tree, table, options, plan: candidate }, run);
    const found = isEarlier ? candidate : analysis.overwrite ? undefined : withIds();
    if (found && options !== current) {
      run.onNote?.("This run began with forceDescendingScales true, which was the default, and goes on so.");
    }
    if (found) return found;
  }
  return plan;
}

/**
 * Runs a phylogenetic factor analysis (Hassler et al. 2022, Methods in Ecology and Evolution 13:2181–2197), and writes its
 * tables, logs and plots into the folder. Another call continues a run that was cut short, to the same numbers.
 *
 * @throws FactorError for options or data that cannot be analysed; PipelineError if the folder holds something else.
 * @example
 * const analysis = { tree: "flowers.nwk", table: "flowers.csv", options: { factors: 2, method: "em", seed: 1 } };
 * (await runPfa(analysis, { folder: "run" })).result.loadings.length; // 2
 */
export async function runPfa(analysis: PfaAnalysis, run: RunOptions): Promise<PfaOutcome> {
  const { options: given, config, overwrite = false, plotFormat: format = "svg" } = analysis;
  const { folder, runner = localRunner(), onNote } = run;
  if (!["svg", "png", "pdf", "html"].includes(format)) throw wrongCall("The plots' format is svg, png, pdf or html.");
  const reading = { onNote, onWarning: (text: string) => warn(run, text) };
  const tree = typeof analysis.tree === "string" ? await readTree(analysis.tree, reading) : analysis.tree;
  const table = typeof analysis.table === "string" ? await readTable(analysis.table, reading) : analysis.table;
  const plan = choosePlan(analysis, tree, table, readManifest(folder), run);
  for (const note of [...plan.notes, ...(config ? notesOnDefaults(config, given, plan, folder) : [])]) onNote?.(note);

  const { partitionSeed, mcmcSeed, method } = plan.settings;
  const work = describeWork(resolve(folder), tree, table, plan);
  const inputs = [analysis.tree, analysis.table, config?.path, ...(analysis.inputs ?? [])];
  const claim = { overwrite, dryRun: runner.dryRun, inputs: inputs.filter((input) => typeof input === "string") };
  const isResumed = checkFolder(folder, work.analysis, claim);
  return withLock(folder, async (): Promise<PfaOutcome> => {
    // Earlier results stay, and stay ours, until the new ones replace them.
    const files = readManifest(folder)?.files ?? [];
    const manifest = { analysis: work.analysis, partitionSeed, mcmcSeed, files, finished: false };
    if (isResumed) onNote?.(`Resuming the run in ${folder}.`);
    else writeManifest(folder, manifest);
    const isChosen = (name: "partitionSeed" | "mcmcSeed") => (given[name] ?? given.seed) === undefined;
    if ((plan.candidates.length > 1 && isChosen("partitionSeed")) || (method === "mcmc" && isChosen("mcmcSeed"))) {
      const both = `--partition-seed ${partitionSeed} --mcmc-seed ${mcmcSeed}`;
      onNote?.(`To repeat this run, give ${partitionSeed === mcmcSeed ? `--seed ${mcmcSeed}` : both}.`);
    }

    const selectionTasks = plan.selectionTasks();
    const selectionRuns = await runStage({ ...run, runner }, plan, work, selectionTasks);
    if (!selectionRuns) return { finished: false };
    const finalTasks = plan.finalTasks(selectionRuns);
    const finalRuns = await runStage({ ...run, runner }, plan, work, finalTasks);
    if (!finalRuns) return { finished: false };
    const result = plan.summarize(selectionRuns, finalRuns);
    await writeResults(folder, manifest, { result, tree, format }, run);
    removeOtherWork(folder, new Set([...selectionTasks, ...finalTasks].map((task) => keyOf(work.analysis, task))));
    for (const warning of result.warnings) warn(run, warning);
    return { finished: true, result, summary: summaryOf(result) };
  });
}
