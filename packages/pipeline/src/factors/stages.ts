import type { FactorPlan, FactorTask } from "@phylo/factor-analysis";
import { matchTaxa, type Table } from "@phylo/table";
import { type Phylogeny, plainPhylogeny } from "@phylo/tree";
import { PipelineError } from "../errors";
import { fingerprint } from "../runner/encoding";
import type { RunOptions, Stage } from "../runner/runner";
import worker, { type FactorJob, type FactorWork } from "../workers/factors";
import { readCheckpoint } from "./checkpoints";

/** What workers need, and a fingerprint of all that the result depends on. */
export function describeWork(folder: string, tree: Phylogeny, given: Table, { settings }: FactorPlan) {
  const { table } = matchTaxa(given, tree.tipLabels());
  const columns = new Map(settings.traits?.map((name) => [name, table.column(name).values]));
  const { ids, idName } = table;
  const work: FactorWork = {
    folder,
    tree: plainPhylogeny(tree),
    table: { ids, idName, columns, origin: { idChosen: true } },
    settings,
  };
  const inOrder = Object.entries(settings).sort(([a], [b]) => (a < b ? -1 : 1));
  return { work, analysis: fingerprint([work.tree, ids, columns, inOrder]) };
}

export const keyOf = (analysis: string, task: FactorTask): string => fingerprint([analysis, task]);

/** The finished runs of one stage's tasks, or undefined if they are left to a cluster. */
export async function runStage(
  { runner, ...observer }: RunOptions & Required<Pick<RunOptions, "runner">>,
  plan: FactorPlan,
  { work, analysis }: ReturnType<typeof describeWork>,
  tasks: readonly FactorTask[],
): Promise<Uint8Array[] | undefined> {
  if (tasks.length === 0) return [];
  const { stage, iterations } = tasks[0];
  const jobs = tasks.map((task) => {
    const key = keyOf(analysis, task);
    const name =
      stage === "final" ? `Chain ${task.index + 1}` : `Candidate ${task.candidate + 1}, fold ${task.index + 1}`;
    return { name, key, task: { task, key } };
  });
  const taskOf = new Map(jobs.map(({ task }) => [task.key, task.task]));
  const iterationsDone = (key: string) => {
    const [task, saved] = [taskOf.get(key), readCheckpoint(work.folder, key)];
    return task && saved ? plan.open(task, saved).done : 0;
  };
  const total = tasks.length * iterations;
  let done = jobs.reduce((sum, { key }) => sum + iterationsDone(key), 0);
  if (done > 0 && done < total) observer.onNote?.(`Continuing the ${stage} stage from iteration ${done} of ${total}.`);
  const label = stage === "final" ? "Final chains" : "Cross-validation";
  const onAdvance = (amount: number) => {
    done += amount;
    observer.onProgress?.({ stage: label, done, total });
  };
  onAdvance(0);
  const isIntact = (key: string) => iterationsDone(key) === iterations;
  const chains: Stage<FactorWork, FactorJob, string> = { name: stage, worker, shared: work, jobs, isIntact, onAdvance };
  const { finished, failures } = await runner.run(work.folder, [chains], observer);
  if (failures.length > 0) {
    throw new PipelineError(
      `${failures[0].job} failed: ${failures[0].message} Finished chains are kept for the next try.`,
    );
  }
  return finished ? jobs.map(({ key }) => readCheckpoint(work.folder, key) ?? new Uint8Array()) : undefined;
}
