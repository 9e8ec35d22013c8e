// A run folder is known by its manifest, which says what analysis it holds and which files are ours.
import { existsSync, readdirSync, realpathSync, rmSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { checkVersion, readJson, writeWhole } from "../disk";
import { PipelineError } from "../errors";
import { LITTER } from "../lock";

const MANIFEST = "pfa-run.json";
const FORMAT = "phylo-pfa";
const VERSION = 1;
const WORK_FOLDER = /^(checkpoints|slurm|jobs(\/(selection|final))?)$/;
const WORK_FILE =
  /^(checkpoints\/[0-9a-f]{20}\.bin|jobs\/\w+\/[0-9a-f]{20}\.json|slurm\/(queue|(selection|final)-[0-9a-f]{8}[-.\d]*)\.(jsonl?|sh|log))$/;

export interface Manifest {
  /** A fingerprint of the data and the settings. */
  analysis: string;
  partitionSeed: number;
  mcmcSeed: number;
  /** The results that have been written, or are being written. */
  files: string[];
  finished: boolean;
}

export function readManifest(folder: string): Manifest | undefined {
  const manifest = readJson<Manifest & { format: string; version: number }>(join(folder, MANIFEST));
  if (manifest?.format !== FORMAT) return undefined;
  checkVersion(folder, manifest.version, VERSION);
  return Array.isArray(manifest.files) ? manifest : undefined;
}

export function writeManifest(folder: string, manifest: Manifest): void {
  writeWhole(join(folder, MANIFEST), `${JSON.stringify({ format: FORMAT, version: VERSION, ...manifest }, null, 2)}\n`);
}

/** The first entry that we did not write. Links are never ours. */
function findStranger(folder: string, files: readonly string[], below = ""): string | undefined {
  for (const entry of readdirSync(join(folder, below), { withFileTypes: true })) {
    const path = below + entry.name;
    if (entry.isDirectory() && WORK_FOLDER.test(path)) {
      const stranger = findStranger(folder, files, `${path}/`);
      if (stranger !== undefined) return stranger;
    } else if (!entry.isFile() || !(files.includes(path) || WORK_FILE.test(path) || LITTER.test(path))) {
      return path;
    }
  }
  return undefined;
}

/** Follows links, and standard input to the file that it was redirected from. */
function liesIn(folder: string, input: string): boolean {
  const path = input === "-" ? "/dev/stdin" : input;
  try {
    return realpathSync(path).startsWith(realpathSync(folder) + sep);
  } catch {
    // A pipe has no path.
    return false;
  }
}

interface Claim {
  overwrite: boolean;
  dryRun: boolean;
  inputs: readonly string[];
}

/**
 * Refuses a folder that cannot take an analysis, and returns whether it holds an unfinished run of it. Only a folder in
 * which everything is ours is ever replaced.
 */
export function checkFolder(folder: string, analysis: string, { overwrite, dryRun, inputs }: Claim): boolean {
  const refuse = (why: string) => new PipelineError(`${folder} ${why} Choose another folder with -o.`);
  if (!existsSync(folder)) return false;
  if (!statSync(folder).isDirectory()) throw refuse("is a file.");
  const earlier = readManifest(folder);
  if (earlier?.analysis === analysis && !earlier.finished) return true;
  const input = inputs.find((path) => liesIn(folder, path));
  if (input !== undefined) throw refuse(`holds the input ${input}, so it cannot be a run folder.`);
  if (!earlier) {
    if (readdirSync(folder).every((name) => LITTER.test(name))) return false;
    throw refuse("is not empty and was not made by this command, so it is left alone.");
  }
  const what = earlier.finished ? "a finished run" : "an unfinished run with other data or settings";
  if (!overwrite)
    throw new PipelineError(`${folder} holds ${what}. Give --overwrite to replace it, or another folder with -o.`);
  const stranger = findStranger(folder, [MANIFEST, ...earlier.files]);
  if (stranger !== undefined)
    throw refuse(`holds ${stranger}, which this command did not write, so it is not replaced.`);
  if (dryRun && (earlier.files.length > 0 || existsSync(join(folder, "checkpoints")))) {
    throw refuse(`holds ${what}, which a dry run does not replace.`);
  }
  return false;
}

/** Removes the checkpoints and records of the runs that this one has replaced: all but those with these keys. */
export function removeOtherWork(folder: string, keys: ReadonlySet<string>): void {
  for (const below of ["checkpoints", "jobs/selection", "jobs/final"]) {
    for (const name of existsSync(join(folder, below)) ? readdirSync(join(folder, below)) : []) {
      if (WORK_FILE.test(`${below}/${name}`) && !keys.has(name.split(".")[0])) rmSync(join(folder, below, name));
    }
  }
}
