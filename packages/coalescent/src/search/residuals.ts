// Where a hybrid edge is wanted. Gene flow between two lineages pairs their taxa in more genes than the network
// expects, so two edges are ranked by the Pearson residuals of the topologies that pair a taxon of each.
import { type BlobTree, NO_BLOB } from "../level1/blobs";
import type { Deviance } from "../level1/deviance";
import { quartetCount } from "../table/table";

/** An end of each of the edges that a new hybrid edge would join. */
export interface Proposal {
  donor: number;
  recipient: number;
  excess: number;
}

/** Keeps the residual of a topology that is all but impossible from drowning the rest. */
const LEAST_VARIANCE = 0.02;

/** By pair of taxa: Σ (observed − expected) / √expected, over the topologies that pair them. */
function pairResiduals(deviance: Deviance): Float64Array {
  const { classes } = deviance;
  const { table, places } = classes;
  const { located } = places;
  const { quartets, factors } = table;
  const taxonCount = table.taxa.length;
  const expected = new Float64Array(3 * classes.size).map((_, i) => deviance.expected(Math.floor(i / 3), i % 3));
  const residuals = new Float64Array(taxonCount ** 2);
  const addPair = (x: number, y: number, residual: number) => {
    residuals[x * taxonCount + y] += residual;
    residuals[y * taxonCount + x] += residual;
  };
  for (let row = 0; row < quartetCount(table); row++) {
    places.locate(quartets, row);
    const index = classes.locatedClass();
    for (let topology = 0; topology < 3; topology++) {
      const partner = (located[0] ^ located[topology + 1]) & 3;
      const factor = expected[3 * index + topology];
      const residual = (factors[3 * row + partner - 1] - factor) / Math.sqrt(factor + LEAST_VARIANCE);
      addPair(quartets[4 * row], quartets[4 * row + partner], residual);
      addPair(quartets[4 * row + (partner === 1 ? 2 : 1)], quartets[4 * row + (partner === 3 ? 2 : 3)], residual);
    }
  }
  return residuals;
}

/** Every hybrid edge that keeps the level at 1, the most wanted first. `deviance` must have just scored the network. */
export function proposeHybrids(blobs: BlobTree, deviance: Deviance): Proposal[] {
  const { across, exit, firstPort, graph } = blobs;
  const { taxonCount } = graph;
  const residuals = pairResiduals(deviance);
  const taxaBeyond = exit.map((_, port) => blobs.taxaBeyond(port));
  const proposals: Proposal[] = [];
  for (const [recipient, recipients] of taxaBeyond.entries()) {
    if (blobs.isCycle(blobs.blobOf[recipient])) continue;
    const excessWith = new Float64Array(taxonCount);
    for (const x of recipients) for (let y = 0; y < taxonCount; y++) excessWith[y] += residuals[x * taxonCount + y];
    // The new cycle may pass through no other.
    const entries = [recipient];
    for (const entry of entries) {
      const blob = blobs.blobOf[entry];
      for (let donor = firstPort[blob]; donor < firstPort[blob + 1]; donor++) {
        if (donor === entry) continue;
        const donors = taxaBeyond[donor];
        const excess = donors.reduce((sum, y) => sum + excessWith[y], 0) / Math.sqrt(donors.length * recipients.length);
        proposals.push({ donor: exit[donor], recipient: exit[recipient], excess });
        const next = across[donor];
        if (next !== NO_BLOB && !blobs.isCycle(next)) entries.push(across.indexOf(blob, firstPort[next]));
      }
    }
  }
  return proposals.sort((a, b) => b.excess - a.excess);
}
