import type { OptionValues, ParameterSet } from "../frame/command";
import { refuseWith } from "../frame/conflicts";
import { UsageError } from "../frame/errors";
import { tableOptions } from "../input";
import { chartOptions } from "../pictures/options";
import { allTreesOptions } from "../samples/options";
import { scaleOptions } from "../threads/options";
import { checkOptions } from "../traits/check";
import { inferenceOptions, modelOptions, refuseGaussianFlags, traitOptions } from "../traits/options";

export const lmOptions = {
  formula: { type: "string", required: true, placeholder: '"y ~ a + b"', help: "The response and its predictors" },
  family: {
    type: "string",
    choices: ["gaussian", "binomial", "poisson"],
    default: "gaussian",
    help: "The distribution of the response",
  },
  baseline: {
    type: "string",
    repeat: true,
    placeholder: "COLUMN=LEVEL",
    help: "The level that a category's others are compared with",
  },
  pairwise: { type: "boolean", help: "Compare each two levels of every category" },
  subModels: { type: "boolean", help: "Rank every sub-model of the formula by AICc" },
  bootstrap: { type: "integer", min: 2, help: "Add a parametric bootstrap with this many replicates" },
  ...checkOptions,
  plot: {
    type: "output",
    placeholder: "OUT.svg",
    help: "Draw the fit and its residuals, as .svg, .png, .pdf or .html",
  },
  plotAlong: {
    type: "string",
    placeholder: "NAME",
    help: "The predictor to draw along (default: the first numeric one)",
  },
  residuals: { type: "output", placeholder: "OUT.csv", help: "Write fitted values and residuals" },
  predictions: { type: "output", placeholder: "OUT.csv", help: "Write predictions for tips that lack the response" },
  level: traitOptions.level,
  ...allTreesOptions,
  ...modelOptions,
  errorColumn: { type: "string", placeholder: "NAME", help: "The column of the response's standard errors" },
  sdColumn: {
    type: "string",
    placeholder: "NAME",
    help: "If responses are means: their individuals' standard deviation",
  },
  countColumn: { type: "string", placeholder: "NAME", help: "If responses are means: the number of their individuals" },
  slopes: {
    type: "string",
    choices: ["between", "mixed"],
    help: "With several rows for a species: from its means, as by default, or from each row",
  },
  trials: { type: "string", placeholder: "NAME", help: "Binomial: the column with the number of trials" },
  penalty: {
    type: "string",
    choices: ["ridge", "firth"],
    help: "For more responses than taxa, or for counts that a predictor separates",
  },
  test: { type: "string", choices: ["pillai", "wilks", "hotelling", "roy"], help: "Several responses: the statistic" },
  permutations: { type: "integer", min: 0, help: "Several responses: for p (default: 999 with a penalty, else none)" },
  ...inferenceOptions,
  ...tableOptions,
  ...chartOptions,
  ...scaleOptions,
} as const satisfies ParameterSet;

export type LmFlags = OptionValues<typeof lmOptions>;

/** What only the fit of one model to one tree can give. */
export const OF_ONE_FIT = [
  "pairwise",
  "subModels",
  "bootstrap",
  "check",
  "loo",
  "plot",
  "residuals",
  "predictions",
] as const;

const OF_ONE_GAUSSIAN = ["errorColumn", "sdColumn", "countColumn", "bootstrap", "check", "loo", "predictions"] as const;

/** Which analysis the flags ask for. Those that it cannot honour are refused. */
export function regressionKind(args: LmFlags): "lm" | "glm" | "manova" {
  const { family, formula, penalty } = args;
  const kind = family !== "gaussian" ? "glm" : /^\s*cbind\s*\(/.test(formula) ? "manova" : "lm";
  const choice = { lm: "one Gaussian response", glm: `--family ${family}`, manova: "several responses" }[kind];
  if (kind !== "manova") refuseWith(choice, args, ["test", "permutations"], "It is for cbind(a, b) ~ x.");
  if (family !== "binomial") refuseWith(choice, args, ["trials"], "It is for --family binomial.");
  if (penalty && penalty !== { lm: "", glm: "firth", manova: "ridge" }[kind]) {
    const use = penalty === "ridge" ? "several responses, as in cbind(a, b) ~ x" : "--family binomial or poisson";
    throw new UsageError(`--penalty ${penalty} is for ${use}.`);
  }
  if (args.plotAlong && !args.plot) throw new UsageError("--plot-along goes with --plot.");
  if (args.subModels && (args.method === "reml" || penalty)) {
    throw new UsageError("--sub-models ranks by plain maximum likelihood. Leave out --method reml and --penalty.");
  }
  if (kind === "lm") return kind;
  refuseGaussianFlags(choice, args);
  refuseWith(choice, args, OF_ONE_GAUSSIAN);
  if (kind === "manova") refuseWith(choice, args, [...OF_ONE_FIT, "allTrees", "slopes"]);
  else if (args.method === "reml")
    throw new UsageError(`${choice} is fitted by maximum likelihood. Leave out --method.`);
  return kind;
}

export function baselinesOf(pairs: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    pairs.map((pair) => {
      const at = pair.indexOf("=");
      if (at < 1) throw new UsageError(`--baseline is "${pair}". Give a column and its level, as in habitat=river.`);
      return [pair.slice(0, at).trim(), pair.slice(at + 1).trim()];
    }),
  );
}
