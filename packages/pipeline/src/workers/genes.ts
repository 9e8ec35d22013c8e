import type { ReadTreesOptions } from "@phylo/io/node";
import { type LoadedGene, loadGenes } from "../genes/samples";
import type { GeneSource } from "../genes/sources";
import { ownWorker } from "../own-worker";

type Shared = Omit<ReadTreesOptions, "onNote"> & { burnin: number };

export default ownWorker<Shared, GeneSource, { genes: LoadedGene[]; notes: string[] }>(
  "genes",
  ({ burnin, ...options }) =>
    async (source) => {
      const notes: string[] = [];
      return { genes: await loadGenes(source, burnin, { ...options, onNote: (note) => notes.push(note) }), notes };
    },
);
