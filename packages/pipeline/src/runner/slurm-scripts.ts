import { realpathSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { writeWhole } from "../disk";
import { besideWorkers } from "../own-worker";
import { encode, fingerprint } from "./encoding";
import type { Job, Stage } from "./runner";

/** One call of sbatch. */
export interface Submission {
  path: string;
  script: string;
  /** For sbatch's command line, where they win over SBATCH_* variables as the script's own lines would not. */
  options: string[];
  logOf(index: number): string;
}

/** A word that a shell takes as text. */
export const shellQuote = (word: string): string =>
  /^[\w./:=,@%+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** How the names of a folder's jobs end, by whichever path it is reached. */
export const folderTag = (folder: string): string => fingerprint(realpathSync(folder)).slice(0, 8);

/** A stage's jobs in batches, each a task of an array, and the file from which those tasks read them. */
export class StageScripts {
  readonly batches: (readonly Job[])[];
  private readonly base: string;

  constructor(
    private readonly folder: string,
    private readonly stage: Stage,
    private readonly resources: readonly string[],
  ) {
    const { name, worker, shared, jobs, mostBatches = Infinity } = stage;
    const count = Math.min(jobs.length, mostBatches);
    const edge = (batch: number) => Math.floor((batch * jobs.length) / count);
    const batches = Array.from({ length: count }, (_, batch) => jobs.slice(edge(batch), edge(batch + 1)));
    const head = encode({ folder, stage: name, worker: worker.url, shared });
    this.batches = batches;
    this.base = join(folder, "slurm", `${name}-${fingerprint([head, count, jobs.map(({ key }) => key)]).slice(0, 8)}`);
    function* lines() {
      yield `${head}\n`;
      for (const batch of batches) yield `${encode(batch)}\n`;
    }
    writeWhole(`${this.base}.jsonl`, lines());
  }

  /**
   * Writes the script for `size` batches from `first`; 0 is for one, on a cluster without arrays. A script holds only
   * the plan's path and a number: names of genes and taxa stay in the plan, as data.
   */
  write(first: number, size: number): Submission {
    const { folder, stage, base } = this;
    const command = [process.execPath, fileURLToPath(besideWorkers("slurm-job.js")), `${base}.jsonl`];
    const directives = [
      `--job-name=phylo-${stage.name}-${folderTag(folder)}`,
      ...(size > 0 ? [`--array=0-${size - 1}`] : []),
      "--ntasks=1",
      `--cpus-per-task=${stage.cores ?? 1}`,
      // A requeued job would empty its log.
      "--open-mode=append",
      ...this.resources,
    ];
    const script = [
      "#!/bin/sh",
      ...directives.map((directive) => `#SBATCH ${directive}`),
      `exec ${command.map(shellQuote).join(" ")} ${size > 0 ? `$((${first} + SLURM_ARRAY_TASK_ID))` : first}\n`,
    ].join("\n");
    const stem = `${base}-${first + 1}`;
    writeWhole(`${stem}.sh`, script);
    const options = [...directives, `--output=${stem.replaceAll("%", "%%")}.${size > 0 ? "%a" : 0}.log`];
    return { path: `${stem}.sh`, script, options, logOf: (index) => `${stem}.${index}.log` };
  }
}
