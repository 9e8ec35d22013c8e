// An unrooted binary tree that a search rearranges in place.
//
// Nodes 0 to n − 1 are the taxa and the inner nodes follow. A dart is an edge as seen from one of its ends: node v has
// the darts 3v to 3v + 2, of which a taxon uses the first. The side of a dart is all that lies beyond its edge.
import type { Random } from "@phylo/numeric";
import type { Phylogeny } from "@phylo/tree";

export const nodeOf = (dart: number): number => Math.floor(dart / 3);
/** The next dart around an inner node. */
export const turn = (dart: number): number => (dart % 3 === 2 ? dart - 2 : dart + 1);

/** Prunes the side of one dart and grafts it on the edge of another, which points away from it. */
export interface Regraft {
  pruned: number;
  target: number;
  gain: number;
}

/** The tree as it hangs from taxon 0. */
export interface Layout {
  preorder: Int32Array;
  /** By node: its dart towards taxon 0, or -1. */
  up: Int32Array;
  depth: Int32Array;
  /** The taxa in preorder. A side is a run of these, which may wrap around. */
  circle: Int32Array;
  /** By dart: where its side starts in `circle`, and how many taxa it has. */
  first: Int32Array;
  size: Int32Array;
}

export class Topology {
  readonly taxonCount: number;
  readonly nodeCount: number;

  /** @param across By dart: the dart at the other end of its edge, or -1 for one that is not used. */
  private constructor(readonly across: Int32Array) {
    this.nodeCount = across.length / 3;
    this.taxonCount = this.nodeCount / 2 + 1;
  }

  /** From a binary tree with three children at its root, whose tips are labelled with the numbers of the taxa. */
  static from(tree: Phylogeny): Topology {
    const topology = new Topology(new Int32Array(3 * tree.nodeCount).fill(-1));
    const freeDart = new Int32Array(tree.nodeCount);
    let nextInner = tree.tipCount;
    for (let node = 0; node < tree.nodeCount; node++) {
      freeDart[node] = 3 * (tree.isTip(node) ? Number(tree.labels[node]) : nextInner++);
      if (node > 0) topology.link(freeDart[node]++, freeDart[tree.parent[node]]++);
    }
    return topology;
  }

  copy(): Topology {
    return new Topology(this.across.slice());
  }

  isInner(dart: number): boolean {
    return dart >= 3 * this.taxonCount;
  }

  layout(): Layout {
    const { across, nodeCount, taxonCount } = this;
    const preorder = new Int32Array(nodeCount);
    const up = new Int32Array(nodeCount).fill(-1);
    const depth = new Int32Array(nodeCount);
    const circle = new Int32Array(taxonCount);
    const first = new Int32Array(across.length);
    const size = new Int32Array(across.length);
    const stack = [0];
    for (let rank = 1, placed = 1; rank < nodeCount; rank++) {
      const down = stack.pop() as number;
      const back = across[down];
      const node = nodeOf(back);
      preorder[rank] = node;
      up[node] = back;
      depth[node] = depth[nodeOf(down)] + 1;
      first[down] = placed;
      if (this.isInner(back)) stack.push(turn(turn(back)), turn(back));
      else circle[placed++] = node;
    }
    for (let rank = nodeCount - 1; rank > 0; rank--) {
      const back = up[preorder[rank]];
      const down = across[back];
      size[down] = this.isInner(back) ? size[turn(back)] + size[turn(turn(back))] : 1;
      size[back] = taxonCount - size[down];
      first[back] = (first[down] + size[down]) % taxonCount;
    }
    return { preorder, up, depth, circle, first, size };
  }

  /**
   * Makes the best of these moves whose paths share no node. A move changes only quartets that have both of their
   * inner nodes on its path, so the gains of such moves add up.
   */
  regraftDisjoint(moves: Regraft[], { up, depth }: Layout): void {
    const isTaken = new Uint8Array(this.nodeCount);
    const above = (node: number) => nodeOf(this.across[up[node]]);
    const chosen = [...moves]
      .sort((a, b) => b.gain - a.gain)
      .filter(({ pruned, target }) => {
        let [from, to] = [nodeOf(pruned), nodeOf(target)];
        const path = [from, to];
        while (from !== to) {
          if (depth[from] > depth[to]) from = above(from);
          else to = above(to);
          path.push(from, to);
        }
        if (path.some((node) => isTaken[node])) return false;
        for (const node of path) isTaken[node] = 1;
        return true;
      });
    for (const { pruned, target } of chosen) this.regraft(pruned, target);
  }

  /** Moves a random side a few edges away. */
  shake(random: Random): void {
    const sideways = (dart: number) => (random.integer(2) ? turn(dart) : turn(turn(dart)));
    const pruned = 3 * this.taxonCount + random.integer(3 * (this.taxonCount - 2));
    let target = sideways(pruned);
    if (!this.isInner(this.across[target])) return;
    do target = sideways(this.across[target]);
    while (this.isInner(this.across[target]) && random.integer(4) > 0);
    this.regraft(pruned, target);
  }

  private regraft(pruned: number, target: number): void {
    const { across } = this;
    const left = turn(pruned);
    const right = turn(left);
    this.link(across[left], across[right]);
    this.link(right, across[target]);
    this.link(left, target);
  }

  private link(a: number, b: number): void {
    this.across[a] = b;
    this.across[b] = a;
  }
}
