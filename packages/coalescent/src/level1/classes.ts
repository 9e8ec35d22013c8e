// Quartets in classes that have the same expected factors whatever the lengths and γs. In a level-1 network, the four
// taxa of a quartet leave by four ports: two of one blob and two of another, or all of one cycle. Those ports, in
// ascending order, name the class. The score needs only each class's summed factors, and n taxa have about n² / 2
// classes for their n⁴ / 24 quartets. After a move, only the quartets of classes that it splits are sorted again.
import { KeyIndex } from "../key-index";
import { type QuartetTable, quartetCount } from "../table/table";
import type { BlobTree } from "./blobs";
import { TaxonPlaces } from "./places";

/** So few are sorted sooner one by one. */
const FEW_ROWS = 8;
const EVERY_TAXON = -1;

export class QuartetClasses {
  /** Its keys are the four ports of each class. */
  readonly ports = new KeyIndex();
  /** Like the rows of a table: one quartet of each class, in the order of its ports, and the summed factors. */
  members = new Int32Array(4 * 64);
  sums = new Float64Array(3 * 64);
  readonly places: TaxonPlaces;
  /** The rows of class c are those from `rowStart[c]` up to `rowStart[c + 1]`. Only `sortAll` fills them. */
  private rows = new Int32Array(0);
  private rowStart = new Int32Array(0);
  private classOfRow = new Int32Array(0);

  /** By row: which of its places leaves by each port of its class, in two bits each. */
  private orderOfRow = new Uint8Array(0);
  /** Like `members` and `sums`, by taxon: the part of a class that has it. */
  private readonly partMembers: Int32Array;
  private readonly partSums: Float64Array;
  private readonly isInPart: Uint8Array;

  constructor(readonly table: QuartetTable) {
    const taxonCount = table.taxa.length;
    this.places = new TaxonPlaces(taxonCount);
    this.partMembers = new Int32Array(4 * taxonCount);
    this.partSums = new Float64Array(3 * taxonCount);
    this.isInPart = new Uint8Array(taxonCount);
  }

  get size(): number {
    return this.ports.size;
  }

  /** Sorts every quartet, and keeps the rows of each class so that neighbouring networks can start from them. */
  sortAll(blobs: BlobTree): void {
    const { quartets, factors } = this.table;
    const total = quartetCount(this.table);
    this.begin(blobs);
    if (this.rows.length === 0) {
      this.rows = new Int32Array(total);
      this.classOfRow = new Int32Array(total);
      this.orderOfRow = new Uint8Array(total);
    }
    const { rows, classOfRow, orderOfRow, places } = this;
    const { located } = places;
    for (let row = 0; row < total; row++) {
      places.locate(quartets, row);
      classOfRow[row] = this.deposit(quartets, factors, row);
      orderOfRow[row] = (located[0] & 3) | ((located[1] & 3) << 2) | ((located[2] & 3) << 4) | ((located[3] & 3) << 6);
    }
    this.rowStart = new Int32Array(this.size + 2);
    const start = this.rowStart;
    for (let row = 0; row < total; row++) start[classOfRow[row] + 2]++;
    for (let i = 2; i < start.length; i++) start[i] += start[i - 1];
    for (let row = 0; row < total; row++) rows[start[classOfRow[row] + 1]++] = row;
  }

  /** Sorts the quartets from those of any other network, which is the quicker the more the two are alike. */
  sortFrom(known: QuartetClasses, blobs: BlobTree): void {
    const { members, sums, rowStart } = known;
    this.begin(blobs);
    for (let old = 0; old < known.size; old++) {
      this.places.locate(members, old);
      const split = this.splitSides(known, old);
      const isOneSide = (split & (split - 1)) === 0;
      if (split === 0) this.deposit(members, sums, old);
      else if (isOneSide && rowStart[old + 1] - rowStart[old] > FEW_ROWS)
        this.sortParts(known, old, 31 - Math.clz32(split));
      else this.sortRows(known, old);
    }
  }

  /** The class of the quartet last located. */
  locatedClass(): number {
    const { located } = this.places;
    return this.ports.index(located[0] >> 2, located[1] >> 2, located[2] >> 2, located[3] >> 2);
  }

