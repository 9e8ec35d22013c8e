import {
  multivariateSignal,
  type PooledSignal,
  poolSignals,
  type SignalOptions,
  signal,
  type TraitSignal,
} from "@phylo/comparative";
import { matchTaxa, type Table } from "@phylo/table";
import { defineCommand } from "../frame/command";
import { refuseWith } from "../frame/conflicts";
import { CommandError } from "../frame/errors";
import { chooseSeed } from "../frame/standard";
import { loadTable, tableArgument, tableOptions, treeArgument } from "../input";
import { note, showNotes, warn } from "../output/notes";
import { progressBar } from "../output/progress";
import { filledTable, roundedShare, textTable, writeReport } from "../output/report";
import { allTreesOptions, ONE_TREE } from "../samples/options";
import { checkSampleFlags, loadOneTree, loadSample, type TreeSample } from "../samples/trees";
import { refuseRunFolder, type ScaleFlags, scaleOptions } from "../threads/options";
import { prepareRun } from "../threads/prepare";
import { chosenTraits } from "../traits/chosen";
import { modelOptions, traitOptions } from "../traits/options";

/** A guess at the seconds of one permutation, for each node. */
const SECONDS_A_NODE = 2e-8;

export default defineCommand({
  description:
    "Gives Blomberg's K and Pagel's λ of each trait. Both are near 0 if relatives are no more alike than others, and " +
    "near 1 under Brownian motion. Each p is that of no signal.",
  arguments: { tree: treeArgument, table: tableArgument },
  options: {
    traits: traitOptions.traits,
    multivariate: { type: "boolean", help: "Give one K for all the traits together" },
    permutations: { type: "integer", min: 0, default: 999, help: "For the tests" },
    ...allTreesOptions,
    keepRoot: modelOptions.keepRoot,
    ...tableOptions,
    ...scaleOptions,
  },
  example: "phylo signal fish.nwk fish.csv --seed 1",
  async run(given) {
    if (!given.allTrees) refuseRunFolder(given, "--all-trees");
    const args = await prepareRun(given);
    checkSampleFlags(args);
    if (args.multivariate) refuseWith("--multivariate", args, ["allTrees"], ONE_TREE);
    const sample = args.allTrees ? await loadSample(args.tree, args) : undefined;
    const tree = sample?.first ?? (await loadOneTree(args.tree, args));
    const table = await loadTable(args.table, args);
    const { traits, permutations, keepRoot } = args;
    const options = { traits, permutations, keepRoot, seed: permutations > 0 ? chooseSeed(args) : 0 };
    const onProgress = progressBar("Permuting");
    if (args.multivariate) {
      const { notes, warnings, ...found } = multivariateSignal(tree, table, { ...options, onProgress });
      showNotes(notes, warnings);
      const row = [found.traits.length, found.taxa, found.k, found.kP];
      const entry = { trait: found.traits.join(","), ...found };
      return writeReport(args, [entry], () => textTable([["traits", "taxa", "K", "p"], row]));
    }

    const result = sample
      ? await overTrees(sample, table, options, args)
      : signal(tree, table, { ...options, onProgress });
    showNotes(result.notes, result.warnings);
    const entries = result.traits.map((entry) => ({ ...entry, permutations, seed: options.seed }));
    const failed = entries.filter(({ error }) => error);
    if (entries.length === 1 && Number.isNaN(entries[0].lambdaP)) throw new CommandError(entries[0].error);
    await writeReport(args, entries, () => signalText(entries));
    for (const { trait, error } of failed.slice(0, 10)) warn(`${trait}: ${error}`);
    if (failed.length > 0)
      throw new CommandError(`${failed.length} of ${entries.length} traits could not be measured in full.`);
  },
});

async function overTrees(sample: TreeSample, table: Table, options: SignalOptions, scale: ScaleFlags) {
  const { runOverTrees } = await import("../samples/run");
  const traits = chosenTraits(matchTaxa(table, sample.first).table, options, note);
  const secondsANode = SECONDS_A_NODE * traits.length * (100 + (options.permutations ?? 0));
  const run = { kind: "signal", request: { ...options, traits }, scale, secondsANode } as const;
  const { outcomes, results } = await runOverTrees(sample, table, run);
  const pooled = poolSignals(results);
  const byTree = (index: number) =>
    outcomes.map(({ number, ...outcome }) => ({
      tree: number,
      ...("result" in outcome ? outcome.result.traits[index] : outcome),
    }));
  return { ...pooled, traits: pooled.traits.map((entry, index) => ({ ...entry, trees: byTree(index) })) };
}

function signalText(entries: readonly (TraitSignal & Partial<PooledSignal>)[]): string {
  const p = entries[0].pooled ? "median p" : "p";
  return filledTable(
    ["trait", "taxa", "trees", "K", "s.d. over trees", p, "lambda", "std. error", "share from trees", p],
    entries.map(
      ({ trait, taxa, pooled, k, kP, lambda, lambdaStandardError, lambdaP, betweenVariance, lambdaBetweenShare }) => [
        ...[trait, taxa, pooled?.count, k, betweenVariance && Math.sqrt(betweenVariance.k), kP],
        ...[lambda, lambdaStandardError, roundedShare(lambdaBetweenShare), lambdaP],
      ],
    ),
  );
}
