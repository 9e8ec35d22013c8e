import { simulateGeneTrees } from "@phylo/coalescent";
import { formatNewick } from "@phylo/io/node";
import { inheritanceWarning } from "@phylo/tree";
import { defineCommand } from "../../frame/command";
import { chooseSeed } from "../../frame/standard";
import { loadTree, treeArgument } from "../../input";
import { warn } from "../../output/notes";
import { writeOutput } from "../../output/write";

export default defineCommand({
  description: "Draws gene trees under the network multispecies coalescent. Lengths are in coalescent units.",
  arguments: { network: treeArgument },
  options: {
    genes: { type: "integer", min: 1, default: 100, help: "How many gene trees" },
    individuals: { type: "integer", min: 1, max: 1e4, default: 1, help: "How many of each species, named as a_1, a_2" },
  },
  example: "phylo network simulate network.nwk --genes 500 --seed 1 -o genetrees.nwk",
  async run(args) {
    const network = await loadTree(args.network, args);
    const shortfall = inheritanceWarning(network);
    if (shortfall) warn(shortfall);
    const genes = simulateGeneTrees(network, {
      count: args.genes,
      individuals: args.individuals,
      seed: chooseSeed(args),
    });
    await writeOutput(
      args.output,
      genes.map((gene) => `${formatNewick(gene)}\n`),
    );
  },
});
