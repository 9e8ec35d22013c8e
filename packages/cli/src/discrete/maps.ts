import { type DiscreteResult, type MapCounts, type MapSummary, summarizeMaps } from "@phylo/discrete";
import { matchTaxa, type Table } from "@phylo/table";
import { type History, type Phylogeny, plainPhylogeny } from "@phylo/tree";
import { note } from "../output/notes";
import { writeOutput } from "../output/write";
import type { ScaleFlags } from "../threads/options";
import { plainTable } from "../threads/plain";
import { scaleOut } from "../threads/scale-out";
import worker from "../workers/discrete-maps";

interface MapRequest extends ScaleFlags {
  count: number;
  seed: number;
  path: string | undefined;
  byClass: boolean;
  maxMemory: number | undefined;
  /** Gets each map, in order. */
  onMap?: (history: History) => void;
}

const EDGES_A_TASK = 20_000;
const SECONDS_AN_EDGE = { drawn: 1e-7, written: 1e-6 };

/** Draws the maps of a result, writes them as they come, and returns their summary. */
export async function drawMaps(
  tree: Phylogeny,
  table: Table,
  result: DiscreteResult,
  request: MapRequest,
): Promise<MapSummary> {
  const { count, seed, path, byClass, maxMemory, onMap } = request;
  const { support, hybridTags } = tree;
  const shared = {
    tree: { ...plainPhylogeny(tree), support, hybridTags },
    table: plainTable(matchTaxa(table, tree).table, result.traits, { withText: true }),
    options: { trait: result.traits, params: result.params, maxMemory, seed, byClass },
    withText: path !== undefined,
    withHistories: onMap !== undefined,
  };
  const size = Math.ceil(EDGES_A_TASK / tree.edgeCount);
  const tasks = Array.from({ length: Math.ceil(count / size) }, (_, i) => ({
    first: i * size,
    end: Math.min(count, (i + 1) * size),
  }));
  const estimatedSeconds = count * tree.edgeCount * SECONDS_AN_EDGE[shared.withText ? "written" : "drawn"];
  const work = { name: "draws", label: "Drawing maps", worker, shared, tasks, estimatedSeconds };
  const counts: MapCounts[] = [];
  const notes = new Set<string>();
  async function* texts() {
    for await (const batch of scaleOut(request, work)) {
      for (const own of batch.counts) counts.push(own);
      for (const text of batch.notes) notes.add(text);
      for (const history of batch.histories) onMap?.(history);
      yield batch.text;
    }
  }
  if (path === undefined) for await (const _ of texts());
  else await writeOutput(path, texts());
  for (const text of notes) note(text);
  return summarizeMaps(counts);
}
