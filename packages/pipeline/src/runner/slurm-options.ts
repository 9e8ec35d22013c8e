import { wrongCall } from "../errors";

/** Options of `slurmRunner`. */
export interface SlurmOptions {
  partition?: string;
  account?: string;
  /** The time limit of each job, as in "2:00:00". */
  time?: string;
  /** The memory of each job, as in "2G". */
  mem?: string;
  /** More options of sbatch, each one word, as in "--qos=long". */
  sbatch?: readonly string[];
  /** The most tasks in an array, or 0 for no arrays. Default: the cluster's limit. */
  maxArraySize?: number;
  /** How often to submit failed jobs again. Pre-emption does not count. Default 1. */
  retries?: number;
  /** With false, a run returns unfinished once its jobs are submitted. */
  wait?: boolean;
  /** Makes this a dry run: it gets each call of sbatch with its script, and nothing is submitted. */
  onScript?: (text: string) => void | Promise<void>;
}

const RESOURCES = ["partition", "account", "time", "mem"] as const;
/** These say what runs, in which order, and how it is followed. sbatch takes any unique prefix of a name. */
const OURS = ["job-name", "array", "dependency", "output", "wrap", "wait", "test-only", "quiet"];
const OUR_LETTERS = /^-[HkOsv]*[JadoWQ]/;

/** The options for resources, which are safe in a script. Refuses any option that is not the user's to give. */
export function checkedResources(options: SlurmOptions): string[] {
  const given = RESOURCES.filter((name) => options[name] !== undefined);
  const odd = given.find((name) => !/^[\w.,:@+-]+$/.test(options[name] ?? ""));
  if (odd) throw wrongCall(`--${odd} cannot be "${options[odd]}". Use letters, digits and . , : @ + - _ only.`);
  for (const option of options.sbatch ?? []) {
    if (!/^--?[^-]/.test(option)) throw wrongCall("--sbatch takes one whole option, as in --sbatch=--qos=long.");
    const name = /^--([^=\s]+)/.exec(option)?.[1];
    if (name === undefined ? OUR_LETTERS.test(option) : OURS.some((ours) => ours.startsWith(name))) {
      throw wrongCall(`--sbatch cannot take ${option}: Phylo sets it, to order and follow its jobs. Leave it out.`);
    }
  }
  return given.map((name) => `--${name}=${options[name]}`);
}

/** The clusters that the options send jobs to, if not the local one. */
export function chosenClusters({ sbatch = [] }: SlurmOptions): string[] {
  const lists = sbatch.flatMap((option) => /^(?:--clusters?=|-M\s*)(.+)/.exec(option)?.[1] ?? []);
  return (lists.at(-1) ?? process.env.SBATCH_CLUSTERS)?.split(",") ?? [];
}
