import { scoreNetwork } from "@phylo/coalescent";
import { inheritanceWarning } from "@phylo/tree";
import { defineCommand } from "../../frame/command";
import { loadTree, treeArgument } from "../../input";
import { fittedTable } from "../../networks/fitted-table";
import { loadQuartets, quartetOptions, quartetsArgument, sampleOption } from "../../networks/input";
import { networkNewick, newickOptions, roundedNewick } from "../../networks/newick";
import { describeUnidentified, unidentifiedLines } from "../../networks/unidentified";
import { note, printable, warn } from "../../output/notes";
import { textTable, writeReport } from "../../output/report";
import { writeOutput } from "../../output/write";

export default defineCommand({
  description:
    "Gives the pseudo-deviance of a tree or a network of any level, Σ 100 · observed · ln(observed / expected) over " +
    "the quartets' topologies. Lengths are in coalescent units.",
  arguments: { network: treeArgument, inputs: quartetsArgument },
  options: {
    optimize: { type: "boolean", help: "Find the best lengths and γs; the network then needs none" },
    expected: { type: "output", placeholder: "OUT.csv", help: "Write each quartet's observed and expected factors" },
    ...sampleOption,
    ...quartetOptions,
    ...newickOptions,
  },
  example: "phylo network score network.nwk CFs.csv --optimize --expected fitted.csv",
  async run(args) {
    const network = await loadTree(args.network, args);
    const shortfall = args.optimize ? undefined : inheritanceWarning(network);
    if (shortfall) warn(shortfall);
    const result = scoreNetwork(network, await loadQuartets(args.inputs, args), {
      optimize: args.optimize,
      onNote: note,
    });
    if (result.score === Infinity)
      warn("The network gives no chance to a topology that some genes have, so its score is infinite.");
    if (args.expected) await writeOutput(args.expected, fittedTable(result, ["score", result.quartetScores]));
    const counts = { score: result.score, taxa: result.table.taxa.length, quartets: result.table.genes.length };
    const newick = networkNewick(result.network, args);
    const unidentified = result.unidentified && describeUnidentified(result.network, result.unidentified);
    await writeReport(args, { ...counts, newick, unidentified }, () => {
      const lines = unidentified ? ["", roundedNewick(newick), ...unidentifiedLines(unidentified)] : [];
      return [textTable(Object.entries(counts)), ...lines.map((line) => `${printable(line)}\n`)];
    });
  },
});
