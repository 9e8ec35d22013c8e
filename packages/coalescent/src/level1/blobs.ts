// The tree of blobs of a level-1 network: each blob is a single node or a cycle. Its ports are the cut edges that leave
// it. Those of a cycle go round it, from the hybrid's, and a port's position is its number in that order.
// Blobs are numbered in preorder from taxon 0, and their ports one blob after another.
import { mixHash } from "@phylo/numeric";
import { type Graph, nextEnd, nodeOf } from "./graph";

export const NO_BLOB = -1;

/** By node of a cycle, and −1 elsewhere: the end by which the cycle goes on. Undefined unless the level is at most 1. */
function findCycles(graph: Graph): number[] | undefined {
  const { opposite, nodeCount, taxonCount } = graph;
  const onward = new Array<number>(nodeCount).fill(-1);
  const entry = onward.slice();
  const rank = onward.slice();
  const stack = [opposite[0]];
  let visited = 0;
  while (stack.length > 0) {
    const end = stack.pop() as number;
    const node = nodeOf(end);
    if (node < taxonCount) continue;
    if (entry[node] < 0) {
      entry[node] = end;
      rank[node] = visited++;
      stack.push(opposite[nextEnd(end)], opposite[nextEnd(nextEnd(end))]);
      continue;
    }
    // An edge to an ancestor closes a cycle. It is met again from the ancestor's side.
    let lower = nodeOf(opposite[end]);
    if (rank[lower] < rank[node]) continue;
    let edges = 1;
    for (; lower !== node; lower = nodeOf(opposite[entry[lower]])) {
      if (onward[lower] >= 0) return undefined;
      edges++;
      onward[lower] = entry[lower];
    }
    if (onward[node] >= 0 || edges < 3) return undefined;
    onward[node] = end;
  }
  return visited === nodeCount - taxonCount ? onward : undefined;
}

export class BlobTree {
  /** The ports of blob b are those from `firstPort[b]` up to `firstPort[b + 1]`. */
  readonly firstPort = [0];
  /** By port: its blob, the end by which it leaves that, and the blob that it leads to. */
  readonly blobOf: number[] = [];
  readonly exit: number[] = [];
  readonly across: number[] = [];
  /** By port of a cycle, and −1 elsewhere: the end that leads to the next position. */
  readonly onward: number[] = [];
  /** The first port of each cycle, which leads to the hybrid's descendants. */
  readonly hybridPorts: number[] = [];
  /** The taxa in preorder. Those beyond a port are `count` from `first` on, going round to the start if need be. */
  readonly order = [0];
  readonly first: number[] = [];
  readonly count: number[] = [];
  private isValid = true;

  private constructor(readonly graph: Graph) {}

  /** Undefined unless the graph is connected and of level 1, with one hybrid in each cycle and a place for a root. */
  static of(graph: Graph): BlobTree | undefined {
    const onward = findCycles(graph);
    if (!onward) return undefined;
    const blobs = new BlobTree(graph);
    blobs.add(graph.opposite[0], NO_BLOB, onward);
    return blobs.isValid && blobs.canBeRooted() ? blobs : undefined;
  }

  get blobCount(): number {
    return this.firstPort.length - 1;
  }

  portCount(blob: number): number {
    return this.firstPort[blob + 1] - this.firstPort[blob];
  }

  isCycle(blob: number): boolean {
    return this.onward[this.firstPort[blob]] >= 0;
  }

  taxaBeyond(port: number): number[] {
    const { order, first, count } = this;
    return Array.from({ length: count[port] }, (_, i) => order[(first[port] + i) % order.length]);
  }

  /** The same taxa by name, sorted. */
  namesBeyond(port: number, taxa: readonly string[]): string[] {
    return this.taxaBeyond(port)
      .map((taxon) => taxa[taxon])
      .sort();
  }

  /** The hybrid's ends of the edges from the second position of its cycle and from the last. */
  hybridEnds(hybridPort: number): [number, number] {
    const last = this.firstPort[this.blobOf[hybridPort] + 1] - 1;
    return [this.onward[hybridPort], this.graph.opposite[this.onward[last]]];
  }

  /** The same two ends, that of the major edge first. */
  majorAndMinor(hybridPort: number): [number, number] {
    const { share } = this.graph;
    return this.hybridEnds(hybridPort).sort((a, b) => share[b] - share[a]);
  }

