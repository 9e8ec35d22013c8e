// How many quartets a gene tree shares with a species tree (Mirarab et al. 2014; with polytomies, Zhang et al. 2018).
//
// A quartet xx′|yz has a node where y and z part from each other and from the pair, and another for x and x′. So the
// shared quartets are half the sum, over all pairs of a node of each tree, of those that both nodes see in this way.
// Only gene nodes above a taxon of the species node's two smaller sides can see any.
import type { OpenTree } from "./packed-trees";

/** The two smaller sides of a node of the species tree, each as its start and end in a circle of taxa. */
export type SmallerSides = readonly [number, number, number, number];

export class AgreementCounter {
  /** By node: the weight of each of the two sides below it. */
  private readonly sideBelow: Float64Array;
  /** By taxon: its side, where the largest is 2. */
  private readonly sideOf: Uint8Array;
  private readonly touched: Int32Array;
  /** By branch of one node and by side: its weight, and that of its pairs of different species. */
  private readonly weights: Float64Array;
  private readonly pairs: Float64Array;
  private readonly totals = new Float64Array(3);

  constructor(private readonly tree: OpenTree) {
    this.sideBelow = new Float64Array(2 * tree.mostNodes);
    this.sideOf = new Uint8Array(tree.taxonCount).fill(2);
    this.touched = new Int32Array(tree.mostNodes);
    this.weights = new Float64Array(3 * tree.mostNodes);
    this.pairs = new Float64Array(3 * tree.mostNodes);
  }

  /** `circle` lists the taxa twice over, so that no side wraps around. */
  count(circle: Int32Array, speciesNodes: readonly SmallerSides[]): number {
    const { sideBelow, sideOf, touched, totals } = this;
    const { parent, firstTip, nextTip, below, speciesCount } = this.tree;
    const parted = this.tree.partedSpecies();
    let twice = 0;
    for (const sides of speciesNodes) {
      let touchedCount = 0;
      for (let side = 0; side < 2; side++) {
        totals[side] = 0;
        for (let place = sides[2 * side]; place < sides[2 * side + 1]; place++) {
          sideOf[circle[place]] = side;
          if (firstTip[circle[place]] >= 0) totals[side]++;
          for (let tip = firstTip[circle[place]]; tip >= 0; tip = nextTip[tip]) {
            for (let node = tip; node >= 0; node = parent[node]) {
              if (sideBelow[2 * node] + sideBelow[2 * node + 1] === 0) touched[touchedCount++] = node;
              sideBelow[2 * node + side] += below[tip];
            }
          }
        }
      }
      totals[2] = speciesCount - totals[0] - totals[1];
      if (totals[0] > 0 && totals[1] > 0) {
        for (let i = 0; i < touchedCount; i++) twice += this.countAt(touched[i], parted);
      }
      for (let i = 0; i < touchedCount; i++) sideBelow[2 * touched[i]] = sideBelow[2 * touched[i] + 1] = 0;
      for (let side = 0; side < 2; side++) {
        for (let place = sides[2 * side]; place < sides[2 * side + 1]; place++) sideOf[circle[place]] = 2;
      }
    }
    return twice / 2;
  }

  private countAt(node: number, parted: ReturnType<OpenTree["partedSpecies"]>): number {
    const { sideBelow, weights, pairs, totals } = this;
    const { below, end } = this.tree;
    if (end[node] === node + 1) return 0;
    let size = 0;
    // The node itself stands for the branch above it.
    for (let edge = node; edge < end[node]; edge = edge === node ? node + 1 : end[edge], size += 3) {
      weights[size] = sideBelow[2 * edge];
      weights[size + 1] = sideBelow[2 * edge + 1];
      weights[size + 2] = below[edge] - weights[size] - weights[size + 1];
      // pairs = (w² − Σ wₛ²) / 2 over species s, where wₛ² = wₛ unless the edge parts the species
      for (let x = 0; x < 3; x++) {
        if (edge === node) weights[x] = totals[x] - weights[x];
        pairs[size + x] = (weights[size + x] * (weights[size + x] - 1)) / 2;
      }
      const shares = parted[edge];
      if (shares) for (const [taxon, share] of shares) pairs[size + this.sideOf[taxon]] += (share * (1 - share)) / 2;
    }
    let count = 0;
    for (let x = 0; x < 3; x++) {
      const y = x === 2 ? 0 : x + 1;
      const z = 3 - x - y;
      let together = 0;
      for (let at = 0; at < size; at += 3) together += weights[at + y] * weights[at + z];
      for (let at = 0; at < size; at += 3) {
        const elsewhere = (totals[y] - weights[at + y]) * (totals[z] - weights[at + z]);
        count += pairs[at + x] * (elsewhere - together + weights[at + y] * weights[at + z]);
      }
    }
    return count;
  }
}

/** Σ uᵢ vⱼ wₖ xₗ over distinct i, j, k and l. Entry m of `sums` has placed the vectors whose bits are in m. */
function overDistinctBranches(...vectors: number[][]): number {
  const sums = new Float64Array(16);
  sums[0] = 1;
  for (let branch = 0; branch < vectors[0].length; branch++) {
    for (let placed = 15; placed > 0; placed--) {
      for (let k = 0; k < 4; k++) if (placed & (1 << k)) sums[placed] += sums[placed ^ (1 << k)] * vectors[k][branch];
    }
  }
  return sums[15];
}

/** The weight of the quartets of species that a tree resolves: all but those on four branches of one node. */
export function resolvedQuartets(tree: OpenTree): number {
  const { below, end, nodeCount, speciesCount: n } = tree;
  let parted: ReturnType<OpenTree["partedSpecies"]> | undefined;
  let ordered = n * (n - 1) * (n - 2) * (n - 3);
  for (let node = 0; node < nodeCount; node++) {
    const children: number[] = [];
    for (let child = node + 1; child < end[node]; child = end[child]) children.push(child);
    if (children.length < (node === 0 ? 4 : 3)) continue;
    parted ??= tree.partedSpecies();
    const onChildren = children.map((child) => parted?.[child]);
    const withRest = (weights: number[], total: number) => [...weights, weights.reduce((rest, w) => rest - w, total)];
    const all = withRest(
      children.map((child) => below[child]),
      n,
    );
    const spread = [...new Set(onChildren.flatMap((shares) => [...(shares?.keys() ?? [])]))].map((taxon) =>
      withRest(
        onChildren.map((shares) => shares?.get(taxon) ?? 0),
        1,
      ),
    );
    // Inclusion and exclusion takes out the choices that have a species more than once.
    ordered -= overDistinctBranches(all, all, all, all);
    for (const s of spread) {
      ordered += 6 * overDistinctBranches(s, s, all, all) - 8 * overDistinctBranches(s, s, s, all);
      ordered += 6 * overDistinctBranches(s, s, s, s);
      for (const t of spread) ordered -= 3 * overDistinctBranches(s, s, t, t);
    }
  }
  return ordered / 24;
}
