// Runs a gene's program in a folder of the gene's own, from a checkpoint if a killed run has left one.
import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { hasContent, readJson, writeWhole } from "../disk";
import { PipelineError } from "../errors";
import { fingerprint } from "../runner/encoding";
import type { Engine } from "./engine";

/** One call of a program. All paths are absolute. */
export interface Sampling {
  engine: Engine;
  program: string;
  args: string[];
  /** The content of its input file. */
  input: string;
  /** Where its files are once it has ended well. */
  work: string;
  log: string;
  signal: AbortSignal;
}

const LOG_LINES = 8;
const TAIL_LENGTH = 2 ** 13;
/** Lists the fingerprints of the samples, once the program has ended well. */
const DONE_FILE = "done.json";
/** Marks an attempt that the program gave up, and that is not worth continuing. */
const FAILED_FILE = "failed";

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
async function runLogged({ program, args, engine, log, signal }: Sampling, cwd: string, isContinued: boolean) {
  fs.mkdirSync(dirname(log), { recursive: true });
  const descriptor = fs.openSync(log, isContinued ? "a" : "w");
  let tail = "";
  const child = spawn(program, [...args, ...(engine.writingArgs ?? [])], {
    cwd,
    signal,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const streams = [child.stdout, child.stderr];
  try {
    for (const stream of streams) {
      stream.on("data", (chunk: Buffer) => {
        tail = (tail + chunk).slice(-TAIL_LENGTH);
        // A full disk fails the gene when its results are written.
        try {
          fs.writeSync(descriptor, chunk);
        } catch {}
      });
    }
    const [code, killer] = await once(child, "close");
    const fault = killer ? `was stopped by ${killer}` : code ? `ended with status ${code}` : undefined;
    return { fault, wasKilled: /^SIG(TERM|KILL|INT|HUP|XCPU|PIPE)$/.test(killer), tail };
  } finally {
    for (const stream of streams) stream.destroy();
    fs.closeSync(descriptor);
  }
}

/** The samples in a gene's folder, if its program ended well and they are as it left them. */
export function finishedSamples(work: string): string[] | undefined {
  const files = readJson<[name: string, hash: string][]>(join(work, DONE_FILE));
  const isIntact = Array.isArray(files) && files.every(([name, hash]) => hasContent(join(work, name), hash));
  return isIntact ? files.map(([name]) => name) : undefined;
}

/** All that earlier calls left of this work, the oldest first. */
function attemptsAt(work: string): string[] {
  fs.mkdirSync(dirname(work), { recursive: true });
  const isAttempt = (name: string) => name.replace(/\.(unfinished|draft)-[a-z\d]+$/, "") === basename(work);
  const names = fs.readdirSync(dirname(work)).filter(isAttempt);
  return names.sort().map((name) => join(dirname(work), name));
}

/** Each attempt has a folder of its own, so that a program left over from a killed run cannot write into a later one. */
function newAttempt(work: string, copied?: string): string {
  const earlier = attemptsAt(work);
  const stamp = Date.now().toString(36);
  const [draft, attempt] = [`${work}.draft-${stamp}`, `${work}.unfinished-${stamp}`];
  if (copied) fs.cpSync(copied, draft, { recursive: true });
  else fs.mkdirSync(draft);
  fs.renameSync(draft, attempt);
  for (const path of earlier) fs.rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  return attempt;
}

/** The names of the samples, or what went wrong. `earlier` is the attempt to go on from. */
async function attempt(sampling: Sampling, input: string, earlier?: string) {
  const { engine, work, log } = sampling;
  const folder = newAttempt(work, earlier);
  if (earlier) engine.resumption?.mend?.(folder);
  fs.writeFileSync(join(folder, engine.inputName), input);
  const { fault, wasKilled, tail } = await runLogged(sampling, folder, earlier !== undefined);
  const samples = engine.samples(fs.readdirSync(folder).sort());
  const contents = samples.map((name) => fs.readFileSync(join(folder, name)));
  const isBroken = earlier !== undefined && !engine.resumption?.isWhole(contents);
  const problem = fault ?? engine.checkSamples(contents) ?? (isBroken ? "lost samples" : undefined);
  if (problem) {
    if (!wasKilled) fs.writeFileSync(join(folder, FAILED_FILE), "");
    return { error: new PipelineError(`${engine.title} ${problem}. From ${log}:${excerpt(tail)}`), wasKilled };
  }
  writeWhole(
    join(folder, DONE_FILE),
    JSON.stringify(samples.map((name, index) => [name, fingerprint(contents[index])])),
  );
  fs.renameSync(folder, work);
  return { samples };
}

/** Runs the program, and returns the names of its samples in `work`. If it cannot go on from a checkpoint, it starts afresh. */
export async function sample(sampling: Sampling): Promise<{ samples: string[]; wasContinued: boolean }> {
  const {
    engine: { resumption },
    work,
    input,
  } = sampling;
  const latest = attemptsAt(work).findLast((path) => path.startsWith(`${work}.unfinished-`));
  const left = latest ? fs.readdirSync(latest) : [];
  const continuing = !left.includes(FAILED_FILE) && resumption?.hasCheckpoint(left) && resumption.input(input);
  if (continuing) {
    const { samples, error, wasKilled } = await attempt(sampling, continuing, latest);
    if (samples) return { samples, wasContinued: true };
    if (wasKilled) throw error;
  }
  const { samples, error } = await attempt(sampling, input);
  if (!samples) throw error;
  return { samples, wasContinued: false };
}
