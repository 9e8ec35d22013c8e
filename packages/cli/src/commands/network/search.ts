import { compileNetworkSearch, type FoundNetwork, type SearchRun } from "@phylo/coalescent";
import { plainPhylogeny } from "@phylo/tree";
import { defineCommand } from "../../frame/command";
import { chooseSeed } from "../../frame/standard";
import { loadTree } from "../../input";
import { secondsARun } from "../../networks/effort";
import { loadQuartets, quartetOptions, quartetsArgument, sampleOption } from "../../networks/input";
import { networkNewick, newickOptions } from "../../networks/newick";
import { searchEntry, searchText } from "../../networks/search-report";
import { note, warn } from "../../output/notes";
import { pictureFormat } from "../../output/picture";
import { formatNumber, writeReport } from "../../output/report";
import { writeOutput } from "../../output/write";
import { chartOptions } from "../../pictures/options";
import { scaleOptions } from "../../threads/options";
import { prepareRun } from "../../threads/prepare";
import { scaleOut } from "../../threads/scale-out";
import worker from "../../workers/network-search";

function warnOfDoubts({ hybrids, conflict, runsAtBest, runScores, score }: FoundNetwork): void {
  const which = `The best network with ${hybrids} ${hybrids === 1 ? "hybrid" : "hybrids"}`;
  if (runsAtBest === 1 && runScores.length > 1)
    warn(`${which} was found by one run only. More --runs may find a better one.`);
  if (!conflict) return;
  const scores = `${formatNumber(conflict.alternative.score)} against ${formatNumber(score)}`;
  warn(`${which} cannot be rooted, since ${conflict.reason}. The best that can scores ${scores}.`);
}

export default defineCommand({
  description:
    "Finds the level-1 network of least pseudo-deviance for 0 to H hybrids, and says what the data leave open about " +
    "it. Lengths are in coalescent units.",
  arguments: { inputs: quartetsArgument },
  options: {
    hybrids: { type: "integer", min: 0, max: 1000, required: true, placeholder: "H", help: "The most hybrids" },
    runs: { type: "integer", min: 1, max: 1e6, default: 10, help: "How many independent runs" },
    outgroup: { type: "list", help: "Root the networks by these taxa" },
    start: { type: "input", help: "A tree or level-1 network to start from (default: the species tree)" },
    networksOut: {
      type: "output",
      placeholder: "OUT.nwk",
      help: "Write the networks for 0 to H hybrids, one a line; with --outgroup, the best that it can root",
    },
    plot: { type: "output", placeholder: "OUT.svg", help: "Draw the score against the number of hybrids" },
    ...sampleOption,
    ...quartetOptions,
    ...newickOptions,
    ...chartOptions,
    ...scaleOptions,
  },
  example: [
    "phylo network search CFs.csv --hybrids 2 --outgroup O --networks-out networks.nwk --plot scores.svg",
    "phylo network search genetrees.nwk --hybrids 3 --sample 50000 --seed 1",
  ],
  async run(given) {
    const args = await prepareRun(given);
    const { hybrids, outgroup } = args;
    if (args.plot) pictureFormat(args.plot);
    const start = args.start === undefined ? undefined : await loadTree(args.start, args);
    const seed = chooseSeed(args);
    const table = await loadQuartets(args.inputs, { ...args, seed });
    const quartets = table.genes.length;
    const options = { hybrids, outgroup, seed };
    const search = compileNetworkSearch(table, { ...options, start, onNote: note });

    const shared = { table, options, start: start && plainPhylogeny(start) };
    const tasks = Array.from({ length: args.runs }, (_, index) => index);
    const estimatedSeconds = args.runs * secondsARun(quartets, hybrids);
    const runs: SearchRun[] = [];
    const work = { name: "search", label: "Searching", worker, shared, tasks, estimatedSeconds };
    for await (const run of scaleOut(args, work)) runs.push(run);
    const found = search.summarize(runs);
    found.forEach(warnOfDoubts);

    if (args.networksOut) {
      const lines = found.map((best) => `${networkNewick((best.conflict?.alternative ?? best).network, args)}\n`);
      await writeOutput(args.networksOut, lines);
    }
    const networks = found.map((best) => searchEntry(best, args));
    const report = { taxa: table.taxa.length, quartets, runs: args.runs, seed, networks };
    await writeReport(args, report, () => searchText(report));
    if (args.plot) await (await import("../../pictures/networks")).drawScores(args.plot, found, args);
  },
});
