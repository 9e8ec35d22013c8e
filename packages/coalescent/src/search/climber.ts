// Iterated local search among level-1 networks: climb to a network that no move improves, disturb it, and climb again.
import type { Random } from "@phylo/numeric";
import type { BlobTree } from "../level1/blobs";
import { movesAt, shaken, withoutHybrid } from "./moves";
import { type Scored, type Scorer, tieOf } from "./scorer";

/** How far a move goes in the many climbs, and in the one that confirms a new best. */
const NEAR = 1;
const FAR = 3;
/** Of the hybrid edges that the residuals propose, this many are fitted for each taxon. */
const PROPOSALS_A_TAXON = 2;
/** Of those, one of the best few is taken. */
const SHORTLIST = 4;

/** How many disturbances in a row may fail. */
const patience = (hybrids: number): number => Number(globalThis.process?.env.P0 ?? 3) + Number(globalThis.process?.env.P1 ?? 5) * hybrids;

const hybridCount = ({ blobs }: Scored): number => blobs.hybridPorts.length;

export class Climber {
  /** By number of hybrids: the best network met that `allows` accepts. */
  readonly best: (Scored | undefined)[] = [];

  constructor(
    private readonly scorer: Scorer,
    private readonly random: Random,
    private readonly allows: (blobs: BlobTree) => boolean = () => true,
  ) {}

  /** Keeps the network if it is the best of its size. */
  offer(network: Scored): Scored {
    const kept = this.best[hybridCount(network)];
    const isBetter = !kept || network.score < kept.score - tieOf(kept.score) / 10;
    if (isBetter && this.allows(network.blobs)) this.best[hybridCount(network)] = network;
    return network;
  }

  /** Improves the best network of a size, starting also from the best of one hybrid fewer. */
  search(hybrids: number): void {
    const smaller = this.best[hybrids - 1];
    const grown = smaller && this.grow(smaller);
    if (grown) this.climb(grown, NEAR, smaller.blobs);
    let confirmed: Scored | undefined;
    for (let failures = 0; failures < patience(hybrids); failures++) {
      const current = this.best[hybrids];
      if (!current) return;
      if (!confirmed || current.score < confirmed.score - tieOf(confirmed.score)) {
        confirmed = this.climb(current, FAR);
        failures = 0;
      }
      const disturbed = this.disturb(confirmed);
      if (disturbed) this.climb(disturbed, NEAR, confirmed.blobs);
      if (this.best[hybrids] !== current) failures--;
    }
  }

  /** Takes the first move that helps, until none does. Blobs that `climbed` has as well are not tried. */
  private climb(start: Scored, radius: number, climbed?: BlobTree): Scored {
    const settled = new Set(climbed?.hashes());
    let current = this.offer(start);
    for (;;) {
      const hashes = current.blobs.hashes();
      const [blob] = this.random.shuffle([...hashes.keys()].filter((index) => !settled.has(hashes[index])));
      if (blob === undefined) return current;
      const better = this.improveAt(current, blob, radius);
      if (better) current = this.offer(better);
      else settled.add(hashes[blob]);
    }
  }

  private improveAt({ blobs, score }: Scored, blob: number, radius: number): Scored | undefined {
    for (const neighbor of movesAt(blobs, blob, radius, this.random)) {
      const better = this.scorer.fitBelow(neighbor, blobs, score - tieOf(score) / 10);
      if (better && this.allows(better.blobs)) return better;
    }
    return undefined;
  }

  /** With one more hybrid, unless there is no room for another cycle. */
  private grow({ blobs }: Scored): Scored | undefined {
    const { random, scorer } = this;
    const proposals = scorer.proposals(blobs);
    const count = PROPOSALS_A_TAXON * blobs.graph.taxonCount;
    // Some are taken at random, since the residuals do not show a hybrid that the tree has bent to.
    const tried = [...proposals.splice(0, count), ...random.shuffle(proposals).slice(0, count / 2)];
    const length = 1 + random.integer(SHORTLIST);
    const shortlist: Scored[] = [];
    for (const { donor, recipient } of tried) {
      const bar = shortlist[length - 1]?.score ?? Number.MAX_VALUE;
      const grown = scorer.fitBelow(blobs.graph.withHybridEdge(donor, recipient), blobs, bar);
      if (!grown || !this.allows(grown.blobs)) continue;
      shortlist.push(this.offer(grown));
      shortlist.sort((a, b) => a.score - b.score).splice(length);
    }
    return shortlist.at(-1);
  }

  /** Shakes the network, or takes out one or two hybrid edges and puts in others. */
  private disturb(network: Scored): Scored | undefined {
    const { random, scorer } = this;
    const hybrids = hybridCount(network);
    if (hybrids === 0 || random.uniform() < 0.2) return scorer.fit(shaken(network.blobs, 2 + random.integer(3), random));
    let { blobs } = network;
    for (let removals = hybrids > 1 && random.uniform() < 0.4 ? 2 : 1; removals > 0; removals--) {
      const port = blobs.hybridPorts[random.integer(blobs.hybridPorts.length)];
      blobs = withoutHybrid(blobs, port, random.uniform() < 0.3 ? "major" : "minor");
    }
    let current: Scored | undefined = this.offer(scorer.fit(blobs));
    while (current && hybridCount(current) < hybrids) {
      current = this.grow(random.uniform() < 0.5 ? this.climb(current, NEAR, network.blobs) : current);
    }
    return current;
  }
}
