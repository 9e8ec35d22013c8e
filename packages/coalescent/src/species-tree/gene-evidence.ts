// The search's view of gene trees, which never lists quartets.
//
// When a pruned side S passes a node from the branch A to the branch B, leaving C aside, only quartets with one taxon
// from each change: it gains those that show SB|AC and loses those that show SA|BC. So the gain of a move is a sum
// along its path. All sides take their first step, and the most promising walks go on, a level at a time. The counts
// for four groups are kept, since a move leaves most of the tree as it was.
import { createRandom } from "@phylo/numeric";
import { AgreementCounter, resolvedQuartets, type SmallerSides } from "./count-agreeing";
import { AroundCounter, type GroupRuns } from "./count-around";
import { type EdgeQuartets, LEAST_GAIN, type QuartetEvidence } from "./evidence";
import { internodeDistances } from "./internode";
import { OpenTree, type PackedTree } from "./packed-trees";
import { type Layout, type Regraft, type Topology, turn } from "./topology";

/** The darts of three sides S, B and C, of which B and C meet at a node. The fourth group is all the rest. */
type Groups = [pruned: number, left: number, right: number];

/** A move, with the weight of all quartets that it changes. */
interface Walk extends Regraft {
  changed: number;
}

const LONGEST_WALK = 12;
/** How many walks go on at each level, at least. */
const LEAST_WALKS = 100;
/** Less than this weight of quartets is rounding error, which several individuals of a species can leave. */
const NO_QUARTETS = 1e-7;

const twice = ({ circle }: Layout): Int32Array => Int32Array.from([...circle, ...circle]);

export class GeneEvidence implements QuartetEvidence {
  readonly total: number = 0;
  readonly cost: number;
  private readonly open: OpenTree;
  /** By taxon: a random whole number, so small that sums are exact. A group goes by the sum of its taxa's. */
  private readonly codes: number[];
  /** By four groups in a fixed order: the weights of AD|BC, BD|AC and CD|AB, and of the genes that have any. */
  private readonly known = new Map<string, number[]>();

  constructor(
    readonly taxa: readonly string[],
    private readonly trees: readonly PackedTree[],
  ) {
    const mostNodes = trees.reduce((most, { parent }) => Math.max(most, parent.length), 0);
    this.open = new OpenTree(taxa.length, mostNodes);
    for (const tree of trees) {
      this.open.open(tree);
      this.total += tree.weight * resolvedQuartets(this.open);
    }
    if (this.total < NO_QUARTETS) this.total = 0;
    this.cost = (trees.length * mostNodes * taxa.length) / 50;
    const random = createRandom(1);
    this.codes = taxa.map(() => Math.floor((random.uniform() * 2 ** 52) / taxa.length));
  }

  distances(): Float64Array {
    return internodeDistances(this.trees, this.open);
  }

  score(topology: Topology): number {
    const layout = topology.layout();
    const { first, size } = layout;
    const nodes: SmallerSides[] = [];
    for (let dart = 3 * topology.taxonCount; dart < topology.across.length; dart += 3) {
      const [a, b] = [dart, dart + 1, dart + 2].sort((x, y) => size[x] - size[y]);
      nodes.push([first[a], first[a] + size[a], first[b], first[b] + size[b]]);
    }
    const circle = twice(layout);
    const counter = new AgreementCounter(this.open);
    let score = 0;
    for (const tree of this.trees) {
      this.open.open(tree);
      score += tree.weight * counter.count(circle, nodes);
    }
    return score;
  }

  around(topology: Topology, darts: readonly number[]): EdgeQuartets[] {
    const { across } = topology;
    const groups = darts.map((dart): Groups => [turn(dart), turn(across[dart]), turn(turn(across[dart]))]);
    return this.count(groups, topology.layout());
  }

