import { discreteModels, discreteTraitNames } from "@phylo/discrete";
import { quoteNames, type Table } from "@phylo/table";
import { nodeNames, type Phylogeny } from "@phylo/tree";
import { analyse, reportOf } from "../discrete/analysis";
import { chainOptions, loadDiscreteParams, rootOf } from "../discrete/options";
import { reportText } from "../discrete/report";
import { JOINT_COLUMNS, jointRows, MARGINAL_COLUMNS, marginalRows, withHeader } from "../discrete/tables";
import { defineCommand, type OptionValues, type ParameterSet } from "../frame/command";
import { refuseWith } from "../frame/conflicts";
import { CommandError, UsageError } from "../frame/errors";
import { chooseSeed } from "../frame/standard";
import { loadTable, tableArgument, tableOptions, treeArgument } from "../input";
import { note, showNotes } from "../output/notes";
import { pictureFormat } from "../output/picture";
import { writeReport } from "../output/report";
import { writeOutput } from "../output/write";
import { discretePictureOptions } from "../pictures/options";
import { allTreesOptions, ONE_TREE } from "../samples/options";
import { checkSampleFlags, loadOneTree, loadSample } from "../samples/trees";
import { refuseRunFolder, scaleOptions } from "../threads/options";
import { prepareRun } from "../threads/prepare";

const MAPS_FOR_DENSITY = 100;

const options = {
  trait: { type: "list", placeholder: "A[,B]", help: "The column of states, or two that evolve together" },
  model: { type: "string", choices: discreteModels.map(({ name }) => name), help: "The model (default: er)" },
  rateClasses: { type: "input", help: "Your own model: a matrix that numbers the rates, with 0 for no change" },
  hiddenClasses: { type: "integer", min: 1, help: "Hidden classes, each with its own copy of the model's rates" },
  states: { type: "list", placeholder: "A,B", help: "All the states, in the order that --model ordered follows" },
  ...chainOptions,
  restarts: { type: "integer", min: 0, help: "More starts for the search (default: up to 40, fewer for large data)" },
  params: {
    type: "input",
    placeholder: "FILE.json",
    help: "Evaluate these rates, or those of a report, without fitting",
  },
  each: { type: "boolean", help: "Fit each trait alone (default: every column of states)" },
  ancestral: {
    type: "output",
    placeholder: "OUT.csv",
    help: "Write each state's probability at ancestors and unknown tips",
  },
  joint: { type: "output", placeholder: "OUT.csv", help: "Write their most probable states together" },
  maps: { type: "integer", min: 1, help: "Draw this many stochastic maps, and summarise them" },
  mapsOut: { type: "output", placeholder: "OUT.tre", help: "Write the maps as SIMMAP trees" },
  ...allTreesOptions,
  maxMemory: { type: "number", min: 1, placeholder: "MB", help: "The most memory for the clique tree (default: 2048)" },
  ...tableOptions,
  ...discretePictureOptions,
  ...scaleOptions,
} as const satisfies ParameterSet;

