import { existsSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import type { FactorOptions, FactorPlan } from "@phylo/factor-analysis";
import { type PfaConfig, parsePfaConfig, type ReadOptions, readBytes } from "@phylo/io/node";
import { PipelineError } from "../errors";

/** A configuration file with its paths found. It is an analysis that `runPfa` takes. */
export interface PfaRequest {
  tree: string;
  table: string;
  /** The run folder that it names, or else the one that is named after its table. */
  folder: string;
  overwrite: boolean;
  options: Partial<FactorOptions>;
  /** The file, and what it says. */
  config: PfaConfig & { path: string; folder: string };
}

const MOST_BYTES = 2 ** 20;

/**
 * Reads an XML configuration of PhylogeneticFactorAnalysis.jl. Its paths are relative to it, and the data may also lie
 * in its `directory`.
 *
 * @throws ParseError for a fault in the XML; PipelineError if a file that it names does not exist.
 * @example
 * (await readPfaConfig("flowers.xml")).options.factors; // [1, 2, 3]
 */
export async function readPfaConfig(path: string, reading: ReadOptions = {}): Promise<PfaRequest> {
  const bytes = await readBytes(path, { ...reading, limits: { maxBytes: MOST_BYTES, ...reading.limits } });
  const config = parsePfaConfig(bytes, { ...reading, file: path });
  const within = (folder: string, name: string) => (isAbsolute(name) ? name : join(folder, name));
  const directory = within(dirname(path), config.directory ?? ".");
  const locate = (target: "tree" | "table") => {
    const tried = [...new Set([dirname(path), directory].map((folder) => within(folder, config[target])))];
    const found = [...tried, ...tried.map((one) => one.replaceAll("\\", "/"))].find(existsSync);
    if (found) return found;
    throw new PipelineError(`${config.places.get(target)} names a file that does not exist: ${tried.join(" or ")}.`);
  };
  const [tree, table] = [locate("tree"), locate("table")];
  const folder = join(directory, config.name ?? basename(table).replace(/(?<=.)\.[^.]*(\.gz)?$/, ""));
  return {
    tree,
    table,
    folder,
    overwrite: config.overwrite,
    options: config.options,
    config: { ...config, path, folder },
  };
}

/** Says where this run differs from what the Julia package would make of the same file. */
export function notesOnDefaults(
  { path, folder: named, name, directory, defaults }: PfaRequest["config"],
  given: Partial<FactorOptions>,
  { settings, candidates }: FactorPlan,
  folder: string,
): string[] {
  const notes: string[] = [];
  const differs = (what: string, ours: unknown, theirs: unknown) =>
    notes.push(`${path} gives no ${what}: it is ${ours} here, but ${theirs} in PhylogeneticFactorAnalysis.jl.`);
  const relies = (option: keyof typeof defaults, what: string) => {
    if (option in defaults && given[option] === undefined) differs(what, settings[option], defaults[option]);
  };
  relies("standardize", "standardizeTraits");
  if (candidates.length > 1) relies("folds", "repeats");
  if (settings.method === "mcmc") relies("chainLength", "final chainLength");
  if (resolve(folder) !== resolve(named)) return notes;
  if (name === undefined) notes.push(`${path} gives no name, so the run folder is named after the traits: ${named}`);
  if (directory === undefined && resolve(dirname(path)) !== resolve()) {
    differs("directory", "the file's folder", "the working directory");
  }
  return notes;
}
