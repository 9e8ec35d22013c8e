// Only declarations, so that a command that stays on this machine loads nothing of the pipeline.
import type { OptionValues, ParameterSet } from "../frame/command";
import { flagName } from "../frame/command";
import { UsageError } from "../frame/errors";

/** For the options of a command whose jobs can go to a cluster. */
export const runnerOptions = {
  scheduler: { type: "string", choices: ["local", "slurm"], default: "local", help: "Where jobs run" },
  partition: { type: "string", placeholder: "NAME", help: "Slurm: the partition" },
  account: { type: "string", placeholder: "NAME", help: "Slurm: the account to charge" },
  time: { type: "string", placeholder: "LIMIT", help: "Slurm: the time limit of each job, as in 2:00:00" },
  mem: { type: "string", placeholder: "SIZE", help: "Slurm: the memory of each job, as in 2G" },
  sbatch: {
    type: "string",
    repeat: true,
    placeholder: "OPTION",
    help: "Slurm: another option, as in --sbatch=--qos=long",
  },
  maxArraySize: { type: "integer", min: 0, help: "Slurm: the most jobs in an array (default: the cluster's limit)" },
  retries: { type: "integer", min: 0, default: 1, help: "Slurm: how often to submit failed jobs again" },
  wait: { type: "boolean", default: true, help: "Slurm: submit the jobs and return at once" },
  dryRun: { type: "boolean", help: "Slurm: print the job scripts and submit nothing" },
} as const satisfies ParameterSet;

/** For the options of a command that calls `prepareRun` and `scaleOut`. */
export const scaleOptions = {
  runFolder: { type: "folder", help: "Keep finished tasks here, so that the same call resumes. Slurm needs it" },
  ...runnerOptions,
  jobs: { type: "integer", min: 1, help: "Slurm: the most jobs that share a stage's tasks (default: 100)" },
} as const satisfies ParameterSet;

export type RunnerFlags = OptionValues<typeof runnerOptions> & { threads: number };
export type ScaleFlags = OptionValues<typeof scaleOptions> & { threads: number };

export function checkRunnerFlags(args: RunnerFlags & { jobs?: number }): void {
  if (args.scheduler !== "local") return;
  const given = (["partition", "account", "time", "mem", "jobs"] as const).find((name) => args[name] !== undefined);
  const stray = args.dryRun ? "dryRun" : !args.wait ? "noWait" : args.sbatch.length > 0 ? "sbatch" : given;
  if (stray) throw new UsageError(`--${flagName(stray)} goes with --scheduler slurm.`);
}

/** Refuses a run folder for a call that has no tasks. `what` names the options that would give it some. */
export function refuseRunFolder({ runFolder }: Pick<ScaleFlags, "runFolder">, what: string): void {
  if (runFolder !== undefined) throw new UsageError(`--run-folder and --scheduler go with ${what}.`);
}
