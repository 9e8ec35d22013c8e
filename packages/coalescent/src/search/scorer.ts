// Fits the networks that a run meets, and remembers them so as to fit none twice in vain.
import { BlobTree } from "../level1/blobs";
import { Deviance } from "../level1/deviance";
import { Fitter, readParameters } from "../level1/fit";
import type { Graph } from "../level1/graph";
import type { QuartetTable } from "../table/table";
import { type Proposal, proposeHybrids } from "./residuals";

/** A network with its fitted values, which are in its graph. */
export interface Scored {
  blobs: BlobTree;
  score: number;
}

/** Scores that differ by less than this are the same. It is what one gene in 10,000 does to a quartet. */
export const tieOf = (score: number): number => 0.01 + 1e-7 * Math.abs(score);

const SEARCH_TOLERANCE = 2e-4;
const FINAL_TOLERANCE = 1e-10;
/** A γ can have a minimum on each side of a half. */
const FINAL_GAMMAS = [0.15, 0.5, 0.85];

export class Scorer {
  /** The network whose neighbours are being tried, with all its quartets sorted. */
  private readonly base: Deviance;
  private baseBlobs: BlobTree | undefined;
  private readonly trial: Deviance;
  private readonly fitter: Fitter;
  private readonly seen = new Map<number, number>();

  constructor(table: QuartetTable) {
    this.base = new Deviance(table);
    this.trial = new Deviance(table);
    this.fitter = new Fitter(this.trial);
  }

  forget(): void {
    this.seen.clear();
  }

  /** Fits a copy, whatever its score. */
  fit({ graph }: BlobTree): Scored {
    const blobs = BlobTree.of(graph.copy()) as BlobTree;
    this.trial.lay(blobs);
    return { blobs, score: this.fitter.fit(blobs, { tolerance: SEARCH_TOLERANCE }).score };
  }

  /** The fitted neighbour, if it is a valid network and its score is below the bar. */
  fitBelow(neighbor: Graph, near: BlobTree, bar: number): Scored | undefined {
    const blobs = BlobTree.of(neighbor);
    if (!blobs) return undefined;
    const key = blobs.key();
    if ((this.seen.get(key) ?? -Infinity) >= bar) return undefined;
    this.trial.lay(blobs, this.laidOut(near).classes);
    const { score } = this.fitter.fit(blobs, { tolerance: SEARCH_TOLERANCE, bar });
    this.seen.set(key, score);
    return score < bar ? { blobs, score } : undefined;
  }

  /** A copy fitted to full precision, from several starts. */
  polish(network: BlobTree): Scored {
    this.trial.lay(network);
    const fitFrom = (graph: Graph) => {
      const blobs = BlobTree.of(graph) as BlobTree;
      return { blobs, score: this.fitter.fit(blobs, { tolerance: FINAL_TOLERANCE }).score };
    };
    let best = fitFrom(network.graph.copy());
    for (const port of network.hybridPorts) {
      const [first, last] = network.hybridEnds(port);
      for (const gamma of FINAL_GAMMAS) {
        const graph = best.blobs.graph.copy();
        graph.apart.fill(0.5);
        graph.share[first] = gamma;
        graph.share[last] = 1 - gamma;
        const other = fitFrom(graph);
        if (other.score < best.score - 1e-7) best = other;
      }
    }
    return best;
  }

  proposals(blobs: BlobTree): Proposal[] {
    const deviance = this.laidOut(blobs);
    deviance.score(readParameters(blobs));
    return proposeHybrids(blobs, deviance);
  }

  private laidOut(blobs: BlobTree): Deviance {
    if (blobs !== this.baseBlobs) this.base.lay(blobs);
    this.baseBlobs = blobs;
    return this.base;
  }
}
