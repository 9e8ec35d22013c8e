import { type NetworkScore, scoreNetwork } from "@phylo/coalescent";
import { formatCsvRow } from "@phylo/io/node";
import { inheritanceWarning } from "@phylo/tree";
import { defineCommand } from "../../frame/command";
import { loadTree, treeArgument } from "../../input";
import { loadQuartets, quartetOptions, quartetsArgument, sampleOption } from "../../networks/input";
import { networkNewick, newickOptions, roundedNewick } from "../../networks/newick";
import { describeUnidentified, unidentifiedLines } from "../../networks/unidentified";
import { note, printable, warn } from "../../output/notes";
import { textTable, writeReport } from "../../output/report";
import { writeOutput } from "../../output/write";

const TOPOLOGIES = ["12_34", "13_24", "14_23"];

/** With the headings of a table of factors, so that the file is one. */
function* fittedRows({ table, expected, quartetScores }: NetworkScore): Generator<string> {
  const factors = ["CF", "expected"].flatMap((kind) => TOPOLOGIES.map((topology) => kind + topology));
  yield formatCsvRow(["taxon1", "taxon2", "taxon3", "taxon4", ...factors, "ngenes", "score"]);
  for (const [row, genes] of table.genes.entries()) {
    const taxa = Array.from(table.quartets.subarray(4 * row, 4 * row + 4), (taxon) => table.taxa[taxon]);
    const values = [table.factors, expected].flatMap((column) => [...column.subarray(3 * row, 3 * row + 3)]);
    yield formatCsvRow([...taxa, ...values, genes, quartetScores[row]]);
  }
}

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
    if (args.expected) await writeOutput(args.expected, fittedRows(result));
    const counts = { score: result.score, taxa: result.table.taxa.length, quartets: result.table.genes.length };
    const newick = networkNewick(result.network, args);
    const unidentified = result.unidentified && describeUnidentified(result.network, result.unidentified);
    await writeReport(args, { ...counts, newick, unidentified }, () => {
      const lines = unidentified ? ["", roundedNewick(newick), ...unidentifiedLines(unidentified)] : [];
      return [textTable(Object.entries(counts)), ...lines.map((line) => `${printable(line)}\n`)];
    });
  },
});
