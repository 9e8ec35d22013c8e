import type { UnidentifiedValue } from "@phylo/coalescent";
import { describeNode, majorEdges, type Phylogeny, tipsBelow } from "@phylo/tree";
import { cladeText } from "./clades";

/** Each value with words that let a reader find its edge in the Newick. */
export function describeUnidentified(network: Phylogeny, values: readonly UnidentifiedValue[]) {
  const major = majorEdges(network);
  return values.map(({ edge, kind }) => {
    const child = network.edgeChild[edge];
    const which = network.isHybrid(child) ? (major[child] === edge ? "major " : "minor ") : "";
    const value = kind === "gamma" ? network.edge(edge).inheritance : network.length[edge];
    const descendants = tipsBelow(network, child).map(({ label }) => label);
    const place = which ? describeNode(network, child) : `(${cladeText(descendants)})`;
    return { kind, edge: `the ${which}edge above ${place}`, descendants, value };
  });
}

const SENTENCES = {
  length: (edge: string) => `The length of ${edge} is not identifiable.`,
  gamma: (edge: string) => `The γ of ${edge} is not identifiable.`,
  endless: (edge: string) => `No gene disagrees along ${edge}, so its length is only known to be large.`,
};

export function unidentifiedLines(described: ReturnType<typeof describeUnidentified>): string[] {
  return described.map(({ kind, edge }) => SENTENCES[kind](edge));
}
