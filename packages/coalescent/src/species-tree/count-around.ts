// For four groups A, B, C and D that part the taxa, how many quartets with one taxon from each a gene tree resolves in
// each of the three ways (Sayyari & Mirarab 2016), in time that does not depend on the size of D.
//
// A quartet is counted at the node where the paths between a, b and c meet: d lies on the branch of its mate, or on a
// fourth branch if the quartet is unresolved. Those nodes are the forks of the tree that A, B and C induce. Its tips are
// visited from last to first, and a stack holds the finished branches, each as the weights of A, B, C and D on it.
import type { OpenTree } from "./packed-trees";

/** Runs of a circle of taxa, as start and end, with the group of each: 0, 1 or 2. All other taxa are D. */
export type GroupRuns = readonly number[];

export class AroundCounter {
  /** After `count`: the weights of AD|BC, BD|AC and CD|AB. */
  readonly counts = new Float64Array(3);
  private readonly marked: Int32Array;
  private readonly group: Uint8Array;
  private readonly tips: Int32Array;
  private readonly forks: Int32Array;
  private readonly branches: Float64Array;
  private readonly totals = new Float64Array(4);

  constructor(private readonly tree: OpenTree) {
    this.marked = new Int32Array((tree.mostNodes + 31) >> 5);
    this.group = new Uint8Array(tree.mostNodes);
    this.tips = new Int32Array(tree.mostNodes + 1);
    this.forks = new Int32Array(tree.mostNodes + 1).fill(-1);
    this.branches = new Float64Array(4 * (tree.mostNodes + 2));
  }

  /** `circle` lists the taxa twice over, so that no run wraps around. */
  count(circle: Int32Array, runs: GroupRuns): void {
    const { tips, forks, branches, totals, group, counts } = this;
    const { parent, below } = this.tree;
    counts[0] = counts[1] = counts[2] = 0;
    const tipCount = this.listTips(circle, runs);
    if (totals[0] === 0 || totals[1] === 0 || totals[2] === 0 || totals[3] === 0) return;
    let top = 0;
    for (let index = 0; index < tipCount; index++) {
      const nextTip = tips[index + 1];
      let node = tips[index];
      let at = 4 * ++top;
      branches[at] = branches[at + 1] = branches[at + 2] = 0;
      branches[at + group[node]] = below[node];
      while (top > 1 || nextTip >= 0) {
        // Climb to the first fork: an ancestor of the next tip, or of the branch before this one.
        const stop = Math.max(nextTip, forks[top - 1]);
        while (parent[node] > stop) node = parent[node];
        branches[at + 3] = below[node] - branches[at] - branches[at + 1] - branches[at + 2];
        node = parent[node];
        forks[top] = node;
        if (node <= nextTip) break;
        let first = top - 1;
        while (forks[first - 1] === node) first--;
        at = 4 * first;
        if (first === top - 1) this.joinTwo(at, node);
        else this.joinMany(at, 4 * top + 4, node);
        top = first;
      }
    }
  }

  /** Fills `tips` in descending order, with -1 after the last, and `group` and `totals`. */
  private listTips(circle: Int32Array, runs: GroupRuns): number {
    const { marked, group, tips, totals } = this;
    const { firstTip, nextTip, nodeCount, speciesCount } = this.tree;
    totals[0] = totals[1] = totals[2] = 0;
    for (let run = 0; run < runs.length; run += 3) {
      const end = runs[run + 1];
      const runGroup = runs[run + 2];
      let present = 0;
      for (let place = runs[run]; place < end; place++) {
        let tip = firstTip[circle[place]];
        if (tip >= 0) present++;
        for (; tip >= 0; tip = nextTip[tip]) {
          marked[tip >> 5] |= 1 << tip;
          group[tip] = runGroup;
        }
      }
      totals[runGroup] += present;
    }
    totals[3] = speciesCount - totals[0] - totals[1] - totals[2];
    let count = 0;
    for (let word = (nodeCount - 1) >> 5; word >= 0; word--) {
      for (let bits = marked[word]; bits !== 0; ) {
        const bit = 31 - Math.clz32(bits);
        tips[count++] = 32 * word + bit;
        bits ^= 1 << bit;
      }
      marked[word] = 0;
    }
    tips[count] = -1;
    return count;
  }

  /** Counts at a fork of two branches and the one above it, and leaves their sum in place of the first. */
  private joinTwo(at: number, fork: number): void {
    const { branches, totals, counts } = this;
    const a1 = branches[at];
    const b1 = branches[at + 1];
    const c1 = branches[at + 2];
    const d1 = branches[at + 3];
    const a2 = branches[at + 4];
    const b2 = branches[at + 5];
    const c2 = branches[at + 6];
    const d2 = branches[at + 7];
    const a3 = totals[0] - a1 - a2;
    const b3 = totals[1] - b1 - b2;
    const c3 = totals[2] - c1 - c2;
    const d3 = this.tree.speciesCount - this.tree.below[fork] - a3 - b3 - c3;
    // AD|BC = Σ aᵢ dᵢ bⱼ cₖ over distinct branches i, j and k, and so on.
    counts[0] += a1 * d1 * (b2 * c3 + b3 * c2) + a2 * d2 * (b1 * c3 + b3 * c1) + a3 * d3 * (b1 * c2 + b2 * c1);
    counts[1] += b1 * d1 * (a2 * c3 + a3 * c2) + b2 * d2 * (a1 * c3 + a3 * c1) + b3 * d3 * (a1 * c2 + a2 * c1);
    counts[2] += c1 * d1 * (a2 * b3 + a3 * b2) + c2 * d2 * (a1 * b3 + a3 * b1) + c3 * d3 * (a1 * b2 + a2 * b1);
    branches[at] = a1 + a2;
    branches[at + 1] = b1 + b2;
    branches[at + 2] = c1 + c2;
  }

  /** The same for any number of branches. The one above the fork is put at `up`. */
  private joinMany(start: number, up: number, fork: number): void {
    const { branches, totals, counts } = this;
    branches[up + 3] = this.tree.speciesCount - this.tree.below[fork];
    for (let x = 0; x < 3; x++) {
      branches[up + x] = totals[x];
      for (let at = start; at < up; at += 4) branches[up + x] -= branches[at + x];
      branches[up + 3] -= branches[up + x];
    }
    for (let x = 0; x < 3; x++) {
      const y = (x + 1) % 3;
      const z = (x + 2) % 3;
      let together = 0;
      for (let at = start; at <= up; at += 4) together += branches[at + y] * branches[at + z];
      for (let at = start; at <= up; at += 4) {
        // Σ yⱼ zₖ over distinct j and k other than i = (Y − yᵢ)(Z − zᵢ) − (Σ yⱼ zⱼ − yᵢ zᵢ)
        const elsewhere = (totals[y] - branches[at + y]) * (totals[z] - branches[at + z]);
        const apart = elsewhere - together + branches[at + y] * branches[at + z];
        counts[x] += branches[at + x] * branches[at + 3] * apart;
      }
    }
    for (let x = 0; x < 3; x++) branches[start + x] = totals[x] - branches[up + x];
  }
}
