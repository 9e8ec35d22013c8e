// The entry point of every Slurm job: node slurm-job.js PLAN INDEX
import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { decode } from "./runner/encoding";
import { jobExecutor, type StagePlan } from "./runner/execute";
import type { Job } from "./runner/runner";
import { readRecord } from "./runner/store";

/** A plan is a line for the stage, and then one for each batch of jobs. */
async function readBatch(path: string, index: number): Promise<{ plan: StagePlan; jobs: Job[] }> {
  let plan: (StagePlan & { jobs?: Job[] }) | undefined;
  let batch = 0;
  for await (const line of createInterface(createReadStream(path))) {
    if (plan && batch++ === index) return { plan, jobs: decode(line) };
    plan ??= decode(line);
    // What the first release left in the queue is one line, and names its worker.
    if (plan?.jobs) {
      const worker = new URL(`workers/${plan.worker}.js`, import.meta.url).href;
      return { plan: { ...plan, worker }, jobs: [plan.jobs[index]] };
    }
  }
  throw new Error(`${path} has no batch ${index}.`);
}

async function runBatch(path: string, index: number): Promise<void> {
  const { plan, jobs } = await readBatch(path, index);
  const execute = jobExecutor(plan);
  // Slurm sends this before it pre-empts or requeues a job, and at its time limit.
  const controller = new AbortController();
  process.once("SIGTERM", () => controller.abort(new Error("Slurm stopped the job.")));
  for (const job of jobs) {
    // A requeued batch starts again from its first job.
    const record = readRecord(plan.folder, plan.stage, job.key);
    if (record && record.failure === undefined) continue;
    const failure = await execute(job, () => {}, controller.signal);
    console.log(`${job.name}: ${failure ?? "done"}`);
    if (failure !== undefined) process.exitCode = 1;
    await new Promise(setImmediate);
    controller.signal.throwIfAborted();
  }
}

runBatch(process.argv[2], Number(process.argv[3])).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
