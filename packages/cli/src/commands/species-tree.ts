import { type SpeciesTree, speciesTree } from "@phylo/coalescent";
import { tipsBelow } from "@phylo/tree";
import { defineCommand } from "../frame/command";
import { loadTableOrTrees, quartetOptions, quartetsArgument } from "../networks/input";
import { networkNewick } from "../networks/newick";
import { note } from "../output/notes";
import { progressBar } from "../output/progress";
import { formatNumber, writeReport } from "../output/report";

type Tree = SpeciesTree["tree"];

/** With supports as the labels of inner nodes, where other programs look for them. */
function newickOf(tree: Tree, withAlternatives: boolean): string {
  const { secondSupport, thirdSupport } = tree.edgeData;
  const labels = tree.labels.map((label, node) => {
    const support = tree.support?.[node] ?? Number.NaN;
    if (tree.isTip(node) || Number.isNaN(support)) return label;
    const shares = withAlternatives ? [support, secondSupport[node], thirdSupport[node]] : [support];
    return shares.map((share) => Number(share.toFixed(4))).join("/");
  });
  return networkNewick(tree.with({ labels, support: undefined }), {});
}

function innerEdges(tree: Tree) {
  return [...tree.length.keys()]
    .filter((edge) => !tree.isTip(edge) && tree.length[edge] >= 0)
    .map((edge) => ({
      tips: tipsBelow(tree, edge).map(({ label }) => label),
      length: tree.length[edge],
      support: tree.support?.[edge],
      secondSupport: tree.edgeData.secondSupport[edge],
      thirdSupport: tree.edgeData.thirdSupport[edge],
    }));
}

export default defineCommand({
  description:
    "Writes the tree that agrees with most quartets as Newick. Inner lengths are in coalescent units, and a node's " +
    "label is the share of the quartets around its edge that agree with it.",
  arguments: { inputs: quartetsArgument },
  options: {
    outgroup: { type: "list", help: "Root the tree by these taxa" },
    alternatives: { type: "boolean", help: "Add the shares of each edge's two alternatives, as in 0.7/0.2/0.1" },
    ...quartetOptions,
  },
  example: ["phylo species-tree genetrees.nwk --outgroup Fusca", "phylo species-tree CFs.csv -o species.nwk"],
  async run(args) {
    const data = await loadTableOrTrees(args.inputs, args);
    const options = { outgroup: args.outgroup, seed: args.seed, onNote: note, onProgress: progressBar("Searching") };
    const { tree, score, normalizedScore } =
      "factors" in data
        ? speciesTree(data, options)
        : speciesTree(data.genes, { ...options, species: data.species, taxa: args.taxa });
    const newick = newickOf(tree, args.alternatives);
    if (!args.json) note(`The quartet score is ${formatNumber(score)}, or ${formatNumber(normalizedScore, 4)} of all.`);
    const edges = args.json ? innerEdges(tree) : undefined;
    await writeReport(args, { newick, score, normalizedScore, taxa: tree.tipCount, edges }, () => `${newick}\n`);
  },
});
