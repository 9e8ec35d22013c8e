// The stepwise search of Stenz et al. 2015: which inner edges of a guide tree to keep, and which to collapse into
// panmixia, for the highest pseudo-likelihood. Quartets with the same inner path expect the same factors whatever is
// kept, so the search works on paths and not on quartets.
import { lcaIndex, type Phylogeny } from "@phylo/tree";
import { type QuartetTable, quartetCount } from "../table/table";
import { classLogDensity, fitConcentration, logFactors, type QuartetClass } from "./dirichlet";

/** The factor of the guide tree's topology comes first. */
interface PathClass extends QuartetClass {
  edges: number[];
}

/** α is fitted anew for this many of the changes that look best at the present α, and for more only if none gains. */
const CANDIDATES = 5;
/** A smaller gain, for each quartet, may be rounding error. */
const LEAST_GAIN = 1e-9;

function pathClasses(tree: Phylogeny, table: QuartetTable): PathClass[] {
  const index = lcaIndex(tree);
  const median = (a: number, b: number, c: number) => Math.max(index.lca(a, b), index.lca(a, c), index.lca(b, c));
  const pathBetween = (from: number, to: number) => {
    const edges: number[] = [];
    const top = index.lca(from, to);
    for (const end of [from, to]) for (let node = end; node !== top; node = tree.parent[node]) edges.push(node);
    return edges;
  };
  const tips = table.taxa.map((taxon) => tree.id(taxon));
  const logs = logFactors(table);
  const classes = new Map<number, PathClass>();
  for (let row = 0; row < quartetCount(table); row++) {
    const [a, b, c, d] = [0, 1, 2, 3].map((position) => tips[table.quartets[4 * row + position]]);
    const medians = [median(a, b, c), median(a, b, d), median(a, c, d)];
    const shown = medians[0] === medians[1] ? 0 : medians[0] === medians[2] ? 1 : 2;
    const [from, to] = [Math.min(...medians), Math.max(...medians)];
    const key = from * tree.nodeCount + to;
    const path = classes.get(key) ?? { count: 0, expected: [], logSums: [0, 0, 0], edges: pathBetween(from, to) };
    classes.set(key, path);
    path.count++;
    for (let i = 0; i < 3; i++) path.logSums[i] += logs[3 * row + ((shown + i) % 3)];
  }
  return [...classes.values()];
}

class Resolution {
  /** By edge: its length in the guide tree, or 0 if it is collapsed. */
  readonly length: Float64Array;
  private readonly pathsThrough = new Map<number, PathClass[]>();

  constructor(
    private readonly guide: Phylogeny,
    private readonly paths: readonly PathClass[],
    isFull: boolean,
  ) {
    this.length = guide.length.map((length, edge) => (isFull || edge === 0 || guide.isTip(edge) ? length : 0));
    for (const path of paths) {
      this.refresh(path);
      for (const edge of path.edges.filter((edge) => guide.length[edge] > 0)) {
        if (!this.pathsThrough.has(edge)) this.pathsThrough.set(edge, []);
        this.pathsThrough.get(edge)?.push(path);
      }
    }
  }

  /** Adds or collapses one edge at a time while that gains, and returns the log pseudo-likelihood. */
  climb(leastGain: number): number {
    let present = fitConcentration(this.paths);
    for (let hasGained = true; hasGained; ) {
      hasGained = false;
      const edges = this.ranked(present.alpha);
      for (let start = 0; start < edges.length && !hasGained; start += CANDIDATES) {
        const best = edges
          .slice(start, start + CANDIDATES)
          .map((edge) => ({ edge, ...this.withToggled(edge, () => fitConcentration(this.paths)) }))
          .reduce((a, b) => (b.logPseudoLikelihood > a.logPseudoLikelihood ? b : a));
        hasGained = best.logPseudoLikelihood > present.logPseudoLikelihood + leastGain;
        if (!hasGained) continue;
        this.toggle(best.edge);
        present = best;
      }
    }
    return present.logPseudoLikelihood;
  }

  /** The edges by what their change gains at this α. */
  private ranked(alpha: number): number[] {
    return Array.from(this.pathsThrough, ([edge, paths]) => {
      const density = () => paths.reduce((sum, path) => sum + classLogDensity(path, alpha), 0);
      return { edge, gain: this.withToggled(edge, density) - density() };
    })
      .sort((a, b) => b.gain - a.gain)
      .map(({ edge }) => edge);
  }

  private withToggled<T>(edge: number, look: () => T): T {
    this.toggle(edge);
    const seen = look();
    this.toggle(edge);
    return seen;
  }

  private toggle(edge: number): void {
    this.length[edge] = this.length[edge] > 0 ? 0 : this.guide.length[edge];
    for (const path of this.pathsThrough.get(edge) ?? []) this.refresh(path);
  }

  private refresh(path: PathClass): void {
    const minor = Math.exp(-path.edges.reduce((sum, edge) => sum + this.length[edge], 0)) / 3;
    path.expected = [1 - 2 * minor, minor, minor];
  }
}

/** The unrooted guide tree with length 0 on the edges to collapse: the better of the searches from none and from all. */
export function stepwiseTree(guide: Phylogeny, table: QuartetTable): Phylogeny {
  const paths = pathClasses(guide, table);
  const leastGain = LEAST_GAIN * quartetCount(table);
  const [fromNone, fromAll] = [false, true].map((isFull) => {
    const resolution = new Resolution(guide, paths, isFull);
    return { value: resolution.climb(leastGain), length: resolution.length };
  });
  return guide.with({ length: fromAll.value > fromNone.value + leastGain ? fromAll.length : fromNone.length });
}
