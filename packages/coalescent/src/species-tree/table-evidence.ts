// The quartet score of a tree on a table, and the gain of every subtree-prune-and-regraft move, in O(quartets + n²).
//
// Let the tree show ab|cd, with a and b meeting at node u, and c and d at node v. A move changes that quartet only if
// the pruned side holds just one of its taxa, say a, and passes v. If it leaves v towards c, it gains f(ac|bd) − f(ab|cd).
// So that gain is entered in the row of the dart from v to c: added at a, and taken off at u. The sum of a row over the
// nodes of a side is then what that side gains by passing along the dart. Columns are nodes in preorder, in which a
// side is a run or all but a run, and every row sums to 0.
import { type QuartetTable, quartetCount } from "../table/table";
import { type EdgeQuartets, LEAST_GAIN, type QuartetEvidence } from "./evidence";
import { type Layout, nodeOf, type Regraft, type Topology, turn } from "./topology";

/** A quartet that the tree shows as 0 `mate` | others, where positions i and j pair in the topology (i XOR j) − 1. */
type QuartetVisitor = (row: number, mate: number, firstNode: number, secondNode: number) => void;

export class TableEvidence implements QuartetEvidence {
  readonly taxa: readonly string[];
  readonly total: number;
  readonly cost: number;
  /** The factors times their genes, if all quartets tell those. */
  private readonly weights: Float64Array;
  private readonly gains: Float64Array;
  /** By two taxa: the node where their paths to taxon 0 meet. */
  private readonly meeting: Int32Array;
  /** By node and taxon: the dart that leads there. */
  private readonly toward: Int32Array;

  constructor(private readonly table: QuartetTable) {
    const { taxa, factors, genes } = table;
    const size = taxa.length;
    this.taxa = taxa;
    this.weights = genes.every((count) => count > 0) ? factors.map((f, i) => f * genes[Math.floor(i / 3)]) : factors;
    this.total = this.weights.reduce((sum, weight) => sum + weight, 0);
    this.cost = 4 * (quartetCount(table) + size * size);
    this.gains = new Float64Array(3 * (size - 2) * (2 * size - 1));
    this.meeting = new Int32Array(size * size);
    this.toward = new Int32Array((2 * size - 2) * size);
  }

  /** How often two taxa are parted in the quartets that have both. On a tree's own quartets this is additive. */
  distances(): Float64Array {
    const { quartets, factors } = this.table;
    const size = this.taxa.length;
    const parted = new Float64Array(size * size);
    const seen = new Float64Array(size * size);
    for (let row = 0; row < quartetCount(this.table); row++) {
      for (let i = 0; i < 4; i++) {
        for (let j = 0; j < 4; j++) {
          if (i === j) continue;
          const pair = size * quartets[4 * row + i] + quartets[4 * row + j];
          parted[pair] += 1 - factors[3 * row + (i ^ j) - 1];
          seen[pair]++;
        }
      }
    }
    return parted.map((sum, pair) => sum / seen[pair]);
  }

  score(topology: Topology): number {
    let score = 0;
    this.visit(topology, topology.layout(), (row, mate) => {
      score += this.weights[3 * row + mate - 1];
    });
    return score;
  }

  around(topology: Topology, darts: readonly number[]): EdgeQuartets[] {
    const { table, weights, toward } = this;
    const { across, taxonCount } = topology;
    const edges = darts.map(() => ({ weights: [0, 0, 0], genes: 0 }));
    const byDart: EdgeQuartets[] = new Array(across.length);
    for (const [index, dart] of darts.entries()) byDart[dart] = byDart[across[dart]] = edges[index];
    this.visit(topology, topology.layout(), (row, mate, u, v) => {
      const dartTo = (node: number, position: number) => toward[node * taxonCount + table.quartets[4 * row + position]];
      const other = mate === 1 ? 2 : 1;
      const dart = dartTo(u, other);
      if (nodeOf(across[dart]) !== v) return;
      // The first alternative joins the sides that come next around the two ends.
      const joinsOther = (dartTo(u, 0) === turn(dart)) === (dartTo(v, other) === turn(across[dart]));
      const second = joinsOther ? other : other ^ mate;
      const edge = byDart[dart];
      edge.weights[0] += weights[3 * row + mate - 1];
      edge.weights[1] += weights[3 * row + second - 1];
      edge.weights[2] += weights[3 * row + (second ^ mate) - 1];
      edge.genes = Math.max(edge.genes, table.genes[row]);
    });
    return edges;
  }

