// The TICR pipeline (Stenz et al. 2015): each gene's trees from an outside program, then the factors of all quartets.
import { basename, join, resolve } from "node:path";
import type { ConcordanceAnalysisOptions } from "@phylo/concordance";
import { decodeText, type FormatChoice, readBytes } from "@phylo/io/node";
import { PipelineError, wrongCall } from "../errors";
import { FileFinder } from "../genes/files";
import { analysisOptionsOf, checkNames } from "../genes/taxa";
import { withLock } from "../lock";
import { listSome, type RunObserver, warn } from "../observer";
import { localRunner } from "../runner/local";
import { findProgram } from "../runner/programs";
import type { RunOptions } from "../runner/runner";
import { readResult, remainingWork } from "../runner/store";
import type { Engine, GeneInput } from "./engine";
import { checkReplaceable, layout, readRunFile, safeName, writeRunFile } from "./folder";
import { ENGINES } from "./gene";
import { prepareForIqTree } from "./iqtree";
import { prepareForMrBayes } from "./mrbayes";
import { parseBlock } from "./mrbayes-commands";
import { BY_PRODUCTS, findAlignments, type Gene, prepareGenes } from "./prepare";
import { prepareForRaxml } from "./raxml";
import { resultOf, type TicrResult } from "./result";
import { planStages } from "./stages";

/** What `runTicr` is to analyse, and how. */
export interface TicrAnalysis extends ConcordanceAnalysisOptions, Pick<FormatChoice, "encoding" | "limits" | "format"> {
  /** Files, folders or tarballs with one alignment a gene. */
  alignments: string | readonly string[];
  /** What samples each gene's trees. Default "mrbayes". */
  engine?: "mrbayes" | "raxml" | "iqtree";
  /** The engine's program. Default: found on the PATH. */
  program?: string;
  /** The path of a MrBayes block for all genes, or its text as `{ text }`. Default: each gene's own. */
  block?: string | { text: string };
  /** What to drop from each run: a number of trees or, below 1, a share. Default: the block's. */
  burnin?: number;
  /** Bootstrap replicates of each gene. Default 100 for RAxML, and 1,000 for IQ-TREE, whose bootstrap is ultrafast from 1,000 on. */
  bootstraps?: number;
  /** The substitution model, as the engine names it. MrBayes has its own in its block. */
  model?: string;
  /** Leaves out the genes whose runs differ by a larger average standard deviation of split frequencies. */
  maxAsdsf?: number;
  /** Also writes the quartets that no gene has, with NA, which SNaQ cannot read. Default false. */
  emptyQuartets?: boolean;
  /** How many jobs share the quartets. Default: by their number. */
  shards?: number;
  /** Default: the folder's, or a new one. */
  seed?: number;
}

function locate(engine: Engine, chosen: string | undefined, isNeeded: boolean): string {
  const names = chosen === undefined ? engine.programs : [chosen];
  const path = findProgram(names);
  if (path !== undefined || !isNeeded) return path ?? names[0];
  throw new PipelineError(
    `${engine.title} was not found (as ${names.join(", ")}). Install it with ${engine.install}, ` +
      "load its module on a cluster, or give its path with --program.",
  );
}

/** Refuses, before hours are spent, what is sure to fail at the end. */
function checkGenes(genes: Gene[], options: ConcordanceAnalysisOptions, observer: RunObserver): void {
  if (!genes.some(({ task }) => task)) {
    const [{ name, problem }] = genes;
    const place = problem?.message.startsWith(name) ? "" : `${name}: `;
    throw new PipelineError(`No gene can be run. ${place}${problem?.message}`);
  }
  const changed = genes.filter(({ overridden = [] }) => overridden.length > 0);
  if (changed.length > 0) {
    const what = [...new Set(changed.flatMap(({ overridden = [] }) => overridden))].join(" and ");
    const advice = "A gene's block is kept if it has no mcmc, and the block of -m comes after it.";
    warn(observer, `The block of -m overrides the ${what} of ${listSome(changed.map(({ id }) => id))}. ${advice}`);
  }
  const tips = new Set(genes.flatMap(({ taxa }) => taxa));
  checkNames(options, tips, observer);
  const present = new Set(Array.from(tips, (tip) => options.species?.get(tip) ?? tip));
  const absent = options.taxa?.find((name) => !present.has(name));
  if (absent !== undefined) throw new PipelineError(`No gene has the taxon "${absent}". Check the spelling.`);
}

function checkAnalysis({
  engine = "mrbayes",
  model,
  burnin = 0,
  bootstraps = 2,
  shards = 1,
  ...rest
}: TicrAnalysis): void {
  const { alpha = 1, level = 0.95 } = rest;
  if (!Object.hasOwn(ENGINES, engine)) throw wrongCall(`The engine is one of ${Object.keys(ENGINES).join(", ")}.`);
  if (engine === "mrbayes" && model !== undefined)
    throw wrongCall("--model is not for MrBayes. Set its model in its block.");
  if (!(burnin >= 0 && (burnin < 1 || Number.isInteger(burnin)))) {
    throw wrongCall(`The burn-in is a whole number of trees or a fraction below 1, not ${burnin}.`);
  }
  if (!(Number.isInteger(bootstraps) && bootstraps >= 2)) throw wrongCall("Give a whole number of bootstraps, from 2.");
  if (!(Number.isInteger(shards) && shards >= 1)) throw wrongCall("Give a whole number of shards, from 1.");
  if (!(alpha > 0 && level > 0 && level < 1)) throw wrongCall("alpha must be above 0, and level between 0 and 1.");
}

