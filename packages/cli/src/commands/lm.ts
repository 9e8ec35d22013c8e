import type { GlmOptions, GlmResult } from "@phylo/comparative";
import { type LmOptions, type LmResult, lm } from "@phylo/gaussian-bp";
import type { Table } from "@phylo/table";
import type { Phylogeny } from "@phylo/tree";
import { defineCommand } from "../frame/command";
import { refuseWith } from "../frame/conflicts";
import { chooseSeed, type StandardValues } from "../frame/standard";
import { tableArgument, treeArgument } from "../input";
import { showNotes, warn } from "../output/notes";
import { pictureFormat } from "../output/picture";
import { progressBar } from "../output/progress";
import { writeReport } from "../output/report";
import { writeRows } from "../output/rows";
import { baselinesOf, type LmFlags, lmOptions, OF_ONE_FIT, regressionKind } from "../regression/options";
import { refuseRunFolder } from "../threads/options";
import { prepareRun } from "../threads/prepare";
import { runCheck } from "../traits/check";
import { loadInputs, ONE_OF_A_SAMPLE } from "../traits/inputs";
import { inferenceOf, MODEL_HELP, modelOf, REGION_HELP, severalModels } from "../traits/options";
import { showingSearch } from "../traits/progress";
import { fitText, requireConverged } from "../traits/report";
import { summaryOf } from "../traits/summary";

type Flags = LmFlags & StandardValues;
type Changes = Pick<LmOptions, "model" | "terms" | "onEvaluation">;

export default defineCommand({
  description:
    "Formulas are written as in R, with +, :, *, /, - 1, log(a + 1), I(a/b), scale(a), poly(a, 2), offset(a),\n" +
    "factor(a) and `backticks`. cbind(a, b) ~ x gives a MANOVA, or with --family binomial successes and failures.\n" +
    `Text columns are categories. ${REGION_HELP}\n\n${MODEL_HELP}`,
  arguments: { tree: treeArgument, table: tableArgument },
  options: lmOptions,
  example: [
    'phylo lm fish.nwk fish.csv --formula "sword ~ length + habitat" --model lambda --pairwise --plot sword.pdf',
    'phylo lm fish.nwk fish.csv --formula "cbind(sword, length) ~ habitat"',
    'phylo lm flowers.nwk flowers.csv --formula "scented ~ hue" --family binomial',
  ],
  async run(given) {
    const args = await prepareRun(given);
    const kind = regressionKind(args);
    const models = severalModels(args, [...OF_ONE_FIT, "allTrees", "penalty"]);
    if (args.plot) pictureFormat(args.plot);
    const { formula, errorColumn, sdColumn, countColumn, slopes, level } = args;
    const asked = { formula, errorColumn, sdColumn, countColumn, slopes, level, baselines: baselinesOf(args.baseline) };
    const { tree, table, options, sample } = await loadInputs(args, {
      ...asked,
      ...modelOf(args),
      ...inferenceOf(args),
    });
    if (!sample && !args.bootstrap) refuseRunFolder(args, "--bootstrap, --all-trees or several maps");
    const { family, trials, penalty } = args;
    const counts = kind === "glm" ? ({ ...options, family, trials, penalty } as GlmOptions) : undefined;
    if (sample) {
      refuseWith(`several ${sample.noun}s`, args, OF_ONE_FIT, ONE_OF_A_SAMPLE[sample.noun]);
      const { fitOverTrees } = await import("../samples/fits");
      const request = { options: counts ?? options, standardErrors: true, withStates: false };
      const { report } = await fitOverTrees(sample, table, request, args);
      return writeReport(args, report, () => fitText(report));
    }
    if (kind === "manova") return runManova(tree, table, options, args);

    const comparative = counts && (await import("@phylo/comparative"));
    const regress = (changes: Changes) =>
      comparative
        ? comparative.glm(tree, table, { ...counts, ...changes })
        : lm(tree, table, { ...options, ...changes });
    if (!models) return report(tree, table, options, regress, args);
    const { rankModels } = await import("../traits/ranking");
    return rankModels(models, (model, onEvaluation) => summaryOf(regress({ model, onEvaluation }), true), args);
  },
});

async function report(
  tree: Phylogeny,
  table: Table,
  options: LmOptions,
  regress: (changes: Changes) => LmResult | GlmResult,
  args: Flags,
): Promise<void> {
  const result = showingSearch((onEvaluation) => regress({ onEvaluation }));
  const gaussian = "family" in result ? undefined : result;
  await requireConverged(result, args);
  const pairwise = args.pairwise ? result.pairwise() : undefined;
  const effect = args.plot ? result.effect(args.plotAlong) : undefined;
  const keys = ["taxon", "observed", "fitted", "residual"] as const;
  if (args.residuals) {
    await ("family" in result
      ? writeRows(args.residuals, [...keys, "latent"], result.residuals())
      : writeRows(args.residuals, keys, result.residuals()));
  }
  if (args.predictions && gaussian) {
    await writeRows(args.predictions, ["taxon", "mean", "variance", "lower", "upper"], gaussian.predictions(args));
  }
  const check = gaussian && (await runCheck(gaussian, args));
  const subModels = args.subModels ? await rankSubModels(result, regress) : undefined;
  const bootstrap =
    args.bootstrap && gaussian
      ? await (await import("../traits/bootstrap")).runBootstrap(tree, table, options, gaussian, args.bootstrap, args)
      : undefined;
  const whole = { ...summaryOf(result, true), pairwise, subModels, check, bootstrap };
  await writeReport(args, whole, () => fitText(whole));
  if (!args.plot || !effect) return;
  const { drawRegression } = await import("../pictures/comparative");
  await drawRegression(args.plot, { ...effect, whitened: gaussian?.whitenedResiduals() }, args);
}

async function rankSubModels(whole: LmResult | GlmResult, regress: (changes: Changes) => LmResult | GlmResult) {
  const { subModels } = await import("@phylo/comparative");
  const ranked = subModels((terms) => (terms ? regress({ terms }) : whole), { onProgress: progressBar("Sub-models") });
  const failed = ranked.models.filter(({ error }) => error);
  if (failed.length > 0) warn(`${failed.length} of the sub-models could not be fitted. ${failed[0].error}`);
  return ranked;
}

async function runManova(tree: Phylogeny, table: Table, options: LmOptions, args: Flags): Promise<void> {
  const { manova } = await import("@phylo/comparative");
  const { test, permutations, penalty } = args;
  const seed = (permutations ?? penalty) ? chooseSeed(args) : undefined;
  const request = { ...options, test, permutations, seed, penalty: penalty && ("ridge" as const) };
  const models = severalModels(args, []);
  if (models) {
    const { rankModels } = await import("../traits/ranking");
    return rankModels(models, (model) => manova(tree, table, { ...request, model }), args);
  }
  const result = manova(tree, table, { ...request, onProgress: progressBar("Permuting") });
  showNotes(result.notes, result.warnings);
  await writeReport(args, result, () => fitText(result));
}
