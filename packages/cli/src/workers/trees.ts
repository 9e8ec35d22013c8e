import { createTable, type TableParts } from "@phylo/table";
import { buildPhylogeny, type PhylogenyParts } from "@phylo/tree";
import { isPhyloError } from "../frame/errors";
import { type Analyses, analyses, type Kind } from "../samples/analyses";
import { defineWorker } from "../threads/worker";

interface Shared<K extends Kind = Kind> {
  kind: K;
  request: Analyses[K]["request"];
  table: TableParts;
  /** A stored batch may be the first of a later call, so it leaves out nothing for the sake of those before it. */
  isStored: boolean;
}

type Failure = { number: number; error: string };
export type TreeTask = { number: number; tree: PhylogenyParts } | Failure;
export type TreeOutcome<K extends Kind = Kind> = { number: number; result: Analyses[K]["result"] } | Failure;

const prepare = <K extends Kind>({ kind, request }: Shared<K>) => analyses[kind](request);

/** A task is a batch of trees. What a library refuses of one tree is that tree's outcome. */
export default defineWorker<Shared, TreeTask[], TreeOutcome[]>("trees", async (shared) => {
  const common = await prepare(shared);
  const table = createTable(shared.table);
  return async (batch) => {
    const analyse = shared.isStored ? await prepare(shared) : common;
    return batch.map((task) => {
      if ("error" in task) return task;
      try {
        return { number: task.number, result: analyse(buildPhylogeny(task.tree), table) };
      } catch (error) {
        if (!isPhyloError(error)) throw error;
        return { number: task.number, error: (error as Error).message };
      }
    });
  };
});
