import type { WorkerModule } from "@phylo/numeric/node";
import type { RunObserver } from "../observer";

/** One piece of work that is worth keeping when a run is cut short. */
export interface Job<Task = unknown> {
  /** What messages call it. */
  name: string;
  /** A `fingerprint` of all that its result depends on. A job whose key has a result is not run again. */
  key: string;
  task: Task;
}

/** Jobs that can run side by side. Shared data, tasks and results are plain data, typed arrays and maps included. */
export interface Stage<Shared = unknown, Task = unknown, Result = unknown> {
  /** Lower-case letters, digits and hyphens. It names folders and Slurm jobs. */
  name: string;
  /** What progress calls it. Default: its name. */
  label?: string;
  worker: WorkerModule<Shared, Task, Result>;
  /** Paths in it, and in tasks, must be absolute. */
  shared: Shared;
  jobs: readonly Job<Task>[];
  /** How many cores each job keeps busy. Default 1. */
  cores?: number;
  /** On a cluster, its jobs share at most this many of the scheduler's, in which they run in turn. */
  mostBatches?: number;
  /** Whether the files that a stored result stands for are still as the job left them. */
  isIntact?(result: Result): boolean;
  /** Receives what jobs pass to `advance`, when they run on this machine. The runner then tells no progress of its own. */
  onAdvance?: (amount: number) => void;
}

export interface JobFailure {
  stage: string;
  /** The job's name. */
  job: string;
  message: string;
}

export interface RunOutcome {
  /** False after a dry run, or when jobs were left in the queue. */
  finished: boolean;
  failures: JobFailure[];
}

/** Where jobs run. `localRunner` and `slurmRunner` make one. */
export interface Runner {
  readonly scheduler: "local" | "slurm";
  /** Whether it only shows what it would run. */
  readonly dryRun: boolean;
  /**
   * Runs the jobs that have no result in the folder, whose path is absolute, stage after stage. A job that fails stops
   * no other, in any stage. Later stages build on earlier ones, so all their jobs run again when an earlier stage has work.
   */
  run(folder: string, stages: readonly Stage[], observer: RunObserver): Promise<RunOutcome>;
}

/** Where a long run is kept, what runs it, and who follows it. */
export interface RunOptions extends RunObserver {
  /** The run folder, which is made if need be. A second call on it does only what is missing. */
  folder: string;
  /** Default: `localRunner()`. */
  runner?: Runner;
}
