// Calls Slurm's programs, and keeps the ids of a folder's jobs in slurm/queue.json until they have ended.
import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import { checkVersion, readJson, writeWhole } from "../disk";
import { PipelineError } from "../errors";
import { type RunObserver, warn } from "../observer";
import { fingerprint } from "./encoding";
import { folderTag } from "./slurm-scripts";

/** An id means something only on its cluster, which is "" for the local one. */
export interface SlurmJob {
  id: string;
  cluster: string;
}

export interface QueueState {
  /** The folder's tasks that have not ended, each with the id of its array. */
  live: SlurmJob[];
  /** How many more the user has. */
  others: number;
}

const VERSION = 1;
export const DEFAULT_MAX_ARRAY_SIZE = 1001;
/** A controller that is restarted or overloaded is silent for minutes. */
const PATIENCE_MINUTES = 30;
const LONGEST_PAUSE_MS = 60_000;
const NOT_SET_UP = /Could not establish a configuration source|No cluster \S+ known by database/i;
/** Any other state, such as REQUEUED or SUSPENDED, may yet do work. */
const ENDED = /^(COMPLETED|CANCELLED|FAILED|TIMEOUT|NODE_FAIL|PREEMPTED|BOOT_FAIL|DEADLINE|OUT_OF_MEMORY)$/;
/** Defaults that would hide jobs, or change what sbatch does and says. */
const UNWANTED_VARIABLE = /^(SQUEUE_|SBATCH_(WAIT|ARRAY_INX)$)/;

export async function callSlurm(program: string, args: string[]): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !UNWANTED_VARIABLE.test(name)));
  try {
    return (await promisify(execFile)(program, args, { env, maxBuffer: 2 ** 28 })).stdout;
  } catch (cause) {
    const { stderr, message } = cause as Error & { stderr?: string };
    throw new PipelineError(`${program} failed: ${stderr?.trim() || message}`, { cause });
  }
}

export async function pause(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  // The timer's own error would hide the signal's reason.
  await setTimeout(milliseconds, undefined, { signal }).catch(() => {});
  signal?.throwIfAborted();
}

/** The answer to a question that changes nothing, asked again after ever longer pauses while there is none. */
export async function askSlurm(program: string, args: string[], observer: RunObserver): Promise<string> {
  for (let waited = 0, next = 1000; ; waited += next, next = Math.min(2 * next, LONGEST_PAUSE_MS)) {
    try {
      return await callSlurm(program, args);
    } catch (cause) {
      const { message } = cause as Error;
      if (NOT_SET_UP.test(message)) throw cause;
      if (waited >= PATIENCE_MINUTES * 60_000) {
        throw new PipelineError(`${message}\nSubmitted jobs go on. Run this again when Slurm answers.`, { cause });
      }
      if (waited === 0) warn(observer, `${message}\nAsking again, for up to ${PATIENCE_MINUTES} minutes.`);
      await pause(next, observer.signal);
    }
  }
}

export const onCluster = (cluster: string): string[] => (cluster === "" ? [] : [`--clusters=${cluster}`]);

/** How many tasks an array may hold, from "scontrol show config". Indices run from 0 to one less than MaxArraySize. */
export function arraySizeIn(config: string): number {
  const maxArraySize = /^MaxArraySize\s*=\s*(\d+)/m.exec(config)?.[1] ?? DEFAULT_MAX_ARRAY_SIZE;
  const maxTasks = /\bmax_array_tasks=(\d+)/.exec(config)?.[1] ?? Infinity;
  return Math.min(Number(maxArraySize), Number(maxTasks));
}

/** The jobs that were submitted for a folder, by this call or an earlier one. */
export class FolderQueue {
  /** Whether a task was ended for the sake of another job, or by its node. */
  wasPreempted = false;
  private readonly path: string;
  private jobs: SlurmJob[];

  constructor(
    private readonly folder: string,
    private readonly clusters: readonly string[],
    private readonly observer: RunObserver,
  ) {
    this.path = join(folder, "slurm", "queue.json");
    const stored = readJson<{ version: number; jobs: SlurmJob[] }>(this.path);
    if (stored) checkVersion(this.path, stored.version, VERSION);
    this.jobs = stored?.jobs ?? [];
  }

  add(job: SlurmJob): void {
    this.jobs.push(job);
    writeWhole(this.path, JSON.stringify({ version: VERSION, jobs: this.jobs }));
  }

  async look(): Promise<QueueState> {
    const state: QueueState = { live: [], others: 0 };
    // A name finds a job whose id was never stored: of a call killed in sbatch, or of the first release.
    const tags = [folderTag(this.folder), fingerprint(this.folder).slice(0, 8)];
    const isOurName = new RegExp(`^phylo-[\\w-]+-(${tags.join("|")})$`);
    const clusters = new Set([...this.clusters, ...this.jobs.map(({ cluster }) => cluster)]);
    for (const cluster of clusters.size > 0 ? clusters : [""]) {
      const ids = new Set(this.jobs.filter((job) => job.cluster === cluster).map(({ id }) => id));
      // Asking for ids fails once Slurm has forgotten them, so all the user's jobs are listed.
      const filter = ["--all", "--array", "--states=all", `--user=${process.getuid?.()}`, ...onCluster(cluster)];
      const listing = await askSlurm("squeue", ["--noheader", "--format=%i %T %j", ...filter], this.observer);
      for (const [, id, status = "", name = ""] of listing.matchAll(/^ *(\d+)\S*(?: +(\S+))?(?: +(.*\S))?/gm)) {
        if (ENDED.test(status)) this.wasPreempted ||= ids.has(id) && /^(PREEMPTED|NODE_FAIL)$/.test(status);
        else if (ids.has(id) || isOurName.test(name)) state.live.push({ id, cluster });
        else state.others++;
      }
    }
    if (state.live.length === 0) {
      // Slurm gives old ids to new jobs.
      this.jobs = [];
      rmSync(this.path, { force: true });
    }
    return state;
  }
}
