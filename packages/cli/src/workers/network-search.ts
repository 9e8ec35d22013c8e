import { compileNetworkSearch, type NetworkSearchOptions, type QuartetTable, type SearchRun } from "@phylo/coalescent";
import { buildPhylogeny, type PhylogenyParts } from "@phylo/tree";
import { defineWorker } from "../threads/worker";

interface Shared {
  table: QuartetTable;
  start?: PhylogenyParts;
  options: Pick<NetworkSearchOptions, "hybrids" | "outgroup" | "seed">;
}

export default defineWorker<Shared, number, SearchRun>("network-search", ({ table, start, options }) => {
  const search = compileNetworkSearch(table, { ...options, start: start && buildPhylogeny(start) });
  return (index) => search.run(index);
});