  improve(topology: Topology): boolean {
    const { across, taxonCount } = topology;
    const layout = topology.layout();
    let walks: Walk[] = [];
    for (let pruned = 3 * taxonCount; pruned < across.length; pruned++) {
      for (const target of [turn(pruned), turn(turn(pruned))]) walks.push({ pruned, target, gain: 0, changed: 0 });
    }
    for (let level = 0; level < LONGEST_WALK && walks.length > 0; level++) {
      walks = walks.filter(({ target }) => topology.isInner(across[target]));
      if (level > 0) {
        const promise = ({ gain, changed }: Walk) => gain / changed || 0;
        walks = walks.sort((a, b) => promise(b) - promise(a)).slice(0, Math.max(LEAST_WALKS, taxonCount));
      }
      const groups = walks.map(
        ({ pruned, target }): Groups => [pruned, turn(across[target]), turn(turn(across[target]))],
      );
      walks = this.count(groups, layout).flatMap(({ weights }, index) => {
        const { pruned, gain, changed } = walks[index];
        return [1, 2].map((side) => ({
          pruned,
          target: groups[index][side],
          gain: gain + weights[side] - weights[0],
          changed: changed + weights[side] + weights[0],
        }));
      });
      const moves = walks.filter(({ gain, changed }) => gain > Math.max(LEAST_GAIN * changed, NO_QUARTETS));
      if (moves.length === 0) continue;
      topology.regraftDisjoint(moves, layout);
      return true;
    }
    return false;
  }

  /** For each: the weights of the quartets that pair S with the rest, with B, and with C. */
  private count(all: readonly Groups[], layout: Layout): EdgeQuartets[] {
    const { first, size } = layout;
    const taxonCount = this.taxa.length;
    const circle = twice(layout);
    const codeSums = [0];
    for (const taxon of circle) codeSums.push(codeSums[codeSums.length - 1] + this.codes[taxon]);
    const pending: { runs: GroupRuns; sums: number[] }[] = [];
    const readers = all.map(([pruned, left, right]) => {
      // The rest lies in the two gaps between S and the run of B and C.
      const pair = (first[left] + size[left]) % taxonCount === first[right] ? [left, right] : [right, left];
      const gap = (from: number, to: number) => {
        const start = (first[from] + size[from]) % taxonCount;
        return [start, start + ((first[to] - start + taxonCount) % taxonCount)];
      };
      const side = (dart: number) => [[first[dart], first[dart] + size[dart]]];
      const groups = [side(pruned), [gap(pruned, pair[0]), gap(pair[1], pruned)], side(left), side(right)]
        .map((runs, role) => ({
          runs,
          role,
          size: runs.reduce((sum, [start, end]) => sum + end - start, 0),
          code: runs.reduce((sum, [start, end]) => sum + (codeSums[end] - codeSums[start]), 0),
        }))
        .sort((a, b) => a.size - b.size || a.code - b.code);
      const key = `${groups[0].code} ${groups[1].code} ${groups[2].code}`;
      const sums = this.known.get(key) ?? [0, 0, 0, 0];
      if (!this.known.has(key)) {
        this.known.set(key, sums);
        const runs = groups.slice(0, 3).flatMap(({ runs }, group) => runs.flatMap((run) => [...run, group]));
        pending.push({ runs, sums });
      }
      // The groups at places i and j are paired in the entry 3 − (i XOR j).
      const place = (role: number) => groups.findIndex((group) => group.role === role);
      return { sums, entries: [1, 2, 3].map((role) => 3 - (place(0) ^ place(role))) };
    });
    if (pending.length > 0) this.countInTrees(circle, pending);
    return readers.map(({ sums, entries }) => ({ weights: entries.map((entry) => sums[entry]), genes: sums[3] }));
  }

  private countInTrees(circle: Int32Array, pending: readonly { runs: GroupRuns; sums: number[] }[]): void {
    const counter = new AroundCounter(this.open);
    const { counts } = counter;
    for (const tree of this.trees) {
      this.open.open(tree);
      for (const { runs, sums } of pending) {
        counter.count(circle, runs);
        if (counts[0] + counts[1] + counts[2] < NO_QUARTETS) continue;
        for (let entry = 0; entry < 3; entry++) sums[entry] += tree.weight * Math.max(counts[entry], 0);
        sums[3] += tree.weight;
      }
    }
  }
}
