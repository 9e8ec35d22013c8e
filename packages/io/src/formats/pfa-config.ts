// The XML configuration of PhylogeneticFactorAnalysis.jl.
import { ParseError, withPlace } from "../errors";
import { readFields } from "../pfa/fields";
import type { PfaConfigOptions, Target } from "../pfa/rules";
import type { ReadOptions } from "../source/source";
import { decodeText } from "../text";

/** What a configuration of PhylogeneticFactorAnalysis.jl says. Paths are as it spells them. */
export interface PfaConfig {
  tree: string;
  table: string;
  name: string | undefined;
  directory: string | undefined;
  overwrite: boolean;
  /** Those that it states. */
  options: PfaConfigOptions;
  /** What that package takes for options that it does not state, where `@phylo/factor-analysis` takes something else. */
  defaults: PfaConfigOptions;
  /** Where each option and path stands, for messages. */
  places: Map<string, string>;
}

/**
 * Reads a configuration of PhylogeneticFactorAnalysis.jl. `onNote` is told of what is valid there and passed over here.
 *
 * @throws ParseError with the line of an unknown element, attribute or value.
 * @example
 * const data = '<data traits="t.csv" tree="t.nwk" discreteIndices="3"/>';
 * parsePfaConfig(`<phylogeneticFactorAnalysis>${data}</phylogeneticFactorAnalysis>`).options.discrete; // [2]
 */
export function parsePfaConfig(input: string | Uint8Array, reading: ReadOptions = {}): PfaConfig {
  const { file, onNote } = reading;
  const start = typeof input === "string" ? "" : String.fromCharCode(...input.subarray(0, 100));
  const encoding = reading.encoding ?? /^<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(start)?.[1];
  const { values, places, hasFinalChain } = readFields(decodeText(input, { ...reading, encoding }), file, onNote);
  const take = <T>(target: Target) => {
    const value = values.get(target);
    values.delete(target);
    return value as T | undefined;
  };
  const path = (target: Target, attribute: string) => {
    if (!values.has(target)) throw new ParseError(`It lacks <data ${attribute}="...">. Add the file's path.`, { file });
    return take<string>(target) as string;
  };

  const indices = take<number[]>("discrete");
  const odd = indices?.find((index) => !Number.isInteger(index) || index < 1);
  if (odd !== undefined)
    throw new ParseError(`${places.get("discrete")} counts traits from 1, so it cannot hold ${odd}.`);
  if (indices)
    values.set(
      "discrete",
      indices.map((index) => index - 1),
    );
  const [statistic, second] = new Set(take<string[]>("selectionStatistic"));
  if (statistic) values.set("selectionStatistic", statistic);
  if (second) {
    const advice = `For ${second}'s choice, run again with --selection-statistic ${second}.`;
    onNote?.(`${places.get("selectionStatistic")} names two statistics, and ${statistic} chooses the model. ${advice}`);
  }
  if (values.get("prior") === "iid" && take("shrinkageStrength")) {
    onNote?.(`${places.get("shrinkageStrength")} is passed over: <iidPrior> shrinks nothing.`);
  }
  if (!places.has("factors")) places.set("factors", withPlace("<nFactors> in <modelSelection>", { file }));

  const theirs = {
    standardize: false,
    folds: 10,
    ...(!hasFinalChain && { chainLength: 100_000 }),
    ...(values.get("prior") === "shrinkage" && { forceDescendingScales: false }),
  };
  return {
    tree: path("tree", "tree"),
    table: path("table", "traits"),
    name: take("name"),
    directory: take("directory"),
    overwrite: take<boolean>("overwrite") ?? false,
    options: Object.fromEntries(values),
    defaults: Object.fromEntries(Object.entries(theirs).filter(([name]) => !values.has(name as Target))),
    places,
  };
}
