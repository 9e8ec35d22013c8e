import { runTicr, type TicrResult } from "@phylo/pipeline";
import { checkBurnin } from "../burnin";
import { analysisOptions, factorOptions, noteEmptyQuartets, tableFlags } from "../concordance/options";
import { defineCommand } from "../frame/command";
import { CommandError } from "../frame/errors";
import { formatOptions } from "../input";
import { note } from "../output/notes";
import { observing } from "../output/observer";
import { textTable, writeReport } from "../output/report";
import { runnerOptions } from "../threads/options";
import { createRunner } from "../threads/runner";

/** Tells how each gene ended and where the table is. Any failure makes the command fail, after all else is done. */
async function report(result: TicrResult & { finished: true }, json: boolean): Promise<void> {
  const { table, quartets, genesUsed, genes, geneList, failure = "" } = result;
  await writeReport({ json, output: undefined }, { table, quartets, genesUsed, genes }, () => [
    textTable([["gene", "status", "trees", "ASDSF"], ...genes.map((g) => [g.gene, g.status, g.trees, g.asdsf])]),
    table ? `\n${quartets} quartets from ${genesUsed} of ${genes.length} genes: ${table}\n` : "",
  ]);
  if (!table) throw new CommandError(`No table was made. ${failure} See ${geneList}.`);
  const failed = genes.filter(({ status }) => status === "failed").length;
  if (failed === 0) return;
  throw new CommandError(
    `${failed} of ${genes.length} genes failed and are not in the table; see ${geneList}. ` +
      "Mend them and run the same command again: finished genes are kept.",
  );
}

export default defineCommand({
  description:
    "Samples each gene's trees with MrBayes, RAxML or IQ-TREE, and writes DIR/NAME.CFs.csv for SNaQ. " +
    "Run the same command again to resume: only genes that are unfinished, failed or changed are run.",
  arguments: {
    alignments: { type: "input", repeat: true, help: "A folder or tarball of Nexus, FASTA or PHYLIP alignments" },
  },
  options: {
    output: { type: "folder", short: "o", required: true, placeholder: "DIR", help: "The run folder" },
    block: { type: "input", short: "m", help: "The MrBayes block for all genes (default: each gene's own)" },
    engine: {
      type: "string",
      choices: ["mrbayes", "raxml", "iqtree"],
      default: "mrbayes",
      help: "What samples the trees",
    },
    program: { type: "string", placeholder: "PATH", help: "The engine's program (default: found on the PATH)" },
    burnin: {
      type: "number",
      short: "n",
      min: 0,
      help: "Trees to drop from each run, or a fraction (default: the block's)",
    },
    bootstraps: {
      type: "integer",
      min: 2,
      help: "Replicates of each gene (default: 100 in RAxML, 1000 ultrafast ones in IQ-TREE)",
    },
    model: {
      type: "string",
      placeholder: "NAME",
      help: "The model (default: GTRGAMMA or PROTGAMMALG in RAxML, ModelFinder's in IQ-TREE)",
    },
    ...factorOptions,
    ...tableFlags,
    shards: { type: "integer", min: 1, help: "How many jobs share the quartets (default: by their number)" },
    ...runnerOptions,
  },
  example: [
    "phylo ticr genes.tar.gz -m block.txt -o run",
    "phylo ticr genes/ --engine iqtree -o run --scheduler slurm --partition short --time 2:00:00",
  ],
  async run(args) {
    checkBurnin(args.burnin);
    const runner = createRunner(args);
    const reading = await formatOptions(args, "alignment");
    const analysis = { ...args, ...reading, ...(await analysisOptions(args, reading)) };
    const result = await observing((observer) => runTicr(analysis, { ...observer, folder: args.output, runner }));
    if (!result.finished) return args.dryRun ? undefined : note(`The table will be ${result.table}.`);
    noteEmptyQuartets(result.emptyQuartets, args.emptyQuartets);
    await report(result, args.json);
  },
});
