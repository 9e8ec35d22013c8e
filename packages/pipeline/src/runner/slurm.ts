import { PipelineError } from "../errors";
import type { RunObserver } from "../observer";
import { findProgram } from "./programs";
import type { Job, Runner, RunOutcome, Stage } from "./runner";
import { checkedResources, chosenClusters, type SlurmOptions } from "./slurm-options";
import {
  arraySizeIn,
  askSlurm,
  callSlurm,
  DEFAULT_MAX_ARRAY_SIZE,
  FolderQueue,
  onCluster,
  pause,
  type SlurmJob,
} from "./slurm-queue";
import { StageScripts, type Submission, shellQuote } from "./slurm-scripts";
import { discardRecords, failuresOf, remainingWork } from "./store";

const FIRST_POLL_MS = 500;
const SLOWEST_POLL_MS = 30_000;
const MOST_PREEMPTED_ROUNDS = 100;
const UNFINISHED: RunOutcome = { finished: false, failures: [] };

/** Whether sbatch refused an array for the number of its tasks. Older versions do not say which limit they mean. */
function isOverLimit({ message }: Error): boolean {
  const reason = /\b(Assoc|QOS|Max)[A-Z]\w+/.exec(message)?.[0];
  return reason ? reason.includes("Submit") : /job submit limit|temporarily unavailable/i.test(message);
}

/** One call of a runner. */
class SlurmRun {
  private readonly logs = new Map<Job, string>();
  private readonly clusters: string[];
  private readonly queue: FolderQueue;
  private readonly start = Date.now();
  /** The most tasks in an array. It shrinks when the cluster refuses one. */
  private arraySize = 0;
  /** Where the first array went. Jobs can depend only on those of their own cluster. */
  private cluster = "";
  private clusterArraySize = 0;
  private hasToldOfLimit = false;
  /** Whether the latest refusal was followed by an empty queue. */
  private hasEmptied = false;

  constructor(
    private readonly folder: string,
    private readonly options: SlurmOptions,
    private readonly observer: RunObserver,
  ) {
    this.clusters = chosenClusters(options);
    this.queue = new FolderQueue(folder, this.clusters, observer);
  }

  async run(stages: readonly Stage[]): Promise<RunOutcome> {
    const { folder, queue, observer } = this;
    const { retries = 1, wait = true } = this.options;
    const queued = (await queue.look()).live.length;
    if (queued > 0) {
      // They may belong to a later stage, which does not keep a finished one from being read.
      if (remainingWork(folder, stages).length === 0) return { finished: true, failures: [] };
      observer.onNote?.(
        `${queued} jobs of an earlier run on this folder are still in Slurm's queue. Nothing is submitted twice.`,
      );
      if (!wait) return UNFINISHED;
      await this.waitForAll();
    }
    for (let round = 0, failures = 0; failures <= retries && round <= retries + MOST_PREEMPTED_ROUNDS; round++) {
      const work = remainingWork(folder, stages);
      if (work.length === 0) break;
      const what = queue.wasPreempted ? "Pre-empted or failed" : "Failed";
      if (round > 0)
        observer.onNote?.(`${what} in the stage "${work[0].name}": ${work[0].jobs.length}. Trying those again.`);
      queue.wasPreempted = false;
      await this.submit(work);
      if (!wait) return UNFINISHED;
      await this.waitForAll();
      if (!queue.wasPreempted) failures++;
    }
    const whyLost = (job: Job) =>
      `Slurm ended it before it was done. It may need a larger --time or --mem. Its log: ${this.logs.get(job)}`;
    return { finished: true, failures: failuresOf(folder, stages, whyLost) };
  }

  async showScripts(stages: readonly Stage[]): Promise<RunOutcome> {
    const size = await this.largestArray(callSlurm).catch(() => DEFAULT_MAX_ARRAY_SIZE);
    let earlier: string[] = [];
    let count = 0;
    for (const stage of remainingWork(this.folder, stages)) {
      const scripts = new StageScripts(this.folder, stage, checkedResources(this.options));
      const ids: string[] = [];
      for (let first = 0; first < scripts.batches.length; first += Math.max(size, 1)) {
        const submission = scripts.write(first, Math.min(size, scripts.batches.length - first));
        const line = ["sbatch", ...this.argumentsOf(submission, earlier)].map(shellQuote).join(" ");
        ids.push(`JOB${++count}`);
        await this.options.onScript?.(`# JOB${count}: ${line.replace(/[\r\n]/g, "?")}\n${submission.script}\n`);
      }
      earlier = ids;
    }
    if (count === 0) return { finished: true, failures: [] };
    this.observer.onNote?.("This was a dry run: nothing was submitted.");
    return UNFINISHED;
  }

  private async largestArray(ask: typeof askSlurm): Promise<number> {
    if (this.options.maxArraySize !== undefined) return this.options.maxArraySize;
    const named = this.clusters.filter((cluster) => cluster !== "all");
    let size = Infinity;
    for (const cluster of named.length > 0 ? named : [""]) {
      size = Math.min(
        size,
        arraySizeIn(await ask("scontrol", [...onCluster(cluster), "show", "config"], this.observer)),
      );
    }
    return size;
  }

