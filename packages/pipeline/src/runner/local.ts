import { availableParallelism } from "node:os";
import { mapTasks } from "@phylo/numeric/node";
import { wrongCall } from "../errors";
import jobWorker from "../workers/job";
import { jobExecutor, type StagePlan } from "./execute";
import type { Runner } from "./runner";
import { discardRecords, failuresOf, remainingWork } from "./store";

/**
 * Runs jobs on this machine, by default on one thread for each core.
 *
 * @example
 * localRunner({ threads: 2 }).scheduler; // "local"
 */
export function localRunner({ threads = availableParallelism() }: { threads?: number } = {}): Runner {
  if (!(Number.isInteger(threads) && threads >= 1)) throw wrongCall("Give a whole number of threads, from 1.");
  return {
    scheduler: "local",
    dryRun: false,
    async run(folder, stages, { onProgress, onNote, signal }) {
      const work = remainingWork(folder, stages);
      discardRecords(folder, work);
      for (const { name, label = name, worker, shared, jobs, onAdvance, cores = 1 } of work) {
        const total = stages.find((stage) => stage.name === name)?.jobs.length ?? jobs.length;
        const tell = (done: number) =>
          onAdvance ?? onProgress?.({ stage: label, done: total - jobs.length + done, total });
        tell(0);
        // This thread has the worker already, even if it came in a bundle.
        const executor = { ...jobWorker, setUp: (plan: StagePlan) => jobExecutor(plan, worker) };
        const pool = { threads: Math.max(Math.floor(threads / cores), 1), onProgress: tell, onAdvance, onNote, signal };
        for await (const _ of mapTasks(executor, { folder, stage: name, worker: worker.url, shared }, jobs, pool));
      }
      return { finished: true, failures: failuresOf(folder, work, () => "Its result has gone from the run folder.") };
    },
  };
}
