// What one move of the search costs. The search's parts are not exported, so this is bundled from the sources.

import { BlobTree } from "../../packages/coalescent/src/level1/blobs";
import { fromPhylogeny } from "../../packages/coalescent/src/level1/convert";
import { Deviance } from "../../packages/coalescent/src/level1/deviance";
import { readParameters } from "../../packages/coalescent/src/level1/fit";
import { regrafts } from "../../packages/coalescent/src/search/moves";

/** Two ways to score every distinct network that is one nearest-neighbour interchange away. Each gives the scores. */
export function neighborScorers(network, table) {
  const blobs = fromPhylogeny(network, table.taxa);
  const moved = blobs.exit.flatMap((end) => [...regrafts(blobs.graph, end, 1)]);
  const graphs = [...new Map(moved.map((graph) => [BlobTree.of(graph)?.key(), graph]))].filter(([key]) => key);
  const [base, trial] = [new Deviance(table), new Deviance(table)];
  base.lay(blobs);
  const scoreAll = (known) =>
    graphs.map(([, graph]) => {
      const neighbor = BlobTree.of(graph);
      trial.lay(neighbor, known);
      return trial.score(readParameters(neighbor));
    });
  return { count: graphs.length, anew: () => scoreAll(), moved: () => scoreAll(base.classes) };
}
