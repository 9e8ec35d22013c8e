import { type AncestralStates, type FitOptions, fitEach } from "@phylo/gaussian-bp";
import { createTable, type TableParts } from "@phylo/table";
import { buildPhylogeny, type PhylogenyParts } from "@phylo/tree";
import { defineWorker } from "../threads/worker";
import { type EachEntry, entryOf } from "../traits/each-entry";

interface Shared {
  tree: PhylogenyParts;
  options: FitOptions;
  standardErrors: boolean;
  /** Of the intervals of ancestral states, if those are wanted. */
  level: number | undefined;
}

type Task = Pick<FitOptions, "traits" | "errorColumns"> & { table: TableParts };

type Batch = { entries: EachEntry[]; states: AncestralStates[] };

export default defineWorker<Shared, Task, Batch>("each", ({ tree, options, standardErrors, level }) => {
  const phylogeny = buildPhylogeny(tree);
  return ({ table, ...chosen }) => {
    const { fits } = fitEach(phylogeny, createTable(table), { ...options, ...chosen });
    const states = fits.flatMap((fit) =>
      level !== undefined && fit.converged ? fit.ancestral(fit.traits[0], { level }) : [],
    );
    return { entries: fits.map((fit) => entryOf(fit, standardErrors)), states };
  };
});