  minorShare(hybridPort: number): number {
    return this.graph.share[this.majorAndMinor(hybridPort)[1]];
  }

  /** By blob: a hash of how it parts the taxa, and of which part descends from its hybrid. */
  hashes(): number[] {
    const { order, first, count } = this;
    const sums = [0];
    for (let i = 0; i < 2 * order.length; i++) sums.push((sums[i] + mixHash(1, order[i % order.length])) | 0);
    const sides = first.map((start, port) => mixHash(2, sums[start + count[port]] - sums[start]));
    const hashes: number[] = [];
    for (let blob = 0; blob < this.blobCount; blob++) {
      const start = this.firstPort[blob];
      const size = this.portCount(blob);
      let hash = this.isCycle(blob) ? sides[start] : 0;
      // A sum over neighbouring sides is the same in both directions round the blob.
      for (let i = 0; i < size; i++) hash = (hash + mixHash(3, sides[start + i] + sides[start + ((i + 1) % size)])) | 0;
      hashes.push(hash);
    }
    return hashes;
  }

  /** A number that two networks share if their topologies are the same, and otherwise next to never. */
  key(): number {
    let low = 0;
    let high = 0;
    for (const hash of this.hashes()) {
      low = (low + mixHash(4, hash)) | 0;
      high = (high + mixHash(hash, 5)) | 0;
    }
    return (high >>> 12) * 2 ** 32 + (low >>> 0);
  }

  private addPort(blob: number, exit: number, onward: number): void {
    this.blobOf.push(blob);
    this.exit.push(exit);
    this.onward.push(onward);
    this.across.push(NO_BLOB);
    this.first.push(0);
    this.count.push(0);
  }

  private addCycle(blob: number, member: number, onward: number[]): void {
    const { opposite, hybrids } = this.graph;
    const arrivals = [opposite[onward[member]]];
    for (let i = 0; nodeOf(arrivals[i]) !== member; i++) arrivals.push(opposite[onward[nodeOf(arrivals[i])]]);
    const start = arrivals.findIndex((end) => hybrids.includes(nodeOf(end)));
    // There are as many cycles as hybrids, so none has two if each has one.
    if (start < 0) this.isValid = false;
    this.hybridPorts.push(this.exit.length);
    for (let i = 0; i < arrivals.length; i++) {
      const arrival = arrivals[(Math.max(start, 0) + i) % arrivals.length];
      const departure = onward[nodeOf(arrival)];
      this.addPort(blob, nextEnd(arrival) === departure ? nextEnd(departure) : nextEnd(arrival), departure);
    }
  }

  /** Adds the blob that `entry` belongs to, and all beyond it. */
  private add(entry: number, parent: number, onward: number[]): void {
    const { graph, order } = this;
    const blob = this.blobCount;
    const start = this.exit.length;
    const node = nodeOf(entry);
    if (onward[node] >= 0) this.addCycle(blob, node, onward);
    else for (let end = 3 * node; end < 3 * node + 3; end++) this.addPort(blob, end, -1);
    const size = this.exit.length - start;
    this.firstPort.push(start + size);
    const up = this.exit.indexOf(entry, start);
    const before = order.length;
    for (let i = 1; i < size; i++) {
      const port = start + ((up - start + i) % size);
      const beyond = graph.opposite[this.exit[port]];
      this.first[port] = order.length;
      if (graph.isTaxon(nodeOf(beyond))) order.push(nodeOf(beyond));
      else {
        this.across[port] = this.blobCount;
        this.add(beyond, blob, onward);
      }
      this.count[port] = order.length - this.first[port];
    }
    this.across[up] = parent;
    this.first[up] = order.length % graph.taxonCount;
    this.count[up] = graph.taxonCount - (order.length - before);
  }

  /** There is no place for the root just if two hybrids each descend from the other, and so hold all taxa. */
  private canBeRooted(): boolean {
    const { first, count, hybridPorts } = this;
    const { taxonCount } = this.graph;
    const holdsRest = (port: number, other: number) => {
      const offset = (first[other] + count[other] - first[port] + taxonCount) % taxonCount;
      return offset + taxonCount - count[other] <= count[port];
    };
    return !hybridPorts.some((port) => hybridPorts.some((other) => holdsRest(port, other)));
  }
}
