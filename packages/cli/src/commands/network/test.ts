import { scoreNetwork, type TicrTest, ticrTest } from "@phylo/coalescent";
import { inheritanceWarning } from "@phylo/tree";
import { defineCommand } from "../../frame/command";
import { UsageError } from "../../frame/errors";
import { loadTree, treeArgument } from "../../input";
import { fittedTable } from "../../networks/fitted-table";
import { loadQuartets, quartetOptions, quartetsArgument, sampleOption } from "../../networks/input";
import { networkNewick, newickOptions, roundedNewick } from "../../networks/newick";
import { note, printable, warn } from "../../output/notes";
import { textTable, writeReport } from "../../output/report";
import { writeOutput } from "../../output/write";

const BINS = ["up to 0.01", "up to 0.05", "up to 0.10", "above"];
const SHOWN_TAXA = 5;
const SHOWN_PAIRS = 3;

/** The least p-value first. */
function outlyingRows(result: TicrTest, level: number): Generator<string> {
  const { pValues } = result;
  const rows = [...pValues.keys()].filter((row) => pValues[row] <= level).sort((a, b) => pValues[a] - pValues[b]);
  return fittedTable(result, ["p", pValues], rows);
}

function verdict({ p, outliers, expectedOutliers }: TicrTest): string {
  if (p > 0.05) return "The test finds no lack of fit.";
  if (outliers[0] <= expectedOutliers[0]) return "The p-values are not uniform, but there is no excess of outliers.";
  return "There is an excess of outliers. Quartets are not independent, so p overstates the evidence.";
}

function readable(result: TicrTest, newick: string | undefined): string {
  const { alpha, chiSquare, p, outliers, expectedOutliers, outlyingTaxa, outlyingPairs } = result;
  const shown = [...outlyingTaxa.slice(0, SHOWN_TAXA), ...outlyingPairs.slice(0, SHOWN_PAIRS)];
  const sections = [
    textTable([
      ["alpha", alpha],
      ["chi-square", chiSquare],
      ["p", p],
      ["inner edges", result.edges],
      ["edges kept", result.edgesKept],
    ]),
    textTable([["p-value", "quartets", "expected"], ...BINS.map((bin, i) => [bin, outliers[i], expectedOutliers[i]])]),
    shown.length > 0 &&
      textTable([
        ["taxa", "outliers", "of quartets"],
        ...shown.map(({ taxa, outliers, quartets }) => [taxa.join(" and "), outliers, quartets]),
      ]),
    `${verdict(result)}\n`,
    newick && `${printable(roundedNewick(newick))}\n`,
  ];
  return sections.filter(Boolean).join("\n");
}

export default defineCommand({
  description:
    "The TICR test of whether the coalescent along a tree or network, with lengths in coalescent units, explains the " +
    "concordance factors. It names the taxa that the outlying quartets share.",
  arguments: { network: treeArgument, inputs: quartetsArgument },
  options: {
    panmixia: { type: "boolean", help: "Test one population of all the taxa instead" },
    stepwise: { type: "boolean", help: "Search for the edges of a tree to keep, and collapse the others" },
    optimize: { type: "boolean", help: "First find the best lengths and γs; the network then needs none" },
    outliers: { type: "output", placeholder: "OUT.csv", help: "Write the outlying quartets, with their p-values" },
    maxP: { type: "number", min: 0, max: 1, default: 0.01, help: "The largest p-value that --outliers writes" },
    ...sampleOption,
    ...quartetOptions,
    ...newickOptions,
  },
  example: [
    "phylo network test species.nwk CFs.csv --outliers outliers.csv",
    "phylo network test species.nwk CFs.csv --stepwise",
  ],
  async run(args) {
    if (args.panmixia && args.stepwise) throw new UsageError("Give --panmixia or --stepwise, not both.");
    const given = await loadTree(args.network, args);
    const shortfall = !args.optimize && !args.panmixia && inheritanceWarning(given);
    if (shortfall) warn(shortfall);
    const loaded = { network: given, table: await loadQuartets(args.inputs, args) };
    const { network, table } =
      args.optimize && !args.panmixia ? scoreNetwork(given, loaded.table, { optimize: true, onNote: note }) : loaded;
    const model = args.panmixia ? "panmixia" : args.stepwise ? "stepwise" : "given";
    const result = ticrTest(network, table, { model, onNote: note });
    if (args.outliers) await writeOutput(args.outliers, outlyingRows(result, args.maxP));
    const { network: tested, table: used, expected: _, pValues, ...figures } = result;
    const newick = networkNewick(tested, args);
    await writeReport(args, { ...figures, taxa: used.taxa.length, quartets: pValues.length, newick }, () =>
      readable(result, args.stepwise || args.optimize ? newick : undefined),
    );
  },
});
