// The half of `scaleOut` that needs the pipeline.
import { openTaskFolder, runTasks, type TaskSet } from "@phylo/pipeline";
import { Unfinished } from "../frame/errors";
import { terminalObserver } from "../output/observer";
import type { ScaleFlags } from "./options";
import { createRunner } from "./runner";

/** Returns the folder's seed. */
export function openFolder(folder: string, args: ScaleFlags & { seed: number | undefined }): number {
  // A runner that cannot be had leaves no folder behind.
  createRunner(args);
  return openTaskFolder(folder, args.seed);
}

export async function runInFolder<Shared, Task, Result>(
  folder: string,
  args: ScaleFlags,
  set: TaskSet<Shared, Task, Result>,
): Promise<Iterable<Result>> {
  const results = await runTasks(
    { ...set, jobs: args.jobs },
    { ...terminalObserver(), folder, runner: createRunner(args) },
  );
  if (!results) throw new Unfinished();
  return results;
}
