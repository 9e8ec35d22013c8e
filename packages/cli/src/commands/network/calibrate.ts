import { calibrateNetwork } from "@phylo/coalescent";
import { inheritanceWarning, nodeNames } from "@phylo/tree";
import { analysisOptions, factorOptions, geneOptions } from "../../concordance/options";
import { matrixInputOptions } from "../../distances/matrices";
import { defineCommand } from "../../frame/command";
import { UsageError } from "../../frame/errors";
import { loadTree, readOptions, treeArgument } from "../../input";
import { loadMatrixOrGenes } from "../../networks/distance-input";
import { networkNewick, newickOptions } from "../../networks/newick";
import { note, warn } from "../../output/notes";
import { writeReport } from "../../output/report";

export default defineCommand({
  description:
    "Dates a rooted tree or network by least squares, and writes it as ultrametric Newick with every length. Each " +
    "gene tree is first scaled for its rate.",
  arguments: {
    network: treeArgument,
    inputs: {
      type: "input",
      repeat: true,
      placeholder: "GENETREES-or-MATRIX",
      help: "Gene trees with lengths, in any form that phylo cf takes, or a distance matrix",
    },
  },
  options: {
    outgroup: { type: "list", help: "First root the network by these taxa" },
    rootAge: { type: "number", min: 0, placeholder: "AGE", help: "Scale all ages so that the root has this one" },
    species: factorOptions.species,
    ...geneOptions,
    ...matrixInputOptions,
    ...newickOptions,
  },
  example: [
    "phylo network calibrate network.nwk genetrees.nwk --outgroup O --root-age 12 -o dated.nwk",
    "phylo network calibrate frogs.nwk frogs.lsmat",
  ],
  async run(args) {
    const { outgroup, rootAge } = args;
    if (rootAge === 0) throw new UsageError("--root-age must be above 0.");
    const given = await loadTree(args.network, args);
    const shortfall = inheritanceWarning(given);
    if (shortfall) warn(shortfall);
    const { species } = await analysisOptions(args, await readOptions(args));
    const data = await loadMatrixOrGenes(args.inputs, args);
    const result = calibrateNetwork(given, data, { outgroup, rootAge, species, onNote: note });
    const { network, ages, relativeError, singularTips } = result;
    if (singularTips.length > 0) {
      warn(
        `These tips are dated at distance 0 from others: ${singularTips.join(", ")}. The covariance of their traits ` +
          'is singular, so keep one of each group, or give --measurement-error to "phylo fit".',
      );
    }
    if (!args.json) note(`The fitted distances are off by ${(100 * relativeError).toFixed(1)}%.`);
    const undetermined = new Set(result.undetermined);
    const nodes = nodeNames(network)
      .map((node, id) => ({ node, age: ages[id], determined: !undetermined.has(id) }))
      .filter((_, id) => !network.isTip(id));
    const newick = networkNewick(network, args);
    await writeReport(args, { newick, rootAge: ages[0], relativeError, nodes, singularTips }, () => `${newick}\n`);
  },
});
