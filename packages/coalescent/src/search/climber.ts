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
const MOST_SHAKES_FOR_ROOM = 8;

/** How many disturbances in a row may fail. */
const patience = (taxa: number, hybrids: number): number => 2 + hybrids * Math.min(Math.ceil(taxa / 3), 8);

const hybridCount = ({ blobs }: Scored): number => blobs.hybridPorts.length;

export class Climber {
  /** By number of hybrids: the best network met that `allows` accepts. */
  readonly best: (Scored | undefined)[] = [];
  /** By key: the networks at which a climb ended, with its radius, and the best that grew from each network. */
  private readonly peaks = new Map<number, number>();
  private readonly shortlists = new Map<number, Scored[]>();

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
    if (smaller) this.startFrom(smaller);
    for (let failures = 0; this.best[hybrids]; ) {
      const current = this.best[hybrids];
      const { blobs, score } = current;
      this.climb(current, FAR);
      if (this.best[hybrids] === current) {
        if (failures++ >= patience(blobs.graph.taxonCount, hybrids)) return;
        const disturbed = this.disturb(current);
        if (disturbed) this.climb(disturbed, NEAR, blobs);
      }
      if ((this.best[hybrids] as Scored).score < score - tieOf(score)) failures = 0;
    }
  }

  /** One long cycle can leave no room for another, where two short ones would do better. A shake then makes room. */
  private startFrom(smaller: Scored): void {
    const { random, scorer } = this;
    let grown = this.grow(smaller);
    for (let moves = 1; !grown && moves <= MOST_SHAKES_FOR_ROOM; moves++) {
      grown = this.grow(scorer.fit(shaken(smaller.blobs, moves, random)));
    }
    if (grown) this.climb(grown, NEAR, smaller.blobs);
  }

  /** Takes the first move that helps, until none does. Blobs that `climbed` has as well are not tried. */
  private climb(start: Scored, radius: number, climbed?: BlobTree): Scored {
    const settled = new Set(climbed?.hashes());
    let current = this.offer(start);
    while ((this.peaks.get(current.blobs.key()) ?? 0) < radius) {
      const hashes = current.blobs.hashes();
      let better: Scored | undefined;
      for (const blob of this.random.shuffle([...hashes.keys()])) {
        better = settled.has(hashes[blob]) ? undefined : this.improveAt(current, blob, radius);
        if (better) break;
        settled.add(hashes[blob]);
      }
      if (better) current = this.offer(better);
      // A blob that was settled before a later move has been tried only nearby, so a far climb is made again.
      else if (current !== start && radius > NEAR) break;
      else this.peaks.set(current.blobs.key(), radius);
    }
    return current;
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
    const shortlist = this.shortlists.get(blobs.key()) ?? this.shortlist(blobs);
    this.shortlists.set(blobs.key(), shortlist);
    // The better ones first, and when all have had their turn, from the start again.
    const chosen = shortlist.splice(this.random.integer(2) % (shortlist.length || 1), 1);
    shortlist.push(...chosen);
    return chosen[0];
  }

  private shortlist(blobs: BlobTree): Scored[] {
    const proposals = this.scorer.proposals(blobs);
    const count = PROPOSALS_A_TAXON * blobs.graph.taxonCount;
    // Some are taken at random, since the residuals do not show a hybrid that the tree has bent to.
    const tried = [...proposals.splice(0, count), ...this.random.shuffle(proposals).slice(0, count / 2)];
    const shortlist: Scored[] = [];
    for (const { donor, recipient } of tried) {
      const bar = shortlist[SHORTLIST - 1]?.score ?? Number.MAX_VALUE;
      const grown = this.scorer.fitBelow(blobs.graph.withHybridEdge(donor, recipient), blobs, bar);
      if (!grown || !this.allows(grown.blobs)) continue;
      shortlist.push(this.offer(grown));
      shortlist.sort((a, b) => a.score - b.score).splice(SHORTLIST);
    }
    return shortlist;
  }

  /** Shakes the network, or takes out one or two hybrid edges and puts in others. */
  private disturb(network: Scored): Scored | undefined {
    const { random, scorer } = this;
    const hybrids = hybridCount(network);
    if (hybrids === 0 || random.uniform() < 0.2)
      return scorer.fit(shaken(network.blobs, 2 + random.integer(3), random));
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