  private argumentsOf({ options, path }: Submission, after: readonly string[]): string[] {
    const dependency = after.length > 0 ? [`--dependency=afterany:${after.join(":")}`] : [];
    return ["--parsable", ...options, ...dependency, ...(this.options.sbatch ?? []), ...onCluster(this.cluster), path];
  }

  /** Submits each stage's arrays to wait for those of the stage before, as fast as the user's limit allows. */
  private async submit(work: Stage[]): Promise<void> {
    this.clusterArraySize = await this.largestArray(askSlurm);
    this.arraySize = this.clusterArraySize;
    discardRecords(this.folder, work);
    const submitted: string[] = [];
    let earlier: string[] = [];
    try {
      for (const stage of work) {
        const scripts = new StageScripts(this.folder, stage, checkedResources(this.options));
        const firstId = submitted.length;
        for (let first = 0; first < scripts.batches.length; ) {
          this.observer.signal?.throwIfAborted();
          const size = Math.min(this.arraySize, scripts.batches.length - first);
          const submission = scripts.write(first, size);
          const answer = await this.send(this.argumentsOf(submission, earlier));
          if (answer instanceof Error) {
            const live = await this.makeRoom(size, answer);
            if (!live) return;
            // Slurm forgets jobs that have ended.
            earlier = earlier.filter((id) => live.some((job) => job.id === id));
            continue;
          }
          submitted.push(answer.id);
          for (const [index, jobs] of scripts.batches.slice(first, first + Math.max(size, 1)).entries()) {
            for (const job of jobs) this.logs.set(job, submission.logOf(index));
          }
          first += Math.max(size, 1);
        }
        earlier = submitted.slice(firstId);
      }
    } finally {
      const advice = "The jobs go on if this command ends; run it again to follow them.";
      if (submitted.length > 0) this.observer.onNote?.(`Submitted to Slurm: ${submitted.join(" ")}. ${advice}`);
    }
  }

  /** The job, or the refusal if that is for the user's limit. */
  private async send(args: string[]): Promise<SlurmJob | Error> {
    let answer: string;
    try {
      answer = await callSlurm("sbatch", args);
    } catch (error) {
      if (isOverLimit(error as Error)) return error as Error;
      throw error;
    }
    const [, id, cluster = this.cluster] = /^(\d+)(?:;(\S+))?\s*$/m.exec(answer) ?? [];
    if (id === undefined) throw new PipelineError(`sbatch gave no job id, but said: ${answer}`);
    this.cluster = cluster;
    this.hasEmptied = false;
    this.queue.add({ id, cluster });
    return { id, cluster };
  }

  /**
   * After an array of `size` was refused: makes arrays smaller, or waits for jobs to end if even one task is too many.
   * Returns the folder's live tasks, or undefined if the rest is left to a later call.
   */
  private async makeRoom(size: number, refusal: Error): Promise<SlurmJob[] | undefined> {
    let { live, others } = await this.queue.look();
    const full = live.length + others;
    if (size > 1) this.arraySize = Math.ceil(size / 2);
    // The queue may have emptied since the refusal.
    else if (full === 0 && !this.hasEmptied) this.hasEmptied = true;
    else if (full === 0) throw refusal;
    if (size > 1 || full === 0) return live;
    const limit = `Slurm takes no more of your jobs while ${full} are queued.`;
    if (this.options.wait === false) return void this.observer.onNote?.(`${limit} Run this again to submit the rest.`);
    if (!this.hasToldOfLimit)
      this.observer.onNote?.(`${limit} The rest are submitted as those end, so keep this command running.`);
    this.hasToldOfLimit = true;
    while (live.length + others >= full) ({ live, others } = await this.poll());
    if (this.arraySize > 0) this.arraySize = Math.min(full - live.length - others, this.clusterArraySize);
    return live;
  }

  private async poll() {
    await pause(Math.min(FIRST_POLL_MS + (Date.now() - this.start) / 10, SLOWEST_POLL_MS), this.observer.signal);
    return this.queue.look();
  }

  private async waitForAll(): Promise<void> {
    for (let total = 0, left = Infinity; left > 0; ) {
      left = (await this.poll()).live.length;
      total = Math.max(total, left);
      this.observer.onProgress?.({ stage: "Slurm jobs", done: total - left, total });
    }
  }
}

/**
 * Runs each stage as job arrays that wait for those of the stage before. The nodes must see the run folder, Node and
 * this package at the same paths.
 *
 * @throws PipelineError if Slurm's programs are missing, or for an option of sbatch that the runner sets itself.
 * @example
 * slurmRunner({ partition: "short", time: "2:00:00", onScript: console.log }).dryRun; // true
 */
export function slurmRunner(options: SlurmOptions = {}): Runner {
  checkedResources(options);
  const dryRun = options.onScript !== undefined;
  const missing = dryRun ? undefined : ["sbatch", "squeue", "scontrol"].find((name) => !findProgram([name]));
  if (missing) {
    throw new PipelineError(
      `Slurm's ${missing} was not found. Run this on a cluster's login node (on Debian or Ubuntu: ` +
        "sudo apt install slurm-client), or leave out --scheduler slurm.",
    );
  }
  return {
    scheduler: "slurm",
    dryRun,
    run(folder, stages, observer) {
      const run = new SlurmRun(folder, options, observer);
      return dryRun ? run.showScripts(stages) : run.run(stages);
    },
  };
}