/** The function that writes a gene's input for the chosen engine. */
async function preparer(analysis: TicrAnalysis, { onNote }: RunObserver) {
  const { engine = "mrbayes", block, bootstraps, model, encoding, limits } = analysis;
  if (engine !== "mrbayes" && block !== undefined) onNote?.(`${ENGINES[engine].title} does not use the MrBayes block.`);
  if (engine === "raxml") return (input: GeneInput) => prepareForRaxml(input, bootstraps, model);
  if (engine === "iqtree") return (input: GeneInput) => prepareForIqTree(input, bootstraps, model);
  const reading = { encoding, limits, onNote };
  const commands =
    typeof block === "string"
      ? parseBlock(decodeText(await readBytes(block, reading), reading), block)
      : block && parseBlock(block.text, "The block");
  return (input: GeneInput) => prepareForMrBayes(input, commands);
}

/** The table is named after the input. */
function tablePath(folder: string, alignments: readonly string[]): string {
  const [first] = alignments;
  const stem = alignments.length > 1 || first === "-" ? "genes" : basename(resolve(first));
  return join(folder, `${safeName(stem.replace(/(\.(tar|tgz|gz))+$/i, ""))}.CFs.csv`);
}

/**
 * Samples each gene's trees with an outside program, and writes the table of concordance factors that SNaQ reads
 * (Stenz et al. 2015, Systematic Biology 64:809–823). Another call on the folder runs only the genes that are
 * unfinished, failed or changed. A gene that fails stops no other, and is listed in the result.
 *
 * @throws PipelineError if the program is missing, no gene can be run, or the folder holds a user's file in a result's place.
 * @example
 * const runner = slurmRunner({ maxArraySize: 100, onScript() {} });
 * const result = await runTicr({ alignments: "genes", engine: "raxml" }, { folder: "run", runner });
 * result.finished; // false: a dry run
 */
export async function runTicr(analysis: TicrAnalysis, run: RunOptions): Promise<TicrResult> {
  const {
    engine = "mrbayes",
    block,
    burnin,
    maxAsdsf,
    shards,
    emptyQuartets = false,
    encoding,
    limits,
    format,
  } = analysis;
  const { runner = localRunner(), onNote, signal } = run;
  checkAnalysis(analysis);
  const alignments = [analysis.alignments].flat();
  const folder = resolve(run.folder);
  if (alignments.some((input) => resolve(input) === folder)) {
    throw wrongCall(`The output ${run.folder} is also an input. Give the run a folder of its own.`);
  }
  const options = analysisOptionsOf(analysis);
  const prepare = await preparer(analysis, run);
  const earlier = readRunFile(folder);
  const table = tablePath(folder, alignments);
  const { report, bestTrees } = layout(folder);
  for (const path of [table, report, ...(ENGINES[engine].bestTree ? [bestTrees] : [])]) checkReplaceable(folder, path);
  const program = locate(ENGINES[engine], analysis.program, !runner.dryRun);
  const reading = { encoding, limits, format, onNote, signal };
  const finder = new FileFinder({ ...run, ...reading }, BY_PRODUCTS);
  try {
    const files = await findAlignments(alignments, typeof block === "string" ? [block] : [], finder, run);
    return await withLock(folder, async () => {
      const seed = analysis.seed ?? earlier?.seed ?? Math.floor(Math.random() * 2 ** 31);
      if (analysis.seed === undefined && !earlier) onNote?.(`To repeat this run, give --seed ${seed}.`);
      if (!earlier) writeRunFile(folder, seed, [], earlier);
      const genes = await prepareGenes(files, folder, { seed, burnin, reading, prepare });
      finder.close();
      checkGenes(genes, options, run);
      const ids = genes.filter(({ task }) => task).map(({ id }) => id);
      if (!runner.dryRun) writeRunFile(folder, seed, ids, earlier);

      const { scheduler } = runner;
      const plan = { folder, engine, program, genes, options, maxAsdsf, table, emptyQuartets, scheduler, shards };
      const { stages, joined, settings } = planStages(plan);
      const done = ids.length - (remainingWork(folder, stages.slice(0, 1))[0]?.jobs.length ?? 0);
      if (earlier) onNote?.(`Resuming: ${done} of ${ids.length} genes are done.`);
      const { finished, failures } = await runner.run(folder, stages, run);
      if (!finished) return { finished, table };
      return resultOf(settings, failures, table, readResult(folder, joined, joined.jobs[0]), run);
    });
  } finally {
    finder.close();
  }
}
