// What the commands that read genes have in common.
import { parseSpeciesMap, type ReadOptions, readBytes } from "@phylo/io/node";
import type { OptionValues, ParameterSet } from "../frame/command";
import { UsageError } from "../frame/errors";
import { note } from "../output/notes";

export const factorOptions = {
  alpha: {
    type: "number",
    short: "a",
    min: 0,
    max: Infinity,
    default: 1,
    help: "The prior's discordance: near 0 genes share one tree, and at inf they are independent",
  },
  level: { type: "number", min: 0, max: 1, default: 0.95, help: "The mass of the credibility intervals" },
  genomeWide: { type: "boolean", help: "Give genome-wide factors instead of sample-wide ones" },
  species: { type: "input", help: "A table of individuals and their species" },
  taxa: { type: "list", help: "Use only these taxa, in this order" },
  maxAsdsf: { type: "number", min: 0, help: "Leave out genes whose runs differ by more than this, as in 0.05" },
} as const satisfies ParameterSet;

/** For the options of a command that takes what `phylo cf` takes. */
export const geneOptions = {
  burnin: {
    type: "number",
    short: "n",
    min: 0,
    help: "Trees to drop from each .t file, or a fraction (default: 0.25)",
  },
  genePer: { type: "string", choices: ["tree", "file"], help: "What one gene is, in files of trees" },
} as const satisfies ParameterSet;

export const tableFlags = {
  emptyQuartets: { type: "boolean", help: "Also write the quartets that no gene has, with NA, which SNaQ cannot read" },
} as const satisfies ParameterSet;

export function noteEmptyQuartets(count: number, areKept: boolean): void {
  if (count === 0) return;
  if (areKept) note(`Quartets that no gene has, and whose factors are NA: ${count}.`);
  else note(`Quartets that no gene has, and that are left out: ${count}. --empty-quartets writes them.`);
}

export async function analysisOptions(args: Partial<OptionValues<typeof factorOptions>>, reading: ReadOptions) {
  const { alpha, level, genomeWide, taxa } = args;
  if (alpha === 0) throw new UsageError("--alpha must be above 0. The usual value is 1.");
  if (level === 0 || level === 1) throw new UsageError("--level must lie between 0 and 1, as 0.95 does.");
  const file = args.species;
  const species =
    file === undefined ? undefined : parseSpeciesMap(await readBytes(file, reading), { ...reading, file });
  return { alpha, level, genomeWide, taxa, species };
}
