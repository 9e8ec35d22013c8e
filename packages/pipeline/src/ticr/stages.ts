import type { ConcordanceAnalysisOptions } from "@phylo/concordance";
import { hasContent } from "../disk";
import { fingerprint } from "../runner/encoding";
import type { Job, Stage } from "../runner/runner";
import geneWorker from "../workers/ticr-gene";
import shardWorker from "../workers/ticr-shard";
import tableWorker from "../workers/ticr-table";
import { layout } from "./folder";
import { ENGINES, type GeneResult, type GeneSettings, type GeneTask } from "./gene";
import type { Gene } from "./prepare";
import type { ShardResult, TableResult, TableSettings, TableTask } from "./table";

interface Plan extends GeneSettings {
  genes: Gene[];
  options: ConcordanceAnalysisOptions;
  maxAsdsf: number | undefined;
  table: string;
  emptyQuartets: boolean;
  scheduler: "local" | "slurm";
  shards: number | undefined;
}

/** Pairs of a gene and a quartet in a shard: about a second's work for a thread, and a minute's for a cluster's job. */
const PAIRS_A_SHARD = { local: 2e5, slurm: 2e7 };
const MOST_QUARTETS_A_SHARD = 2e5;
const MOST_SHARDS = 1000;

function shardCount({ genes, options, scheduler, shards }: Plan): number {
  const species = genes.flatMap(({ taxa }) => taxa.map((tip) => options.species?.get(tip) ?? tip));
  const n = options.taxa?.length ?? new Set(species).size;
  const quartets = (n * (n - 1) * (n - 2) * (n - 3)) / 24;
  const forTime = Math.min((quartets * genes.length) / PAIRS_A_SHARD[scheduler], MOST_SHARDS);
  return Math.max(Math.min(shards ?? Math.ceil(Math.max(forTime, quartets / MOST_QUARTETS_A_SHARD)), quartets), 1);
}

/** Genes, then shards of quartets, then the table. No key holds a path, so a run folder can be moved. */
export function planStages(plan: Plan) {
  const { folder, engine, program, options, maxAsdsf, table, emptyQuartets } = plan;
  const paths = layout(folder);
  const keyed = plan.genes.map((gene) => ({ ...gene, key: gene.task && fingerprint([engine, gene.task]) }));
  const genes: Stage<GeneSettings, GeneTask, GeneResult> = {
    name: "genes",
    label: "Genes",
    worker: geneWorker,
    shared: { folder, engine, program },
    jobs: keyed.flatMap(({ id, key, task }) => (key && task ? { name: id, key, task } : [])),
    cores: ENGINES[engine].cores(program),
    isIntact: ({ id, hash }) => hasContent(paths.summary(id), hash),
  };

  const outline = keyed.map(({ id, key, problem }) => ({ id, key, problem }));
  const settings: TableSettings = { folder, genes: outline, maxAsdsf, options };
  const shards = shardCount(plan);
  const basis = fingerprint([outline.map(({ id, key }) => [id, key]), maxAsdsf, options, shards]);
  const shardJobs = Array.from(
    { length: shards },
    (_, index): Job<number> => ({ name: `shard ${index + 1}`, key: fingerprint([basis, index]), task: index }),
  );
  const quartets: Stage<TableSettings & { shards: number }, number, ShardResult> = {
    name: "quartets",
    label: "Quartets",
    worker: shardWorker,
    shared: { ...settings, shards },
    jobs: shardJobs,
    isIntact: ({ index, hash }) => hasContent(paths.shard(index), hash),
  };

  const task: TableTask = { table, shards: shardJobs.map(({ key }) => key), emptyQuartets };
  const joined: Stage<TableSettings, TableTask, TableResult> = {
    name: "table",
    worker: tableWorker,
    shared: settings,
    jobs: [{ name: "the table", key: fingerprint([basis, emptyQuartets]), task }],
    isIntact: ({ hash }) => hasContent(table, hash),
  };
  return { stages: [genes, quartets, joined], joined, settings };
}
