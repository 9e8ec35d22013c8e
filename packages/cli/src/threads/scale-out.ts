import { mapTasks, type WorkerModule } from "@phylo/numeric/node";
import { progressBar } from "../output/progress";
import type { ScaleFlags } from "./options";

interface Work<Shared, Task, Result> {
  /** Lower-case letters, digits and hyphens. It names the tasks in the run folder and in Slurm's queue. */
  name: string;
  /** For the progress bar. */
  label: string;
  worker: WorkerModule<Shared, Task, Result>;
  /** It and the tasks are the key to stored results, so neither may depend on the threads, the clock or a path. */
  shared: Shared;
  tasks: Iterable<Task> | AsyncIterable<Task>;
  /** A rough guess at all the work on one thread. Work too small to repay starting threads runs inline. */
  estimatedSeconds?: number;
}

/**
 * The result of each task, in order: from threads, or by way of the run folder and its runner. If tasks are left to
 * Slurm, the command ends here, with a note and exit code 0.
 */
export async function* scaleOut<Shared, Task, Result>(
  args: ScaleFlags,
  work: Work<Shared, Task, Result>,
): AsyncGenerator<Result, void> {
  const { label, worker, shared, estimatedSeconds } = work;
  if (args.runFolder === undefined) {
    const onProgress = Array.isArray(work.tasks) ? progressBar(label) : undefined;
    return yield* mapTasks(worker, shared, work.tasks, { threads: args.threads, estimatedSeconds, onProgress });
  }
  const tasks: Task[] = [];
  for await (const task of work.tasks) tasks.push(task);
  yield* await (await import("./in-folder")).runInFolder(args.runFolder, args, { ...work, tasks });
}