export default defineCommand({
  description:
    "An ambiguous state is written a&b, a/b or {01}. A Nexus matrix of standard characters serves as the table.\n\n" +
    `Models:\n${discreteModels.map(({ name, summary }) => `${name.padEnd(13)}${summary}`).join("\n")}`,
  arguments: { tree: treeArgument, table: tableArgument },
  options,
  example: [
    "phylo discrete flowers.nwk flowers.csv --trait scented --model ard --ancestral states.csv --plot states.pdf",
    "phylo discrete flowers.nwk flowers.csv --trait scented --maps 100 --maps-out maps.tre --seed 1",
  ],
  async run(given) {
    checkCall(given);
    const args = await prepareRun(given);
    const root = rootOf(args.root);
    const formats = [args.plot, args.plotDensity, args.plotRates].filter(Boolean).map(pictureFormat);
    const { states, hiddenClasses, restarts, seed } = args;
    const maxMemory = args.maxMemory && args.maxMemory * 2 ** 20;
    const params = args.params ? await loadDiscreteParams(args.params, root) : undefined;
    const model = args.rateClasses
      ? await (await import("../discrete/rate-classes")).loadRateClasses(args.rateClasses)
      : args.model;
    const request = { model, states, hiddenClasses, root, restarts, seed, params, maxMemory };
    checkSampleFlags(args);
    const sample = args.allTrees ? await loadSample(args.tree, args) : undefined;
    const tree = sample?.first ?? (await loadOneTree(args.tree, args));
    const table = await loadTable(args.table, args, { keepCodes: true });
    if (args.each) return (await import("../discrete/each")).runEach(tree, table, request, args);

    const fittedTraits = params?.traits?.every((name) => table.hasColumn(name)) ? params.traits : undefined;
    const trait = args.trait ?? fittedTraits ?? onlyTrait(tree, table);
    if (sample) {
      const { discreteOverTrees } = await import("../samples/discrete");
      const pooled = await discreteOverTrees(sample, table, { ...request, trait }, args);
      return writeReport(args, pooled, () => reportText(pooled));
    }
    const result = analyse(tree, table, { ...request, trait });
    const report = reportOf(result);
    showNotes(result.notes, result.warnings);
    if (!result.converged) {
      if (args.json) await writeReport(args, report, () => "");
      throw new CommandError("The rates could not be fitted.");
    }

    if (args.ancestral) {
      await writeOutput(
        args.ancestral,
        withHeader(MARGINAL_COLUMNS, [marginalRows(nodeNames(tree), result.ancestral(args))]),
      );
    }
    if (args.joint) {
      const history = result.jointHistory(args);
      await writeOutput(args.joint, withHeader(JOINT_COLUMNS, [jointRows(nodeNames(tree), history)]));
      report.joint = { logProbability: history.logProbability };
    }
    const pictures =
      formats.length > 0 ? (await import("../pictures/discrete")).discretePictures(tree, result, args) : undefined;
    const count = args.maps ?? (args.plotDensity ? MAPS_FOR_DENSITY : 0);
    if (count > 0) {
      const { drawMaps } = await import("../discrete/maps");
      const drawing = { count, seed: chooseSeed(args), path: args.mapsOut, maxMemory, onMap: pictures?.onMap };
      report.maps = await drawMaps(tree, table, result, { ...args, ...drawing });
    }
    await writeReport(args, report, () => reportText(report));
    await pictures?.write();
  },
});

function checkCall(args: OptionValues<typeof options>): void {
  // Hidden classes have no order, so those of two trees cannot be matched.
  const ofOneTree = [
    "each",
    "ancestral",
    "joint",
    "maps",
    "plot",
    "plotDensity",
    "plotRates",
    "hiddenClasses",
  ] as const;
  if (args.allTrees) refuseWith("--all-trees", args, ofOneTree, ONE_TREE);
  if (!args.each && !args.allTrees && !args.maps) refuseRunFolder(args, "--each, --all-trees or --maps");
  if (args.model && args.rateClasses) throw new UsageError("--rate-classes is a model of your own. Leave out --model.");
  if (args.params && (args.rateClasses || args.hiddenClasses || args.states)) {
    throw new UsageError(
      "--params gives the states and rates. Leave out --rate-classes, --hidden-classes and --states.",
    );
  }
  if (args.params && args.model) note("With --params the rates are those of the file, so --model is not used.");
  if (args.mapsOut && !args.maps) throw new UsageError("--maps-out needs the number of maps, as in --maps 100.");
  if (args.each && (args.maps || args.plot || args.plotDensity || args.plotRates)) {
    throw new UsageError("Maps and pictures are of one trait. Leave out --each, and name the trait with --trait.");
  }
  if (args.each && discreteModels.some(({ name, traits }) => name === args.model && traits === "several")) {
    throw new UsageError(`--model ${args.model} is for two traits together. Leave out --each.`);
  }
}

function onlyTrait(tree: Phylogeny, table: Table): string {
  const names = discreteTraitNames(tree, table);
  if (names.length > 1) throw new UsageError(`Choose among ${quoteNames(names)} with --trait, or give --each.`);
  note(`The trait is ${quoteNames(names)}, the only column of states.`);
  return names[0];
}
