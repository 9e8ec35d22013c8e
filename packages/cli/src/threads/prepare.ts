import { UsageError } from "../frame/errors";
import { checkRunnerFlags, type ScaleFlags } from "./options";

/**
 * Call it first, and go on with what it returns. It checks the flags before any long work, and opens the run folder,
 * whose seed `chooseSeed` then takes, so that a call without --seed resumes too.
 */
export async function prepareRun<Args extends ScaleFlags & { seed: number | undefined }>(args: Args): Promise<Args> {
  checkRunnerFlags(args);
  if (args.runFolder === "-" || (args.runFolder === undefined && args.scheduler === "slurm")) {
    throw new UsageError("Give --run-folder DIR, a folder for the finished tasks. Under Slurm, the nodes must see it.");
  }
  if (args.runFolder === undefined) return args;
  return { ...args, keptSeed: (await import("./in-folder")).openFolder(args.runFolder, args) };
}
