import type { NetworkSupport } from "@phylo/coalescent";
import { printable } from "../output/notes";
import { type Cell, roundedShare, textTable } from "../output/report";
import { cladeText } from "./clades";
import { roundedNewick } from "./newick";

/** Rarer hybrids and sisters are only in the JSON. */
const LEAST_SHOWN = 0.05;

export function supportText(report: Omit<NetworkSupport, "network"> & { newick: string }): string {
  const { replicates, treeEdges, hybrids, hybridClades, newick } = report;
  const row = (role: string, { taxa, support }: { taxa: string[]; support: number }, major?: number): Cell[] => [
    role,
    cladeText(taxa),
    roundedShare(support),
    roundedShare(major),
  ];
  const own = hybrids.flatMap((hybrid) => [
    row(`hybrid ${hybrid.label}`, hybrid),
    row("  major sister", hybrid.majorSister, hybrid.majorSister.major),
    row("  minor sister", hybrid.minorSister, hybrid.minorSister.major),
    row("  both sisters", { taxa: [], support: hybrid.withBothSisters }),
  ]);
  const isShown = ({ support }: { support: number }) => support >= LEAST_SHOWN;
  const met = hybridClades
    .filter(isShown)
    .flatMap((clade) => [
      row("hybrid", clade),
      ...clade.sisters.filter(isShown).map((sister) => row("  sister", sister, sister.major)),
    ]);
  const tables = [
    [
      ["In the network", "taxa", "support", ...(own.length > 0 ? ["as major"] : [])],
      ...treeEdges.map((edge) => row("tree edge", edge).slice(0, 3)),
      ...own,
    ],
    [["In the replicates", "taxa", "support", "as major"], ...met],
  ];
  const heading = `${printable(roundedNewick(newick))}\nSupports are shares of ${replicates} replicates.\n`;
  return [heading, ...tables.filter((table) => table.length > 1).map(textTable)].join("\n");
}
