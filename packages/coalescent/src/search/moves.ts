// The neighbours of a level-1 network. Some are not valid networks, and many are the same: the scorer sees to both.
import type { Random } from "@phylo/numeric";
import { BlobTree } from "../level1/blobs";
import { type Graph, nextEnd, nodeOf } from "../level1/graph";

/** The edges within `radius` nodes of where an end is attached, each by its nearer end. At 1, a move is an NNI. */
function targetsNear({ opposite, taxonCount }: Graph, end: number, radius: number): number[] {
  const reached = new Set([nodeOf(end)]);
  const targets: number[] = [];
  let frontier = [nextEnd(end), nextEnd(nextEnd(end))];
  for (let distance = 0; distance < radius && frontier.length > 0; distance++) {
    const further: number[] = [];
    for (const near of frontier) {
      const arrival = opposite[near];
      if (nodeOf(arrival) < taxonCount || reached.has(nodeOf(arrival))) continue;
      reached.add(nodeOf(arrival));
      further.push(nextEnd(arrival), nextEnd(nextEnd(arrival)));
    }
    frontier = further.filter((target) => nodeOf(opposite[target]) !== nodeOf(end));
    targets.push(...frontier);
  }
  return targets;
}

export function* regrafts(graph: Graph, end: number, radius: number): Generator<Graph> {
  for (const target of targetsNear(graph, end, radius)) yield graph.withEndMoved(end, target);
}

/** The networks with each other node of a cycle as its hybrid. */
export function placements(blobs: BlobTree, hybridPort: number): Graph[] {
  const end = blobs.firstPort[blobs.blobOf[hybridPort] + 1];
  const [hybrid, ...others] = blobs.exit.slice(hybridPort, end).map(nodeOf);
  return others.map((node) => blobs.graph.withHybridAt(hybrid, node));
}

/** All moves that start at a blob. The ends of hybrid edges go further than the rest. */
export function* movesAt(blobs: BlobTree, blob: number, radius: number, random: Random): Generator<Graph> {
  const { graph } = blobs;
  const start = blobs.firstPort[blob];
  const exits = blobs.exit.slice(start, blobs.firstPort[blob + 1]);
  if (blobs.isCycle(blob)) {
    const hybridEnds = blobs.hybridEnds(start).flatMap((end) => [end, graph.opposite[end]]);
    for (const end of random.shuffle(hybridEnds)) yield* regrafts(graph, end, radius + 1);
    yield* random.shuffle(placements(blobs, start));
  }
  for (const end of random.shuffle(exits)) yield* regrafts(graph, end, radius);
}

/** After some random moves of short range. A few tries may find none, as among four taxa in a cycle. */
export function shaken(blobs: BlobTree, moves: number, random: Random): BlobTree {
  let current = blobs;
  for (let done = 0, tries = 0; done < moves && tries < 20 * moves; tries++) {
    const end = current.exit[random.integer(current.exit.length)];
    const [target] = random.shuffle(targetsNear(current.graph, end, 2));
    const moved = target === undefined ? undefined : BlobTree.of(current.graph.withEndMoved(end, target));
    if (moved) done++;
    current = moved ?? current;
  }
  return current;
}

/** Without one of the two edges into a hybrid. */
export function withoutHybrid(blobs: BlobTree, hybridPort: number, edge: "major" | "minor"): BlobTree {
  const { graph } = blobs;
  const [major, minor] = blobs.majorAndMinor(hybridPort);
  return BlobTree.of(graph.withoutHybridEdge(edge === "major" ? major : minor)) as BlobTree;
}

/** A tree with the outgroup gathered around its first taxon. */
export function gatherOutgroup(tree: BlobTree, [first, ...others]: readonly number[]): BlobTree {
  let { graph } = tree;
  for (const taxon of others) {
    const end = graph.opposite[3 * taxon];
    if (nodeOf(end) !== nodeOf(graph.opposite[3 * first])) graph = graph.withEndMoved(end, 3 * first);
  }
  return BlobTree.of(graph) as BlobTree;
}
