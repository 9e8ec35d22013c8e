// One gene's job: run the program, unless its finished output is there, then sum up its trees.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { poolRuns } from "@phylo/concordance";
import { formatMbsum, formatNewick, readTree, readTrees } from "@phylo/io/node";
import { buildPhylogeny, collapseEdges, keepTips, type Phylogeny } from "@phylo/tree";
import { writeWhole } from "../disk";
import { readRuns } from "../genes/samples";
import { fingerprint } from "../runner/encoding";
import type { PreparedGene } from "./engine";
import { layout } from "./folder";
import { iqtree } from "./iqtree";
import { mrbayes } from "./mrbayes";
import { raxml } from "./raxml";
import { finishedSamples, sample } from "./sample";

export const ENGINES = { mrbayes, raxml, iqtree };

export interface GeneSettings {
  folder: string;
  engine: keyof typeof ENGINES;
  program: string;
}

export interface GeneTask {
  id: string;
  /** The fingerprint of the program's input. */
  input: string;
  args: string[];
  aliases: Map<string, string>;
  /** Those that have data. */
  taxa: string[];
  burnin: number;
  remark?: PreparedGene["remark"];
}

export interface GeneResult {
  id: string;
  /** The fingerprint of its summary. */
  hash: string;
  trees: number;
  asdsf: number;
  bestTree?: string;
  /** Whether its program went on from a checkpoint. */
  wasContinued?: boolean;
  /** Whether it counts as a star, and was not run. */
  isUninformative?: boolean;
}

/** A gene that says nothing: each of its quartets has each topology with probability 1/3. */
function writeStar({ folder }: GeneSettings, { id, taxa }: GeneTask): GeneResult {
  const star = buildPhylogeny({ parent: [-1, ...taxa.map(() => 0)], labels: ["", ...taxa] });
  const summary = formatMbsum({ taxa, trees: [star] });
  writeWhole(layout(folder).summary(id), summary);
  return {
    id,
    hash: fingerprint(summary),
    trees: 0,
    asdsf: Number.NaN,
    bestTree: formatNewick(star),
    isUninformative: true,
  };
}

export async function runGene(settings: GeneSettings, task: GeneTask, signal: AbortSignal): Promise<GeneResult> {
  if (task.remark === "uninformative") return writeStar(settings, task);
  const { id, args, aliases, burnin } = task;
  const engine = ENGINES[settings.engine];
  const paths = layout(settings.folder);
  const work = paths.work(id, fingerprint([task.input, args]));
  const input = readFileSync(paths.input(task.input), "utf8");
  rmSync(paths.summary(id), { force: true });
  const finished = finishedSamples(work);
  const { samples, wasContinued } = finished
    ? { samples: finished, wasContinued: false }
    : await sample({ engine, program: settings.program, args, input, work, log: paths.log(id), signal });
  const runs = (engine.runsAmong?.(samples, (name) => readFileSync(join(work, name))) ?? samples).map((name) =>
    join(work, name),
  );

  const emptyLength = engine.emptyLength?.(input);
  const supported = (tree: Phylogeny) => collapseEdges(tree, { maxLength: emptyLength, keepDepths: false });
  async function* supportedTrees(path: string) {
    for await (const tree of readTrees(path)) yield supported(tree);
  }
  const { trees, kept, splitDeviation } =
    emptyLength === undefined
      ? await readRuns(
          runs.map((path) => ({ name: path, path })),
          burnin,
          {},
        )
      : await poolRuns(runs.map(supportedTrees), { burnin });

  const hasData = new Set(task.taxa);
  const restore = (tree: Phylogeny) => {
    const named = tree.with({ labels: tree.labels.map((label) => aliases.get(label) ?? label) });
    const tips = named.tipLabels().filter((tip) => hasData.has(tip));
    return tips.length === named.tipCount ? named : keepTips(named, tips).with({ metadata: tree.metadata });
  };
  const restored = trees.map(restore);
  const present = new Set(restored[0].tipLabels());
  const summary = formatMbsum({ taxa: task.taxa.filter((name) => present.has(name)), trees: restored });
  writeWhole(paths.summary(id), summary);
  const bestTree = engine.bestTree && formatNewick(restore(supported(await readTree(join(work, engine.bestTree)))));
  const total = kept.reduce((sum, count) => sum + count);
  return { id, hash: fingerprint(summary), trees: total, asdsf: splitDeviation, bestTree, wasContinued };
}
