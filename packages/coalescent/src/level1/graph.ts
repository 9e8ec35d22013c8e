// A binary level-1 network without a root, as the search edits it. The two edges into a hybrid are those of its cycle,
// so no direction is stored: it is an undirected graph in which some nodes are marked as hybrids.
// Nodes below `taxonCount` are the taxa. Node v has the edge ends 3v, 3v + 1 and 3v + 2, a taxon only the first.

export const nodeOf = (end: number): number => (end / 3) | 0;
/** The next end at the same inner node. */
export const nextEnd = (end: number): number => (end % 3 === 2 ? end - 2 : end + 1);

/** The e^−t of an edge of which nothing is known yet. */
export const SHORT_EDGE = 0.8;
const NEW_GAMMA = 0.2;

export class Graph {
  constructor(
    readonly taxonCount: number,
    /** By end: the other end of its edge. */
    readonly opposite: number[] = new Array(3 * taxonCount).fill(-1),
    /** By end: e^−t of its edge, the chance that two lineages stay apart along it. */
    readonly apart: number[] = new Array(3 * taxonCount).fill(SHORT_EDGE),
    /** By end of a hybrid: in proportion to the edge's γ. */
    readonly share: number[] = new Array(3 * taxonCount).fill(0.5),
    public hybrids: readonly number[] = [],
  ) {}

  get nodeCount(): number {
    return this.opposite.length / 3;
  }

  isTaxon(node: number): boolean {
    return node < this.taxonCount;
  }

  copy(): Graph {
    return new Graph(this.taxonCount, this.opposite.slice(), this.apart.slice(), this.share.slice(), this.hybrids);
  }

  /** Gives the first end of a new node without edges. */
  addNode(): number {
    this.apart.push(SHORT_EDGE, SHORT_EDGE, SHORT_EDGE);
    this.share.push(0.5, 0.5, 0.5);
    return this.opposite.push(-1, -1, -1) - 3;
  }

  link(end: number, other: number, apart: number): void {
    this.opposite[end] = other;
    this.opposite[other] = end;
    this.apart[end] = apart;
    this.apart[other] = apart;
  }

  /** Puts the node of `end` on the edge of `target`, close to that end. */
  insert(end: number, target: number): void {
    const far = this.opposite[target];
    this.link(nextEnd(end), far, this.apart[target]);
    this.link(nextEnd(nextEnd(end)), target, SHORT_EDGE);
  }

  /** Joins the two other edges at the node of `end`, which is left hanging from that one. */
  private lift(end: number): void {
    const first = nextEnd(end);
    const second = nextEnd(first);
    this.link(this.opposite[first], this.opposite[second], this.apart[first] * this.apart[second]);
  }

  /** With an end moved to another edge, which its node must not have. This one move prunes and regrafts everything. */
  withEndMoved(end: number, target: number): Graph {
    const moved = this.copy();
    moved.lift(end);
    moved.insert(end, target);
    moved.share[nextEnd(end)] = 1 - this.share[end];
    moved.share[nextEnd(nextEnd(end))] = 1 - this.share[end];
    return moved;
  }

  /** With a minor hybrid edge from the edge of `donor` to that of `recipient`. */
  withHybridEdge(donor: number, recipient: number): Graph {
    const grown = this.copy();
    const tail = grown.addNode();
    const head = grown.addNode();
    grown.insert(tail, donor);
    grown.insert(head, recipient);
    grown.link(tail, head, SHORT_EDGE);
    grown.share.fill(1 - NEW_GAMMA, head);
    grown.share[head] = NEW_GAMMA;
    grown.hybrids = [...this.hybrids, nodeOf(head)];
    return grown;
  }

  /** Without the hybrid edge that ends in `head`. */
  withoutHybridEdge(head: number): Graph {
    const cut = this.copy();
    const tail = this.opposite[head];
    cut.lift(head);
    cut.lift(tail);
    const [low, high] = [nodeOf(head), nodeOf(tail)].sort((a, b) => a - b);
    const renumber = (node: number) => node - Number(node > low) - Number(node > high);
    const isKept = (_: number, end: number) => nodeOf(end) !== low && nodeOf(end) !== high;
    return new Graph(
      this.taxonCount,
      cut.opposite.filter(isKept).map((end) => (end < 0 ? end : 3 * renumber(nodeOf(end)) + (end % 3))),
      cut.apart.filter(isKept),
      cut.share.filter(isKept),
      this.hybrids.filter((hybrid) => hybrid !== nodeOf(head)).map(renumber),
    );
  }

  /** With another node of a hybrid's cycle as the hybrid. */
  withHybridAt(hybrid: number, node: number): Graph {
    const turned = this.copy();
    turned.hybrids = this.hybrids.map((other) => (other === hybrid ? node : other));
    turned.share.fill(0.5, 3 * node, 3 * node + 3);
    return turned;
  }
}
