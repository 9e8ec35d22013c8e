// Any worker's tasks in a run folder, a stored format: tasks.json, and a record of each task under jobs/.
import { existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import type { WorkerModule } from "@phylo/numeric/node";
import { checkVersion, readJson, writeWhole } from "./disk";
import { PipelineError, wrongCall } from "./errors";
import { LITTER, withLock } from "./lock";
import { fingerprint } from "./runner/encoding";
import { localRunner } from "./runner/local";
import type { RunOptions, Stage } from "./runner/runner";
import { readResult } from "./runner/store";

const MANIFEST = "tasks.json";
const FORMAT = "phylo-tasks";
const VERSION = 1;
const DEFAULT_MOST_JOBS = 100;

/** Tasks that can run side by side. A result must depend on nothing but the shared data and its task. */
export interface TaskSet<Shared, Task, Result> {
  /** Lower-case letters, digits and hyphens. Sets of other names, or of other data, can share a folder. */
  name: string;
  /** What progress calls it. */
  label?: string;
  worker: WorkerModule<Shared, Task, Result>;
  shared: Shared;
  tasks: readonly Task[];
  /** On a cluster, the tasks share at most this many jobs. Default 100. */
  jobs?: number;
}

/**
 * Makes a folder for `runTasks`, or opens one, and returns the seed that it keeps for its runs: the one given here,
 * else the one that it has, else a new one.
 *
 * @throws PipelineError if the folder holds anything else, or is from a newer version.
 * @example
 * openTaskFolder("draws", 7);
 * openTaskFolder("draws"); // 7
 */
export function openTaskFolder(folder: string, seed?: number): number {
  const path = join(folder, MANIFEST);
  const stored = readJson<{ format: string; version: number; seed: number }>(path);
  const earlier = stored?.format === FORMAT ? stored : undefined;
  if (earlier) checkVersion(folder, earlier.version, VERSION);
  else if (
    existsSync(folder) &&
    (!statSync(folder).isDirectory() || readdirSync(folder).some((name) => !LITTER.test(name)))
  ) {
    throw new PipelineError(
      `${folder} holds something other than a run's tasks, so it is left alone. Name a new folder.`,
    );
  }
  const kept = seed ?? earlier?.seed ?? Math.floor(Math.random() * 2 ** 31);
  if (kept !== earlier?.seed) writeWhole(path, `${JSON.stringify({ format: FORMAT, version: VERSION, seed: kept })}\n`);
  return kept;
}

/**
 * Runs the tasks that have no result in the folder yet. Returns all results, in order and read as they are needed, or
 * undefined if the runner has left tasks to a cluster.
 *
 * @throws PipelineError for the first task that failed, once all others are done and kept.
 * @example
 * const worker = defineWorker("file:///scale.js", (factor) => (task) => factor * task);
 * const runner = localRunner({ threads: 1 });
 * [...(await runTasks({ name: "scale", worker, shared: 10, tasks: [1, 2] }, { folder: "run", runner }))]; // [10, 20]
 */
export async function runTasks<Shared, Task, Result>(
  { name, label, worker, shared, tasks, jobs: mostBatches = DEFAULT_MOST_JOBS }: TaskSet<Shared, Task, Result>,
  { runner = localRunner(), ...options }: RunOptions,
): Promise<Iterable<Result> | undefined> {
  if (!/^[a-z][a-z\d-]*$/.test(name)) throw wrongCall(`"${name}" cannot name tasks. Use a to z, digits and hyphens.`);
  if (!(Number.isInteger(mostBatches) && mostBatches >= 1)) throw wrongCall("Give a whole number of jobs, from 1.");
  openTaskFolder(options.folder);
  const folder = resolve(options.folder);
  const basis = fingerprint([shared]);
  const jobs = tasks.map((task, index) => ({ name: `Task ${index + 1}`, key: fingerprint([basis, task]), task }));
  const stage: Stage<Shared, Task, Result> = { name, label, worker, shared, jobs, mostBatches };
  const { finished, failures } = await withLock(folder, () => runner.run(folder, [stage], options));
  if (failures.length > 0) {
    const [{ job, message }] = failures;
    throw new PipelineError(
      `${job} of ${jobs.length} failed: ${message}\nFinished tasks are kept in ${options.folder}.`,
    );
  }
  if (!finished) return undefined;
  return {
    *[Symbol.iterator]() {
      for (const job of jobs) yield readResult(folder, stage, job);
    },
  } as Iterable<Result>;
}
