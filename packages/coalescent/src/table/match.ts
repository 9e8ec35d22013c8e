import { keepTips, type Phylogeny } from "@phylo/tree";
import { CoalescentError, listSome } from "../errors";
import { type NoteOptions, pickQuartets, type QuartetTable, quartetCount } from "./table";

/** The labels of the tips, each of which must have one of its own. */
export function distinctTipLabels(network: Phylogeny): Set<string> {
  const labels = new Set<string>();
  for (const label of network.tipLabels()) {
    if (label === "") throw new CoalescentError("A tip of the network has no label. Name every tip.");
    if (labels.has(label)) throw new CoalescentError(`Two tips of the network are labelled "${label}". Rename one.`);
    labels.add(label);
  }
  return labels;
}

/** The network and the table, each cut down to the taxa of both. */
export function matchTaxa(
  network: Phylogeny,
  table: QuartetTable,
  { onNote }: NoteOptions,
): { network: Phylogeny; table: QuartetTable } {
  const tips = distinctTipLabels(network);
  const strangers = table.taxa.filter((taxon) => !tips.has(taxon));
  let shared = table;
  if (strangers.length > 0) {
    const isShared = (row: number) =>
      table.quartets.subarray(4 * row, 4 * row + 4).every((t) => tips.has(table.taxa[t]));
    shared = pickQuartets(table, [...table.genes.keys()].filter(isShared));
    if (quartetCount(shared) === 0) {
      throw new CoalescentError(
        `No quartet lies in the network, which lacks ${listSome(strangers)}. Its tips are ${listSome([...tips])}. ` +
          "Check the spelling, or map individuals to species.",
      );
    }
    onNote?.(`Not in the network, so their quartets are left out: ${listSome(strangers)}.`);
  }
  if (shared.taxa.length === tips.size) return { network, table: shared };
  const withData = new Set(shared.taxa);
  onNote?.(`In no quartet, so left out of the network: ${listSome([...tips].filter((tip) => !withData.has(tip)))}.`);
  return { network: keepTips(network, shared.taxa), table: shared };
}
