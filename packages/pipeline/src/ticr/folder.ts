// The run folder, a stored format. Its version is in run.json.
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { checkVersion, readJson, writeWhole } from "../disk";
import { PipelineError } from "../errors";
import { fingerprint } from "../runner/encoding";
import { readRecord } from "../runner/store";

const FORMAT = "phylo-ticr";
const VERSION = 1;
const OWN_NAMES = ["inputs", "genes", "summaries", "logs", "shards", "jobs", "slurm", "genes.tsv", "besttrees.tre"];

interface RunFile {
  format: string;
  version: number;
  seed: number;
  /** The genes of the latest call, by the names of their files. */
  genes: string[];
}

/** Where things go in a run folder. A gene's `id` is safe as the name of a file. */
export function layout(folder: string) {
  return {
    input: (key: string) => join(folder, "inputs", key),
    work: (id: string, key: string) => join(folder, "genes", `${id}.${key.slice(0, 12)}`),
    summary: (id: string) => join(folder, "summaries", `${id}.in`),
    log: (id: string) => join(folder, "logs", `${id}.log`),
    shard: (index: number) => join(folder, "shards", `${index + 1}.part`),
    report: join(folder, "genes.tsv"),
    bestTrees: join(folder, "besttrees.tre"),
  };
}

/** A name for a file that keeps what is harmless of `name` and differs, in more than case, from those `taken`. */
export function safeName(name: string, taken = new Set<string>()): string {
  const base = name.replace(/[^\w.-]+|^[.-]/g, "_").slice(0, 80) || "_";
  const id = taken.has(base.toLowerCase()) ? `${base}-${fingerprint(`${name}/${taken.size}`).slice(0, 8)}` : base;
  taken.add(id.toLowerCase());
  return id;
}

/** What an earlier call left, if there was one. A folder that holds something else under our names is refused. */
export function readRunFile(folder: string): RunFile | undefined {
  const path = join(folder, "run.json");
  const refuse = (name: string) =>
    new PipelineError(`${join(folder, name)} is in the way: it is not from phylo ticr. Give a new folder with -o.`);
  if (!existsSync(path)) {
    const clash = OWN_NAMES.find((name) => existsSync(join(folder, name)));
    if (clash) throw refuse(clash);
    return undefined;
  }
  const run = readJson<RunFile>(path);
  if (run?.format !== FORMAT) throw refuse("run.json");
  checkVersion(folder, run.version, VERSION);
  return run;
}

/** Records this call, and removes the summaries of genes that it no longer has. */
export function writeRunFile(folder: string, seed: number, genes: string[], earlier: RunFile | undefined): void {
  const kept = new Set(genes);
  for (const id of earlier?.genes ?? [])
    if (!kept.has(id)) rmSync(layout(folder).summary(basename(id)), { force: true });
  const run: RunFile = { format: FORMAT, version: VERSION, seed, genes };
  writeWhole(join(folder, "run.json"), `${JSON.stringify(run, null, 2)}\n`);
}

/** A result is known for our own by an empty file that is named after its content, and was written before it. */
const receipt = (folder: string, content: string | Uint8Array) => join(folder, "jobs", "written", fingerprint(content));

/** Refuses a file at the place of a result that is the user's, or that the user has changed. */
export function checkReplaceable(folder: string, path: string): void {
  if (!existsSync(path)) return;
  adoptResults(folder);
  if (existsSync(receipt(folder, readFileSync(path)))) return;
  throw new PipelineError(`${path} is in the way: phylo ticr did not write it as it is. Move it, and run again.`);
}

/** Writes one of the files that users take from the folder, in place of nothing but an earlier one of ours. */
export function writeResult(folder: string, path: string, content: string | Uint8Array): void {
  checkReplaceable(folder, path);
  writeWhole(receipt(folder, content), "");
  writeWhole(path, content);
}

/** Gives receipts to the results of a release that wrote none, where the records of its jobs vouch for them. */
function adoptResults(folder: string): void {
  if (existsSync(join(folder, "jobs", "written"))) return;
  const results = (stage: string) =>
    (existsSync(join(folder, "jobs", stage)) ? readdirSync(join(folder, "jobs", stage)) : []).map(
      (name) => readRecord<{ hash: string; bestTree?: string }>(folder, stage, basename(name, ".json"))?.result,
    );
  const adopt = (path: string, isOurs: (content: Buffer) => boolean) => {
    if (existsSync(path) && isOurs(readFileSync(path))) writeWhole(receipt(folder, readFileSync(path)), "");
  };
  const { report, bestTrees } = layout(folder);
  for (const result of results("table"))
    if (result) writeWhole(join(folder, "jobs", "written", basename(result.hash)), "");
  adopt(report, (content) => String(content).startsWith("gene\tstatus\ttrees\tasdsf\tmessage\n"));
  adopt(bestTrees, (content) => {
    const known = new Set(results("genes").map((result) => result?.bestTree?.trimEnd()));
    return String(content)
      .trimEnd()
      .split("\n")
      .every((line) => known.has(line));
  });
}
