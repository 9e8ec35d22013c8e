import { formatMbsum } from "@phylo/io/node";
import { readGeneRuns } from "@phylo/pipeline";
import { checkBurnin } from "../burnin";
import { defineCommand } from "../frame/command";
import { formatOptions } from "../input";
import { note } from "../output/notes";
import { observing } from "../output/observer";
import { formatNumber, writeReport } from "../output/report";

export default defineCommand({
  description: "Counts the topologies in the runs of one gene, which may still be going, for BUCKy or phylo cf.",
  arguments: { runs: { type: "input", repeat: true, placeholder: "FILE.t", help: "The MrBayes runs of one gene" } },
  options: {
    burnin: { type: "number", short: "n", min: 0, default: 0, help: "Trees to drop from each run, or a fraction" },
  },
  example: "phylo mbsum gene1.run1.t gene1.run2.t -n 1000 -o gene1.in",
  async run(args) {
    checkBurnin(args.burnin);
    const reading = await formatOptions(args, "trees");
    const { taxa, trees, kept, splitDeviation } = await observing((observer) =>
      readGeneRuns(args.runs, { ...reading, ...observer, burnin: args.burnin }),
    );
    const agreement = kept.length > 1 ? ` The runs differ by an ASDSF of ${formatNumber(splitDeviation, 3)}.` : "";
    note(`Kept ${kept.join(" + ")} trees, with ${trees.length} topologies.${agreement}`);
    const report = { kept, topologies: trees.length, asdsf: splitDeviation };
    await writeReport(args, report, () => formatMbsum({ taxa, trees }, reading));
  },
});