  improve(topology: Topology): boolean {
    const { across, nodeCount, taxonCount } = topology;
    const layout = topology.layout();
    const rank = new Int32Array(nodeCount);
    for (const [index, node] of layout.preorder.entries()) rank[node] = index;
    this.tabulateGains(topology, layout, rank);
    const { gains } = this;
    const moves: Regraft[] = [];
    for (let pruned = 3 * taxonCount; pruned < across.length; pruned++) {
      const isDown = layout.up[nodeOf(pruned)] !== pruned;
      const down = isDown ? pruned : across[pruned];
      const start = rank[nodeOf(across[down])];
      const end = start + 2 * layout.size[down] - 1;
      const best = { pruned, target: -1, gain: LEAST_GAIN * this.total };
      const darts = [turn(pruned), turn(turn(pruned))];
      const gainsSoFar = [0, 0];
      while (darts.length > 0) {
        const entry = across[darts.pop() as number];
        const before = gainsSoFar.pop() as number;
        if (!topology.isInner(entry)) continue;
        for (let target = turn(entry); target !== entry; target = turn(target)) {
          const row = (target - 3 * taxonCount) * (nodeCount + 1);
          const below = gains[row + end] - gains[row + start];
          const gain = before + (isDown ? below : -below);
          if (gain > best.gain) Object.assign(best, { target, gain });
          darts.push(target);
          gainsSoFar.push(gain);
        }
      }
      if (best.target >= 0) moves.push(best);
    }
    topology.regraftDisjoint(moves, layout);
    return moves.length > 0;
  }

  /** Fills `gains`, each row as running sums that start with 0. */
  private tabulateGains(topology: Topology, layout: Layout, rank: Int32Array): void {
    const { gains, weights, toward } = this;
    const { quartets } = this.table;
    const { taxonCount } = topology;
    const width = topology.nodeCount + 1;
    gains.fill(0);
    this.visit(topology, layout, (row, mate, u, v) => {
      const present = weights[3 * row + mate - 1];
      for (let goal = 0; goal < 4; goal++) {
        const isAtU = goal === 0 || goal === mate;
        const mover = isAtU ? (mate === 1 ? 2 : 1) : 0;
        const moverGain = weights[3 * row + (goal ^ mover) - 1] - present;
        const mateGain = weights[3 * row + (goal ^ mover ^ mate) - 1] - present;
        const dart = toward[(isAtU ? u : v) * taxonCount + quartets[4 * row + goal]];
        const at = (dart - 3 * taxonCount) * width + 1;
        gains[at + rank[quartets[4 * row + mover]]] += moverGain;
        gains[at + rank[quartets[4 * row + (mover ^ mate)]]] += mateGain;
        gains[at + rank[isAtU ? v : u]] -= moverGain + mateGain;
      }
    });
    for (let row = 0; row < gains.length; row += width) {
      for (let at = row + 1; at < row + width; at++) gains[at] += gains[at - 1];
    }
  }

  private visit(topology: Topology, layout: Layout, visitor: QuartetVisitor): void {
    this.indexPaths(topology, layout);
    const { meeting } = this;
    const { quartets } = this.table;
    const size = topology.taxonCount;
    for (let row = 0; 4 * row < quartets.length; row++) {
      const a = quartets[4 * row];
      const b = quartets[4 * row + 1];
      const c = quartets[4 * row + 2];
      const d = quartets[4 * row + 3];
      // Of the three meeting points of three taxa two are the same, and the third is their median.
      const abc = meeting[a * size + b] ^ meeting[a * size + c] ^ meeting[b * size + c];
      const abd = meeting[a * size + b] ^ meeting[a * size + d] ^ meeting[b * size + d];
      const acd = meeting[a * size + c] ^ meeting[a * size + d] ^ meeting[c * size + d];
      if (abc === abd) visitor(row, 1, abc, acd);
      else if (abc === acd) visitor(row, 2, abc, abd);
      else visitor(row, 3, abd, abc);
    }
  }

  private indexPaths({ taxonCount, nodeCount }: Topology, { up, circle, first, size }: Layout): void {
    const { meeting, toward } = this;
    for (let node = taxonCount; node < nodeCount; node++) {
      const left = turn(up[node]);
      const right = turn(left);
      toward.fill(up[node], node * taxonCount, (node + 1) * taxonCount);
      for (let j = first[right]; j < first[right] + size[right]; j++) toward[node * taxonCount + circle[j]] = right;
      for (let i = first[left]; i < first[right]; i++) {
        toward[node * taxonCount + circle[i]] = left;
        for (let j = first[right]; j < first[right] + size[right]; j++) {
          meeting[circle[i] * taxonCount + circle[j]] = node;
          meeting[circle[j] * taxonCount + circle[i]] = node;
        }
      }
    }
  }
}
