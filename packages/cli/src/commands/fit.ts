import { type Ancestral, type FitOptions, type FitResult, fit } from "@phylo/gaussian-bp";
import { defineCommand } from "../frame/command";
import { refuseWith } from "../frame/conflicts";
import { UsageError } from "../frame/errors";
import { tableArgument, tableOptions, treeArgument } from "../input";
import { showNotes } from "../output/notes";
import { pictureFormat } from "../output/picture";
import { writeReport } from "../output/report";
import { fitPictureOptions } from "../pictures/options";
import { allTreesOptions } from "../samples/options";
import { refuseRunFolder, scaleOptions } from "../threads/options";
import { prepareRun } from "../threads/prepare";
import { writeAncestral } from "../traits/ancestral";
import { checkOptions, runCheck } from "../traits/check";
import { loadInputs, ONE_OF_A_SAMPLE } from "../traits/inputs";
import {
  inferenceOf,
  inferenceOptions,
  MODEL_HELP,
  modelOf,
  modelOptions,
  REGION_HELP,
  refuseGaussianFlags,
  severalModels,
  traitOptions,
} from "../traits/options";
import { showingSearch } from "../traits/progress";
import { regionsOf } from "../traits/regimes";
import { fitText, requireConverged } from "../traits/report";
import { errorsIfWanted } from "../traits/standard-errors";
import { areErrorsCheap, summaryOf } from "../traits/summary";

const OF_ONE_FIT = ["each", "bootstrap", "check", "loo", "penalty"] as const;

export default defineCommand({
  description: `${REGION_HELP}\n\n${MODEL_HELP}`,
  arguments: { tree: treeArgument, table: tableArgument },
  options: {
    ...traitOptions,
    ...modelOptions,
    shiftOn: {
      type: "string",
      repeat: true,
      placeholder: "REGION",
      help: "Let the mean jump on an edge or at a hybrid",
    },
    each: { type: "boolean", help: "Fit each trait alone" },
    standardErrors: { type: "boolean", help: "Give standard errors with --each, or when they would take long" },
    bootstrap: { type: "integer", min: 2, help: "Add a parametric bootstrap with this many replicates" },
    ...checkOptions,
    ...allTreesOptions,
    penalty: { type: "string", choices: ["ridge"], help: "For more traits than taxa" },
    ...inferenceOptions,
    ...tableOptions,
    ...fitPictureOptions,
    ...scaleOptions,
  },
  example: [
    "phylo fit fish.nwk fish.csv --ancestral states.csv --plot states.pdf",
    "phylo fit fish.nwk fish.csv --traits length --model bm,ou,eb,lambda",
    "phylo fit fish.nwk fish.csv --traits length --model ou --optimum-on clade:A,B --json",
    "phylo fit fish.nwk fish.csv --traits length --model ou --regimes column:habitat --vary optimum,rate --seed 1",
    "phylo fit fish.nwk fish.csv --traits sword,length --model ou --drift symmetric",
  ],
  async run(given) {
    const args = await prepareRun(given);
    const { traits, errorColumns } = args;
    const shifts = regionsOf(args.shiftOn);
    const asked: FitOptions = { traits, errorColumns, ...modelOf(args), shifts, ...inferenceOf(args) };
    if (args.each && args.bootstrap)
      throw new UsageError("--bootstrap is for one fit. Leave out --each, or use --model bm-diag.");
    if (args.each) refuseWith("--each", args, ["check", "loo", "penalty"]);
    if (args.penalty) {
      refuseGaussianFlags("--penalty", args);
      refuseWith("--penalty", args, ["errorColumns", "shiftOn", "bootstrap", "check", "loo", "standardErrors"]);
    }
    const models = severalModels(args, [...OF_ONE_FIT, "ancestral", "plot", "plotTraitgram", "plotClusterGraph"]);
    const formats = [args.plot, args.plotTraitgram, args.plotClusterGraph].filter(Boolean).map(pictureFormat);
    const pictures = formats.length > 0 ? await import("../pictures/fit") : undefined;
    const { tree, table, options, sample } = await loadInputs(args, asked);
    if (!sample && !args.each && !args.bootstrap)
      refuseRunFolder(args, "--bootstrap, --each, --all-trees or several maps");
    const finish = async (report: Parameters<typeof fitText>[0], ancestral: Ancestral) => {
      const fits = [{ ...report, ancestral }];
      if (args.ancestral) await writeAncestral(args.ancestral, tree, fits, args.level);
      await writeReport(args, report, () => fitText(report));
      await pictures?.drawFits(tree, fits, options, args);
    };
    if (sample) {
      refuseWith(`several ${sample.noun}s`, args, OF_ONE_FIT, ONE_OF_A_SAMPLE[sample.noun]);
      const { fitOverTrees } = await import("../samples/fits");
      const withStates = Boolean(args.ancestral || args.plot || args.plotTraitgram);
      const { report, ancestral } = await fitOverTrees(
        sample,
        table,
        { options, standardErrors: args.standardErrors, withStates },
        args,
      );
      return finish(report, ancestral);
    }
    if (models) {
      const { rankModels } = await import("../traits/ranking");
      const summarize = (result: FitResult) => summaryOf(result, args.standardErrors || areErrorsCheap(result));
      return rankModels(
        models,
        (model, onEvaluation) => summarize(fit(tree, table, { ...options, model, onEvaluation })),
        args,
      );
    }
    if (args.penalty) {
      const result = (await import("@phylo/comparative")).fitRidge(tree, table, options);
      showNotes(result.notes, result.warnings);
      return finish(result, result.ancestral);
    }
    if (args.each) {
      await pictures?.drawEach(tree, table, options, args);
      return (await import("../traits/each")).runEach(tree, table, options, args);
    }

    const result = showingSearch((onEvaluation) => fit(tree, table, { ...options, onEvaluation }));
    await requireConverged(result, args);
    const standardErrors = errorsIfWanted(result, args);
    const bootstrap = args.bootstrap
      ? await (await import("../traits/bootstrap")).runBootstrap(tree, table, options, result, args.bootstrap, args)
      : undefined;
    await finish({ ...result, standardErrors, bootstrap, check: await runCheck(result, args) }, result.ancestral);
  },
});
