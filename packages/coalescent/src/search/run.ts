// One run of the search. It goes from no hybrid to the most on its own, so that runs can be anywhere and in any order.
import type { Random } from "@phylo/numeric";
import { type TreeJson, treeToJson } from "@phylo/tree";
import { BlobTree } from "../level1/blobs";
import { toPhylogeny } from "../level1/convert";
import { rootNetwork } from "../root";
import { Climber } from "./climber";
import { gatherOutgroup, placements, regrafts, shaken, withoutHybrid } from "./moves";
import { type Scored, type Scorer, tieOf } from "./scorer";

/** What one run found, as plain data that survives JSON. */
export interface SearchRun {
  /** For each number of hybrids from 0: the best network with no more than that. */
  best: { score: number; network: TreeJson }[];
  /** Likewise among those that the outgroup can root, if one was given. */
  rootable?: { score: number; network: TreeJson }[];
}

export interface RunPlan {
  taxa: readonly string[];
  start: BlobTree;
  hybrids: number;
  outgroup: readonly string[];
}

/** Moves each of these taxa to its best place, however far that is. */
export function placeTaxa(scorer: Scorer, start: BlobTree, taxa: readonly number[]): BlobTree {
  let current = scorer.fit(start);
  for (const taxon of taxa) {
    const { blobs } = current;
    for (const neighbor of regrafts(blobs.graph, blobs.graph.opposite[3 * taxon], Infinity)) {
      current = scorer.fitBelow(neighbor, blobs, current.score) ?? current;
    }
  }
  return current.blobs;
}

/** Offers the start, and what is left of it as its minor edges go, the one of least γ first. */
function offerStart(climber: Climber, scorer: Scorer, start: BlobTree): void {
  let { blobs } = climber.offer(scorer.fit(start));
  while (blobs.hybridPorts.length > 0) {
    const [weakest] = [...blobs.hybridPorts].sort((a, b) => blobs.minorShare(a) - blobs.minorShare(b));
    blobs = climber.offer(scorer.fit(withoutHybrid(blobs, weakest, "minor"))).blobs;
  }
}

function results(climber: Climber, scorer: Scorer, { hybrids, taxa }: RunPlan, allows?: (blobs: BlobTree) => boolean) {
  let kept: Scored | undefined;
  return Array.from({ length: hybrids + 1 }, (_, size) => {
    const found = climber.best[size];
    const polished = found && scorer.polish(found.blobs);
    // Another γ can be another major tree, in which the outgroup is no clade.
    const candidate = polished && allows?.(polished.blobs) === false ? found : polished;
    if (candidate && (!kept || candidate.score < kept.score - tieOf(kept.score))) kept = candidate;
    const { score, blobs } = kept as Scored;
    return { score, network: treeToJson(toPhylogeny(blobs, taxa)) };
  });
}

/** Goes on from the free search among the networks that the outgroup can root, where the best is not one of them. */
function searchRootable(free: Climber, scorer: Scorer, plan: RunPlan, random: Random) {
  const { taxa, outgroup } = plan;
  const allows = (blobs: BlobTree) => !("reason" in rootNetwork(toPhylogeny(blobs, taxa), outgroup));
  const bound = new Climber(scorer, random, allows);
  for (const [size, best] of free.best.slice(0, plan.hybrids + 1).entries()) {
    if (!best || bound.offer(best) === bound.best[size]) continue;
    const members = outgroup.map((name) => taxa.indexOf(name));
    const turned = best.blobs.hybridPorts.flatMap((port) => placements(best.blobs, port).map(BlobTree.of));
    for (const blobs of size === 0 ? [gatherOutgroup(best.blobs, members)] : turned)
      if (blobs) bound.offer(scorer.fit(blobs));
    bound.search(size);
  }
  return results(bound, scorer, plan, allows);
}

export function searchOnce(
  scorer: Scorer,
  plan: RunPlan,
  random: Random,
  shakes: number,
  onStep?: () => void,
): SearchRun {
  scorer.forget();
  const climber = new Climber(scorer, random);
  offerStart(climber, scorer, shaken(plan.start, shakes, random));
  for (let hybrids = 0; hybrids <= plan.hybrids; hybrids++) {
    climber.search(hybrids);
    onStep?.();
  }
  const best = results(climber, scorer, plan);
  return plan.outgroup.length > 0 ? { best, rootable: searchRootable(climber, scorer, plan, random) } : { best };
}
