import type { UnidentifiedValue } from "@phylo/coalescent";
import { describeNode, majorEdges, type Phylogeny } from "@phylo/tree";

/** Each value with words that let a reader find its edge in the Newick. */
export function describeUnidentified(network: Phylogeny, values: readonly UnidentifiedValue[]) {
  const major = majorEdges(network);
  return values.map(({ edge, kind }) => {
    const child = network.edgeChild[edge];
    const which = network.isHybrid(child) ? (major[child] === edge ? "major " : "minor ") : "";
    const value = kind === "gamma" ? network.edge(edge).inheritance : network.length[edge];
    return { kind, edge: `the ${which}edge above ${describeNode(network, child)}`, value };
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