  private begin(blobs: BlobTree): void {
    this.sums.fill(0, 0, 3 * this.size);
    this.ports.clear();
    this.places.lay(blobs);
  }

  /** A bit for each side of another network's class that does not lie wholly beyond the port just located for it. */
  private splitSides(known: QuartetClasses, old: number): number {
    const { sides, words, located } = this.places;
    const oldSides = known.places.sides;
    const oldPorts = known.ports.keys;
    let split = 0;
    for (let i = 0; i < 4; i++) {
      const side = (located[i] >> 2) * words;
      const oldSide = oldPorts[4 * old + (located[i] & 3)] * words;
      let strays = 0;
      for (let word = 0; word < words; word++) strays |= oldSides[oldSide + word] & ~sides[side + word];
      if (strays !== 0) split |= 1 << (located[i] & 3);
    }
    return split;
  }

  /** Sorts the rows of another network's class one by one, or only those that have a taxon. */
  private sortRows({ rows, rowStart }: QuartetClasses, old: number, taxon = EVERY_TAXON): void {
    const { quartets, factors } = this.table;
    for (let i = rowStart[old]; i < rowStart[old + 1]; i++) {
      const at = 4 * rows[i];
      const hasTaxon =
        quartets[at] === taxon ||
        quartets[at + 1] === taxon ||
        quartets[at + 2] === taxon ||
        quartets[at + 3] === taxon;
      if (taxon !== EVERY_TAXON && !hasTaxon) continue;
      this.places.locate(quartets, rows[i]);
      this.deposit(quartets, factors, rows[i]);
    }
  }

  /** Where a move splits one side of a class, the rows with the same taxon on that side mostly stay together. */
  private sortParts(known: QuartetClasses, old: number, side: number): void {
    const { quartets, factors } = this.table;
    const { rows, rowStart, orderOfRow } = known;
    const { partMembers, partSums, isInPart } = this;
    const taxa: number[] = [];
    for (let i = rowStart[old]; i < rowStart[old + 1]; i++) {
      const row = rows[i];
      const order = orderOfRow[row];
      const taxon = quartets[4 * row + ((order >> (2 * side)) & 3)];
      if (!isInPart[taxon]) taxa.push(taxon);
      isInPart[taxon] = 1;
      partSums[3 * taxon] += factors[3 * row + ((order ^ (order >> 2)) & 3) - 1];
      partSums[3 * taxon + 1] += factors[3 * row + ((order ^ (order >> 4)) & 3) - 1];
      partSums[3 * taxon + 2] += factors[3 * row + ((order ^ (order >> 6)) & 3) - 1];
    }
    for (const taxon of taxa) {
      for (let i = 0; i < 4; i++) partMembers[4 * taxon + i] = i === side ? taxon : known.members[4 * old + i];
      this.places.locate(partMembers, taxon);
      if ((this.splitSides(known, old) & ~(1 << side)) === 0) this.deposit(partMembers, partSums, taxon);
      else this.sortRows(known, old, taxon);
      isInPart[taxon] = 0;
      for (let i = 0; i < 3; i++) partSums[3 * taxon + i] = 0;
    }
  }

  private deposit(quartets: Int32Array, factors: Float64Array, row: number): number {
    const { size } = this;
    const { located } = this.places;
    const found = this.locatedClass();
    if (found === size) {
      if (4 * size === this.members.length) this.grow();
      for (let i = 0; i < 4; i++) this.members[4 * found + i] = quartets[4 * row + (located[i] & 3)];
    }
    // Places i and j of a quartet are paired in the topology (i XOR j) − 1.
    const { sums } = this;
    sums[3 * found] += factors[3 * row + ((located[0] ^ located[1]) & 3) - 1];
    sums[3 * found + 1] += factors[3 * row + ((located[0] ^ located[2]) & 3) - 1];
    sums[3 * found + 2] += factors[3 * row + ((located[0] ^ located[3]) & 3) - 1];
    return found;
  }

  private grow(): void {
    const { members, sums } = this;
    this.members = new Int32Array(2 * members.length);
    this.sums = new Float64Array(2 * sums.length);
    this.members.set(members);
    this.sums.set(sums);
  }
}
