import type { TaskHandler, WorkerModule } from "@phylo/numeric/node";
import type { Job } from "./runner";
import { type JobRecord, writeRecord } from "./store";

/** All that a thread or another machine needs to run the jobs of a stage. */
export interface StagePlan {
  folder: string;
  stage: string;
  /** The worker's URL. */
  worker: string;
  shared: unknown;
}

/** A function that runs a job and records how it ended, unless it was aborted. It returns the message of a failure. */
export function jobExecutor(plan: StagePlan, loaded?: WorkerModule): TaskHandler<Job, string | undefined> {
  const setUp = async () => (loaded ?? ((await import(plan.worker)).default as WorkerModule)).setUp(plan.shared);
  let handler: ReturnType<typeof setUp> | undefined;
  return async (job, advance, signal) => {
    let record: JobRecord;
    try {
      handler ??= setUp();
      record = { result: await (await handler)(job.task, advance, signal) };
    } catch (error) {
      signal.throwIfAborted();
      if (process.env.PHYLO_DEBUG) console.error(error);
      record = { failure: error instanceof Error ? error.message : String(error) };
    }
    writeRecord(plan.folder, plan.stage, job.key, record);
    return record.failure;
  };
}
