// Stands in for sbatch, squeue and scontrol, with the words of Slurm 22.05.
import { readFileSync } from "node:fs";
import { decode } from "../src/runner/encoding";
import { writeRecord } from "../src/runner/store";

const LIMIT =
  "sbatch: error: AssocMaxSubmitJobLimit\nsbatch: error: Batch job submission failed: Job violates accounting/QOS " +
  "policy (job submit limit, user's size and/or time limits)";

/** Each look at the queue ends its first task, which doubles its numbers, unless the cluster is `stalled`. */
export class Cluster {
  tasks = [];
  /** The options of each array that was accepted. */
  accepted = [];
  limit = Infinity;
  stalled = false;
  /** How many more calls of squeue fail, and how many more tasks are pre-empted. */
  outages = 0;
  preemptions = 0;
  refusal = undefined;

  get live() {
    return this.tasks.filter(({ state }) => state === "PENDING");
  }

  call(program, args) {
    const pairs = args.map((arg) => /^--([\w-]+)=?(.*)/.exec(arg)?.slice(1) ?? ["script", arg]);
    return program === "scontrol" ? "MaxArraySize = 1001\n" : this[program](Object.fromEntries(pairs));
  }

  sbatch(options) {
    const size = Number(options.array.split("-")[1]) + 1;
    if (this.refusal) throw this.refusal;
    if (this.live.length + size > this.limit) throw LIMIT;
    const [, plan, first] = /(\S+\.jsonl) \$\(\((\d+)/.exec(readFileSync(options.script, "utf8"));
    const [stage, ...batches] = readFileSync(plan, "utf8").trim().split("\n").map(decode);
    const id = this.accepted.push(options);
    const cluster = options.clusters?.split(",").at(-1);
    for (let index = 0; index < size; index++) {
      const jobs = batches[Number(first) + index];
      this.tasks.push({ id: `${id}_${index}`, name: "renamed", cluster, state: "PENDING", stage, jobs });
    }
    return cluster ? `${id};${cluster}\n` : `${id}\n`;
  }

  squeue({ clusters }) {
    if (this.outages-- > 0) throw "slurm_load_jobs error: Unable to contact slurm controller (connect failure)";
    const [task] = this.stalled ? [] : this.live;
    if (task) task.state = this.preemptions-- > 0 ? "PREEMPTED" : "COMPLETED";
    for (const job of task?.state === "COMPLETED" ? task.jobs : []) {
      writeRecord(task.stage.folder, task.stage.stage, job.key, { result: 2 * job.task });
    }
    const shown = this.tasks.filter(({ cluster }) => cluster === clusters);
    return (
      (clusters ? `CLUSTER: ${clusters}\n` : "") +
      shown.map(({ id, state, name }) => `${id} ${state} ${name}\n`).join("")
    );
  }
}
