import { localRunner, type Runner, slurmRunner } from "@phylo/pipeline";
import { writeOutput } from "../output/write";
import { checkRunnerFlags, type RunnerFlags } from "./options";

/** The runner that the options ask for. */
export function createRunner(args: RunnerFlags): Runner {
  checkRunnerFlags(args);
  if (args.scheduler === "local") return localRunner(args);
  return slurmRunner({ ...args, onScript: args.dryRun ? (text) => writeOutput("-", text) : undefined });
}
