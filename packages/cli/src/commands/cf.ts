import { type CfRow, formatCfTable } from "@phylo/io/node";
import { quartetRows } from "@phylo/pipeline";
import { loadGenes } from "../concordance/input";
import { factorOptions, geneOptions, noteEmptyQuartets, tableFlags } from "../concordance/options";
import { defineCommand } from "../frame/command";
import { UsageError } from "../frame/errors";
import { terminalObserver } from "../output/observer";
import { writeOutput } from "../output/write";

type Batches = AsyncIterable<CfRow[]>;

function chosenShard(count: number, { quartet, shard }: { quartet?: number; shard?: string }) {
  if (quartet !== undefined) {
    if (shard !== undefined) throw new UsageError("Give --quartet or --shard, not both.");
    if (quartet > count) throw new UsageError(`There are ${count} quartets, so there is no quartet ${quartet}.`);
    return { index: quartet - 1, count };
  }
  if (shard === undefined) return undefined;
  const [index, shards] = /^(\d{1,15})\/(\d{1,15})$/.exec(shard)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= shards) return { index: index - 1, count: shards };
  throw new UsageError(`--shard takes K/N with K from 1 to N, as in 3/10, not "${shard}".`);
}

/** Counts the quartets that no gene has, and leaves them out unless they are kept. */
async function* sifted(batches: Batches, areKept: boolean): Batches {
  let empty = 0;
  for await (const rows of batches) {
    const filled = rows.filter(({ factors }) => !factors.every(({ mean }) => Number.isNaN(mean)));
    empty += rows.length - filled.length;
    yield areKept ? rows : filled;
  }
  noteEmptyQuartets(empty, areKept);
}

async function* asCsv(batches: Batches): AsyncGenerator<string> {
  yield formatCfTable([]);
  for await (const rows of batches) yield formatCfTable(rows, { header: false });
}

async function* asJson(batches: Batches): AsyncGenerator<string> {
  let separator = "";
  yield "[";
  for await (const rows of batches) {
    for (const row of rows) {
      yield `${separator}\n${JSON.stringify(row)}`;
      separator = ",";
    }
  }
  yield "\n]\n";
}

export default defineCommand({
  description:
    "Writes the table that SNaQ reads. One file of trees holds one gene a tree; of several files, each is one gene, " +
    "such as its bootstrap trees. Finished tables, such as shards, are joined.",
  arguments: {
    inputs: {
      type: "input",
      repeat: true,
      placeholder: "INPUT",
      help: "mbsum files, MrBayes .t files or gene trees, or folders or tarballs of them",
    },
  },
  options: {
    ...factorOptions,
    ...geneOptions,
    ...tableFlags,
    quartet: { type: "integer", short: "q", min: 1, placeholder: "K", help: "Compute only the K-th quartet, from 1" },
    shard: { type: "string", placeholder: "K/N", help: "Compute only the K-th of N equal parts of the table" },
  },
  example: ["phylo cf genetrees.nwk -o CFs.csv", "phylo cf genes.mb.tar --burnin 1000 --shard 3/10"],
  async run(args) {
    const data = await loadGenes(args.inputs, args);
    const shard = chosenShard(data.quartetCount, args);
    const all = quartetRows(data, { ...terminalObserver(), shard, threads: args.threads });
    const batches = sifted(all, args.emptyQuartets || shard !== undefined);
    await writeOutput(args.output, args.json ? asJson(batches) : asCsv(batches));
  },
});
