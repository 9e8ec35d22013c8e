import { compileNetworkBootstrap, networkSupport } from "@phylo/coalescent";
import { buildPhylogeny, type Phylogeny, plainPhylogeny, supportsToLabels } from "@phylo/tree";
import { defineCommand } from "../../frame/command";
import { chooseSeed } from "../../frame/standard";
import { loadTree, treeArgument } from "../../input";
import { secondsARun } from "../../networks/effort";
import { checkRoom, loadTableOrGenes, quartetOptions, quartetsArgument, sampleOption } from "../../networks/input";
import { networkNewick, newickOptions } from "../../networks/newick";
import { supportText } from "../../networks/support-report";
import { note } from "../../output/notes";
import { pictureFormat } from "../../output/picture";
import { writeReport } from "../../output/report";
import { writeOutput } from "../../output/write";
import { statePictureOptions } from "../../pictures/options";
import { scaleOptions } from "../../threads/options";
import { prepareRun } from "../../threads/prepare";
import { scaleOut } from "../../threads/scale-out";
import worker from "../../workers/network-bootstrap";

export default defineCommand({
  description:
    "Searches again on factors drawn from a table's intervals, or on genes drawn with replacement, and says how often " +
    "the tree edges, hybrid clades and sisters of a level-1 network come back.",
  arguments: { network: treeArgument, inputs: quartetsArgument },
  options: {
    replicates: { type: "integer", min: 1, max: 1e6, default: 100, help: "How many replicates" },
    runs: { type: "integer", min: 1, default: 2, help: "The runs of each one's search" },
    hybrids: {
      type: "integer",
      min: 0,
      max: 1000,
      placeholder: "H",
      help: "The most hybrids (default: as the network has)",
    },
    networksOut: { type: "output", placeholder: "OUT.nwk", help: "Write the replicates' networks, one a line" },
    plot: { type: "output", placeholder: "OUT.svg", help: "Draw the network with its supports" },
    ...sampleOption,
    ...quartetOptions,
    ...newickOptions,
    ...statePictureOptions,
    ...scaleOptions,
  },
  example: "phylo network bootstrap network.nwk genetrees.nwk --replicates 100 --seed 1 --plot support.svg",
  async run(given) {
    const args = await prepareRun(given);
    if (args.plot) pictureFormat(args.plot);
    const tree = await loadTree(args.network, args);
    const data = await loadTableOrGenes(args.inputs, args);
    const quartets = Math.min(args.sample ?? Infinity, "factors" in data ? data.genes.length : data.quartetCount);
    // From genes, every thread computes a table of its own.
    checkRoom("factors" in data ? quartets : quartets * Math.min(args.threads, args.replicates), args);
    const options = { hybrids: args.hybrids, runs: args.runs, sample: args.sample, seed: chooseSeed(args) };
    const { network } = compileNetworkBootstrap(tree, data, { ...options, onNote: note });

    const shared = { network: plainPhylogeny(network), data, options };
    const tasks = Array.from({ length: args.replicates }, (_, index) => index);
    const estimatedSeconds = args.replicates * args.runs * secondsARun(quartets, args.hybrids ?? network.hybridCount);
    const replicates: Phylogeny[] = [];
    const work = { name: "bootstrap", label: "Bootstrap", worker, shared, tasks, estimatedSeconds };
    for await (const parts of scaleOut(args, work)) replicates.push(buildPhylogeny(parts));

    if (args.networksOut)
      await writeOutput(
        args.networksOut,
        replicates.map((one) => `${networkNewick(one, args)}\n`),
      );
    const support = networkSupport(network, replicates);
    const { network: supported, ...shares } = support;
    const report = { ...shares, seed: options.seed, newick: networkNewick(supportsToLabels(supported), args) };
    await writeReport(args, report, () => supportText(report));
    if (args.plot) await (await import("../../pictures/networks")).drawSupport(args.plot, support, args);
  },
});
