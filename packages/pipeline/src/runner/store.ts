// What jobs leave in a run folder: jobs/STAGE/KEY.json, with a result or with the message of a failure.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { checkVersion, writeWhole } from "../disk";
import { decode, encode } from "./encoding";
import type { Job, JobFailure, Stage } from "./runner";

const VERSION = 1;

export interface JobRecord<Result = unknown> {
  result?: Result;
  failure?: string;
}

const recordPath = (folder: string, stage: string, key: string) => join(folder, "jobs", stage, `${key}.json`);

export function writeRecord(folder: string, stage: string, key: string, record: JobRecord): void {
  writeWhole(recordPath(folder, stage, key), encode({ version: VERSION, ...record }));
}

/** What a job left, or undefined if it has not ended or its file is damaged. */
export function readRecord<Result>(folder: string, stage: string, key: string): JobRecord<Result> | undefined {
  const path = recordPath(folder, stage, key);
  let record: JobRecord<Result> & { version: number };
  try {
    record = decode(readFileSync(path, "utf8"));
  } catch {
    return undefined;
  }
  checkVersion(path, record?.version, VERSION);
  return record?.version === VERSION ? record : undefined;
}

/** The result of a job, or undefined if it has none. */
export function readResult<Shared, Task, Result>(
  folder: string,
  stage: Stage<Shared, Task, Result>,
  job: Job<Task>,
): Result | undefined {
  return readRecord<Result>(folder, stage.name, job.key)?.result;
}

function isDone(folder: string, stage: Stage, job: Job): boolean {
  const record = readRecord(folder, stage.name, job.key);
  return record !== undefined && record.failure === undefined && (stage.isIntact?.(record.result) ?? true);
}

/** The stages that have work, each with only the jobs that are to run. */
export function remainingWork(folder: string, stages: readonly Stage[]): Stage[] {
  for (const [index, stage] of stages.entries()) {
    const jobs = stage.jobs.filter((job) => !isDone(folder, stage, job));
    if (jobs.length > 0) return [{ ...stage, jobs }, ...stages.slice(index + 1).filter(({ jobs }) => jobs.length > 0)];
  }
  return [];
}

/** Forgets what these jobs left. The last stage goes first, so that no result outlives those that it was built on. */
export function discardRecords(folder: string, stages: readonly Stage[]): void {
  for (const stage of [...stages].reverse()) {
    for (const job of stage.jobs) rmSync(recordPath(folder, stage.name, job.key), { force: true });
  }
}

/** The jobs without a result. `whyLost` speaks for those that left nothing. */
export function failuresOf(folder: string, stages: readonly Stage[], whyLost: (job: Job) => string): JobFailure[] {
  return stages.flatMap((stage) =>
    stage.jobs.flatMap((job) => {
      const record = readRecord(folder, stage.name, job.key);
      const message = record ? record.failure : whyLost(job);
      return message === undefined ? [] : [{ stage: stage.name, job: job.name, message }];
    }),
  );
}
