import { setImmediate } from "node:timers/promises";
import { type FactorSettings, type FactorTask, planFactorAnalysis } from "@phylo/factor-analysis";
import { createTable, type TableParts } from "@phylo/table";
import { buildPhylogeny, type PhylogenyParts } from "@phylo/tree";
import { readCheckpoint, writeCheckpoint } from "../factors/checkpoints";
import { ownWorker } from "../own-worker";

export interface FactorWork {
  folder: string;
  tree: PhylogenyParts;
  table: TableParts;
  settings: FactorSettings;
}

export interface FactorJob {
  task: FactorTask;
  key: string;
}

const SLICE_MS = 100;
const FIRST_CHECKPOINT_MS = 1000;
const LONGEST_GAP_MS = 60_000;

/** Runs a chain from its checkpoint to its end, and returns the key of its last checkpoint. */
export default ownWorker("factors", ({ folder, tree, table, settings }: FactorWork) => {
  const plan = planFactorAnalysis(buildPhylogeny(tree), createTable(table), settings);
  return async ({ task, key }: FactorJob, advance, signal) => {
    const run = plan.open(task, readCheckpoint(folder, key));
    const start = Date.now();
    let nextCheckpoint = start + FIRST_CHECKPOINT_MS;
    let slice = 1;
    while (run.done < run.total) {
      const [before, sliceStart] = [run.done, Date.now()];
      run.advance(slice);
      advance(run.done - before);
      const now = Date.now();
      slice = now - sliceStart < SLICE_MS ? 2 * slice : Math.ceil(slice / 2);
      if (now >= nextCheckpoint || run.done === run.total) {
        writeCheckpoint(folder, key, run.save());
        // A kill loses a quarter of the work at most, unless writing so often would itself take over 5% of the time.
        nextCheckpoint =
          now + Math.max(Math.min((now - start) / 3, LONGEST_GAP_MS), FIRST_CHECKPOINT_MS, 20 * (Date.now() - now));
      }
      await setImmediate();
      if (signal.aborted) writeCheckpoint(folder, key, run.save());
      signal.throwIfAborted();
    }
    return key;
  };
});
