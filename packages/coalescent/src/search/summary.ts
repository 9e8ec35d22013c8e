// The best network of the runs for each number of hybrids, and what the data leave open about it.
import { type Phylogeny, treeFromJson } from "@phylo/tree";
import { CompiledNetwork, pseudoDeviance } from "../expected/compile";
import { givenValues } from "../expected/values";
import { type UnidentifiedValue, unidentifiedValues } from "../identify";
import { BlobTree } from "../level1/blobs";
import { fromPhylogeny, hybridLabels, toPhylogeny } from "../level1/convert";
import { type RootingConflict, rootNetwork } from "../root";
import type { QuartetTable } from "../table/table";
import { placements } from "./moves";
import type { SearchRun } from "./run";
import { type Scorer, tieOf } from "./scorer";

/** A network with another node of one cycle as the hybrid, and its values fitted anew. */
export interface HybridPlacement {
  /** The taxa that would descend from the hybrid. */
  descendants: string[];
  score: number;
  network: Phylogeny;
  /** Whether the outgroup roots it. */
  rooted: boolean;
  /** Whether it fits as well as the network that was found, so that the data do not fix the direction of gene flow. */
  tied: boolean;
}

/** One hybrid of a network that the search found. */
export interface FoundHybrid {
  label: string;
  descendants: string[];
  /** Of its minor edge. */
  gamma: number;
  /** All others that leave a place for a root, the best first. */
  placements: HybridPlacement[];
}

/** The best network that was found with at most a number of hybrids. */
export interface FoundNetwork {
  /** How many were allowed. The network has fewer if more would not lower the score. */
  hybrids: number;
  score: number;
  /** With γs, and inner lengths in coalescent units. Unless it is `rooted`, its root means nothing. */
  network: Phylogeny;
  rooted: boolean;
  /** How many runs reached the score. */
  runsAtBest: number;
  /** The best score of each run. */
  runScores: number[];
  hybridNodes: FoundHybrid[];
  unidentified: UnidentifiedValue[];
  /** Why the outgroup cannot root it, and the best network that it can. */
  conflict?: RootingConflict & { alternative: FoundNetwork };
}

export interface SummaryPlan {
  table: QuartetTable;
  outgroup: readonly string[];
  scorer: Scorer;
}

function rootedIfPossible(network: Phylogeny, outgroup: readonly string[]) {
  const result = outgroup.length > 0 ? rootNetwork(network, outgroup) : undefined;
  if (result === undefined || "reason" in result) return { network, rooted: false, conflict: result };
  return { network: result, rooted: true };
}

function hybridsOf(blobs: BlobTree, score: number, { table, outgroup, scorer }: SummaryPlan): FoundHybrid[] {
  const labels = hybridLabels(blobs, table.taxa);
  return blobs.hybridPorts.map((hybridPort, cycle) => {
    const others = placements(blobs, hybridPort).flatMap((graph, i): HybridPlacement[] => {
      const turned = BlobTree.of(graph);
      if (!turned) return [];
      const fitted = scorer.polish(turned, [turned.hybridPorts[cycle]]);
      const { network, rooted } = rootedIfPossible(toPhylogeny(fitted.blobs, table.taxa), outgroup);
      const descendants = blobs.namesBeyond(hybridPort + 1 + i, table.taxa);
      return [{ descendants, score: fitted.score, network, rooted, tied: fitted.score < score + tieOf(score) }];
    });
    return {
      label: labels[cycle],
      descendants: blobs.namesBeyond(hybridPort, table.taxa),
      gamma: blobs.minorShare(hybridPort),
      placements: others.sort((a, b) => a.score - b.score),
    };
  });
}

function describeBest(found: SearchRun["best"], hybrids: number, plan: SummaryPlan) {
  const { table, outgroup } = plan;
  const runScores = found.map(({ score }) => score);
  const least = Math.min(...runScores);
  const tied = found.filter(({ score }) => score < least + tieOf(least));
  const [simplest] = tied
    .map(({ score, network }) => ({ score, network: treeFromJson(network) }))
    .sort((a, b) => a.network.hybridCount - b.network.hybridCount || a.score - b.score);
  const blobs = fromPhylogeny(simplest.network, table.taxa);
  const { network, rooted, conflict } = rootedIfPossible(toPhylogeny(blobs, table.taxa), outgroup);
  const compiled = new CompiledNetwork(network, table);
  const values = givenValues(compiled);
  const score = pseudoDeviance(table.factors, compiled.expected(values));
  const hybridNodes = hybridsOf(blobs, score, plan);
  const unidentified = unidentifiedValues(compiled, values);
  const best = { hybrids, score, network, rooted, runsAtBest: tied.length, runScores, hybridNodes, unidentified };
  return { best, conflict };
}

export function summarizeRuns(runs: readonly SearchRun[], hybrids: number, plan: SummaryPlan): FoundNetwork[] {
  return Array.from({ length: hybrids + 1 }, (_, size) => {
    const rootable = runs.flatMap((run) => run.rootable?.[size] ?? []);
    // The search among the rootable ones can come upon a better network than the free one did.
    const free = runs.map(({ best }, run) => (rootable[run]?.score < best[size].score ? rootable[run] : best[size]));
    const { best, conflict } = describeBest(free, size, plan);
    if (!conflict) return best;
    const alternative = describeBest(rootable, size, plan).best;
    const isAsGood = alternative.score < best.score + tieOf(best.score);
    return isAsGood ? alternative : { ...best, conflict: { ...conflict, alternative } };
  });
}
