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

function noQuartetError(network: Phylogeny, strangers: string[]): CoalescentError {
  return new CoalescentError(
    `No quartet lies in the network, which lacks ${listSome(strangers)}. Its tips are ${listSome(network.tipLabels())}. ` +
      "Check the spelling, or map individuals to species.",
  );
}

/** Those of the taxa that are tips of the network. */
export function taxaInNetwork(network: Phylogeny, taxa: readonly string[], { onNote }: NoteOptions): string[] {
  const tips = distinctTipLabels(network);
  const strangers = taxa.filter((taxon) => !tips.has(taxon));
  if (taxa.length - strangers.length < 4) throw noQuartetError(network, strangers);
  if (strangers.length > 0) onNote?.(`Not in the network, so their quartets are left out: ${listSome(strangers)}.`);
  return taxa.filter((taxon) => tips.has(taxon));
}

/** The network with only these of its tips. */
export function withTaxa(network: Phylogeny, taxa: readonly string[], { onNote }: NoteOptions): Phylogeny {
  if (taxa.length === network.tipCount) return network;
  const withData = new Set(taxa);
  onNote?.(
    `In no quartet, so left out of the network: ${listSome(network.tipLabels().filter((tip) => !withData.has(tip)))}.`,
  );
  return keepTips(network, taxa);
}

/** The network and the table, each cut down to the taxa of both. */
export function matchTaxa(
  network: Phylogeny,
  table: QuartetTable,
  options: NoteOptions,
): { network: Phylogeny; table: QuartetTable } {
  const tips = new Set(taxaInNetwork(network, table.taxa, options));
  const isShared = (row: number) =>
    table.quartets.subarray(4 * row, 4 * row + 4).every((taxon) => tips.has(table.taxa[taxon]));
  const shared =
    tips.size === table.taxa.length ? table : pickQuartets(table, [...table.genes.keys()].filter(isShared));
  if (quartetCount(shared) === 0)
    throw noQuartetError(
      network,
      table.taxa.filter((taxon) => !tips.has(taxon)),
    );
  return { network: withTaxa(network, shared.taxa, options), table: shared };
}
