import type { FoundNetwork } from "@phylo/coalescent";
import { printable } from "../output/notes";
import { formatNumber, textTable } from "../output/report";
import { cladeText } from "./clades";
import { networkNewick, roundedNewick } from "./newick";
import { describeUnidentified, unidentifiedLines } from "./unidentified";

type Flags = { dendroscope: boolean };

function entryOf({ network, hybridNodes, unidentified, conflict: _, ...rest }: FoundNetwork, flags: Flags) {
  return {
    ...rest,
    newick: networkNewick(network, flags),
    hybridNodes: hybridNodes.map((hybrid) => ({
      ...hybrid,
      placements: hybrid.placements.map(({ network: other, ...more }) => ({
        ...more,
        newick: networkNewick(other, flags),
      })),
    })),
    unidentified: describeUnidentified(network, unidentified),
  };
}

export function searchEntry(found: FoundNetwork, flags: Flags) {
  const conflict = found.conflict && { ...found.conflict, alternative: entryOf(found.conflict.alternative, flags) };
  return { ...entryOf(found, flags), conflict };
}

type Entry = ReturnType<typeof searchEntry>;

const MOST_PLACEMENTS = 4;

function networkLines({ newick, hybridNodes, unidentified }: Omit<Entry, "conflict">): string[] {
  const hybridLines = hybridNodes.flatMap(({ label, descendants, gamma, placements }) => {
    const others = placements
      .slice(0, MOST_PLACEMENTS)
      .map((other) => `${cladeText(other.descendants)} (${formatNumber(other.score)})`);
    return [
      `${label} leads to ${cladeText(descendants)}, with a minor γ of ${formatNumber(gamma, 4)}.`,
      ...(others.length > 0 ? [`  As the hybrid of its cycle instead: ${others.join("; ")}.`] : []),
      ...(placements[0]?.tied
        ? ["  The direction of gene flow is not identifiable: another placement fits as well."]
        : []),
    ];
  });
  return [roundedNewick(newick), ...hybridLines, ...unidentifiedLines(unidentified)];
}

function section(entry: Entry, fewer: Entry | undefined): string[] {
  const { hybrids, hybridNodes, conflict } = entry;
  const heading = `${hybrids} ${hybrids === 1 ? "hybrid" : "hybrids"}`;
  const isNew = fewer?.hybridNodes.length !== hybridNodes.length || entry.score < fewer.score - 0.01;
  const lines = isNew ? [heading, ...networkLines(entry)] : [`${heading}: no better than with ${hybrids - 1}.`];
  if (
    !conflict ||
    (!isNew && fewer.conflict?.alternative.hybridNodes.length === conflict.alternative.hybridNodes.length)
  ) {
    return lines;
  }
  const score = formatNumber(conflict.alternative.score);
  const heed = `It cannot be rooted, since ${conflict.reason}. The best network that can scores ${score}:`;
  return [...lines, heed, ...networkLines(conflict.alternative)];
}

export function searchText({ networks, runs }: { networks: Entry[]; runs: number }): string {
  const rows = networks.map(({ hybrids, score, runsAtBest }) => [hybrids, score, `${runsAtBest} of ${runs}`]);
  const sections = networks.map((entry, index) => section(entry, networks[index - 1]));
  const closing = [
    "Lengths are in coalescent units. Those above a single taxon are never identifiable, and are left out.",
  ];
  if (!networks.some(({ rooted, conflict }) => rooted || conflict)) closing.push("Nor is the root: give --outgroup.");
  sections.push(closing);
  const texts = sections.map((lines) => lines.map((line) => `${printable(line)}\n`).join(""));
  return [textTable([["hybrids", "score", "runs at best"], ...rows]), ...texts].join("\n");
}
