// One gene's job: run the program, unless its finished output is there, then sum up its trees.
import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { formatMbsum, formatNewick, readTree } from "@phylo/io/node";
import { keepTips, type Phylogeny } from "@phylo/tree";
import { hasContent, writeWhole } from "../disk";
import { PipelineError } from "../errors";
import { readRuns } from "../genes/samples";
import { fingerprint } from "../runner/encoding";
import type { Engine } from "./engine";
import { layout } from "./folder";
import { mrbayes } from "./mrbayes";
import { raxml } from "./raxml";

export const ENGINES = { mrbayes, raxml };

export interface GeneSettings {
  folder: string;
  engine: keyof typeof ENGINES;
  program: string;
}

export interface GeneTask {
  id: string;
  /** The fingerprint of the program's input. */
  input: string;
  args: string[];
  aliases: Map<string, string>;
  /** Those that have data. */
  taxa: string[];
  burnin: number;
}

export interface GeneResult {
  id: string;
  /** The fingerprint of its summary. */
  hash: string;
  trees: number;
  asdsf: number;
  bestTree?: string;
}

const LOG_LINES = 8;
const TAIL_LENGTH = 2 ** 13;
/** Lists the fingerprints of the samples, once the program has ended well. */
const DONE_FILE = "done.json";

/** The lines of a log that say what went wrong: up to the first error and a little after, or else the last. */
function excerpt(tail: string): string {
  const lines = tail.split(/[\r\n]+/).filter((line) => line.trim() !== "");
  const error = lines.findIndex((line) => /\berror\b/i.test(line));
  const end = error < 0 ? lines.length : Math.min(error + 3, lines.length);
  return lines
    .slice(Math.max(end - LOG_LINES, 0), end)
    .map((line) => `\n    ${line.trim().slice(0, 200)}`)
    .join("");
}

/** Runs a program, with no shell. Its output comes through a pipe, so that it ends soon after this process does. */
async function runLogged(program: string, args: string[], cwd: string, log: string) {
  fs.mkdirSync(dirname(log), { recursive: true });
  const descriptor = fs.openSync(log, "w");
  let tail = "";
  try {
    const child = spawn(program, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk: Buffer) => {
        tail = (tail + chunk).slice(-TAIL_LENGTH);
        // A full disk fails the gene when its results are written.
        try {
          fs.writeSync(descriptor, chunk);
        } catch {}
      });
    }
    const [code, signal] = await once(child, "close");
    return { fault: signal ? `was stopped by ${signal}` : code ? `ended with status ${code}` : undefined, tail };
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The samples in a gene's folder, if its program ended well and they are as it left them. */
function finishedSamples(work: string): string[] | undefined {
  try {
    const files: [string, string][] = JSON.parse(fs.readFileSync(join(work, DONE_FILE), "utf8"));
    return files.every(([name, hash]) => hasContent(join(work, name), hash)) ? files.map(([name]) => name) : undefined;
  } catch {
    return undefined;
  }
}

/** Each attempt has a folder of its own, so that a program left over from a killed run cannot write into a later one. */
async function sample(settings: GeneSettings, engine: Engine, task: GeneTask, work: string): Promise<string[]> {
  const paths = layout(settings.folder);
  const parent = dirname(work);
  fs.mkdirSync(parent, { recursive: true });
  for (const name of fs.readdirSync(parent).filter((name) => name.startsWith(basename(work)))) {
    fs.rmSync(join(parent, name), { recursive: true, force: true, maxRetries: 3 });
  }
  const attempt = `${work}.unfinished-${Date.now().toString(36)}`;
  fs.mkdirSync(attempt);
  fs.copyFileSync(paths.input(task.input), join(attempt, engine.inputName));
  const { fault, tail } = await runLogged(settings.program, task.args, attempt, paths.log(task.id));
  const samples = engine.samples(fs.readdirSync(attempt).sort());
  const problem = fault ?? engine.checkSamples(samples.map((name) => fs.readFileSync(join(attempt, name))));
  if (problem) throw new PipelineError(`${engine.title} ${problem}. From ${paths.log(task.id)}:${excerpt(tail)}`);
  const files = samples.map((name) => [name, fingerprint(fs.readFileSync(join(attempt, name)))]);
  writeWhole(join(attempt, DONE_FILE), JSON.stringify(files));
  fs.renameSync(attempt, work);
  return samples;
}

export async function runGene(settings: GeneSettings, task: GeneTask): Promise<GeneResult> {
  const { id, input, args, aliases } = task;
  const engine = ENGINES[settings.engine];
  const paths = layout(settings.folder);
  const work = paths.work(id, fingerprint([input, args]));
  fs.rmSync(paths.summary(id), { force: true });
  const samples = finishedSamples(work) ?? (await sample(settings, engine, task, work));
  const files = samples.map((name) => ({ name: join(work, name), path: join(work, name) }));
  const { trees, kept, splitDeviation } = await readRuns(files, task.burnin, {});
  const hasData = new Set(task.taxa);
  const restore = (tree: Phylogeny) => {
    const named = tree.with({ labels: tree.labels.map((label) => aliases.get(label) ?? label) });
    const tips = named.tipLabels().filter((tip) => hasData.has(tip));
    return tips.length === named.tipCount ? named : keepTips(named, tips).with({ metadata: tree.metadata });
  };
  const restored = trees.map(restore);
  const present = new Set(restored[0].tipLabels());
  const summary = formatMbsum({ taxa: task.taxa.filter((name) => present.has(name)), trees: restored });
  writeWhole(paths.summary(id), summary);
  const bestTree = engine.bestTree && formatNewick(restore(await readTree(join(work, engine.bestTree))));
  const total = kept.reduce((sum, count) => sum + count);
  return { id, hash: fingerprint(summary), trees: total, asdsf: splitDeviation, bestTree };
}
