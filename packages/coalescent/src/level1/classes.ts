// Quartets in classes that have the same expected factors whatever the lengths and γs. In a level-1 network, the four
// taxa of a quartet leave by four ports: two of one blob and two of another, or all of one cycle. Those ports, in
// ascending order, name the class. The score needs only each class's summed factors, and n taxa have about n² / 2
// classes for their n⁴ / 24 quartets. After a move, only the quartets of classes that it splits are sorted again.
import { KeyIndex } from "../key-index";
import { type QuartetTable, quartetCount } from "../table/table";
import type { BlobTree } from "./blobs";

/** Where the taxa lie in a tree of blobs. */
class TaxonPlaces {
  /** Entry `blob * taxonCount + taxon` is the port that leads to the taxon. */
  port = new Int32Array(0);
  /** By pair of taxa: the blob nearest to taxon 0 on the path between them. */
  readonly meet: Int32Array;
  /** The taxa beyond each port, as `words` words of bits. */
  sides = new Int32Array(0);
  readonly words: number;

  constructor(readonly taxonCount: number) {
    this.meet = new Int32Array(taxonCount ** 2);
    this.words = Math.ceil(taxonCount / 32);
  }

  lay(blobs: BlobTree): void {
    const { taxonCount, words, meet } = this;
    const { order, first, count, blobOf } = blobs;
    // There are at most as many blobs and ports as in a tree.
    if (this.port.length === 0) this.port = new Int32Array(taxonCount ** 2);
    if (this.sides.length === 0) this.sides = new Int32Array(3 * taxonCount * words);
    const { port: portOf, sides } = this;
    sides.fill(0);
    for (let port = 0; port < blobOf.length; port++) {
      const blob = blobOf[port];
      const end = first[port] + count[port];
      for (let i = first[port]; i < end; i++) {
        const taxon = order[i < taxonCount ? i : i - taxonCount];
        portOf[blob * taxonCount + taxon] = port;
        sides[port * words + (taxon >> 5)] |= 1 << taxon;
      }
    }
    for (let blob = 0; blob < blobs.blobCount; blob++) {
      const [start, stop] = [blobs.firstPort[blob], blobs.firstPort[blob + 1]];
      const isUp = (port: number) => portOf[blob * taxonCount] === port;
      let top = taxonCount;
      for (let port = start; port < stop; port++) if (!isUp(port)) top = Math.min(top, first[port]);
      for (let port = start; port < stop; port++) {
        if (isUp(port)) continue;
        for (let i = first[port]; i < first[port] + count[port]; i++) {
          for (let j = top; j < first[port]; j++) {
            meet[order[i] * taxonCount + order[j]] = blob;
            meet[order[j] * taxonCount + order[i]] = blob;
          }
        }
      }
    }
  }
}

const larger = (x: number, y: number): number => x - ((x - y) & ((x - y) >> 31));

export class QuartetClasses {
  /** Its keys are the four ports of each class. */
  readonly ports = new KeyIndex();
  /** Like the rows of a table: one quartet of each class, in the order of its ports, and the summed factors. */
  members = new Int32Array(4 * 64);
  sums = new Float64Array(3 * 64);
  readonly places: TaxonPlaces;
  /** Of the quartet last located, in ascending order: 4 × port + the taxon's place in the quartet. */
  readonly located = new Int32Array(4);
  /** The rows of class c are those from `rowStart[c]` up to `rowStart[c + 1]`. Only `sortAll` fills them. */
  private rows = new Int32Array(0);
  private rowStart = new Int32Array(0);
  private classOfRow = new Int32Array(0);

  constructor(readonly table: QuartetTable) {
    this.places = new TaxonPlaces(table.taxa.length);
  }

  get size(): number {
    return this.ports.size;
  }

  /** Sorts every quartet, and keeps the rows of each class so that neighbouring networks can start from them. */
  sortAll(blobs: BlobTree): void {
    const { quartets, factors } = this.table;
    const total = quartetCount(this.table);
    this.begin(blobs);
    if (this.rows.length === 0) [this.rows, this.classOfRow] = [new Int32Array(total), new Int32Array(total)];
    const { rows, classOfRow } = this;
    for (let row = 0; row < total; row++) {
      this.locate(quartets, row);
      classOfRow[row] = this.deposit(quartets, factors, row);
    }
    this.rowStart = new Int32Array(this.size + 2);
    const start = this.rowStart;
    for (let row = 0; row < total; row++) start[classOfRow[row] + 2]++;
    for (let i = 2; i < start.length; i++) start[i] += start[i - 1];
    for (let row = 0; row < total; row++) rows[start[classOfRow[row] + 1]++] = row;
  }

  /** Sorts the quartets from those of any other network, which is the quicker the more the two are alike. */
  sortFrom(known: QuartetClasses, blobs: BlobTree): void {
    const { quartets, factors } = this.table;
    const { members, sums, rows, rowStart } = known;
    this.begin(blobs);
    for (let old = 0; old < known.size; old++) {
      this.locate(members, old);
      if (this.holds(known, old)) {
        this.deposit(members, sums, old);
        continue;
      }
      for (let i = rowStart[old]; i < rowStart[old + 1]; i++) {
        this.locate(quartets, rows[i]);
        this.deposit(quartets, factors, rows[i]);
      }
    }
  }

  locate(quartets: Int32Array, row: number): void {
    const { meet, port, taxonCount } = this.places;
    const a = quartets[4 * row];
    const b = quartets[4 * row + 1];
    const c = quartets[4 * row + 2];
    const d = quartets[4 * row + 3];
    const ab = meet[a * taxonCount + b];
    const ac = meet[a * taxonCount + c];
    const ad = meet[a * taxonCount + d];
    const bc = meet[b * taxonCount + c];
    const bd = meet[b * taxonCount + d];
    const cd = meet[c * taxonCount + d];
    // Three taxa part at the lowest blob in which two of them meet.
    const abc = larger(ab, larger(ac, bc));
    const abd = larger(ab, larger(ad, bd));
    const acd = larger(ac, larger(ad, cd));
    const bcd = larger(bc, larger(bd, cd));
    // These are two blobs, twice each. A taxon leaves from the one at which the other three do not part.
    const both = (abc + abd + acd + bcd) >> 1;
    const leavesA = 4 * port[(both - bcd) * taxonCount + a];
    const leavesB = 4 * port[(both - acd) * taxonCount + b] + 1;
    const leavesC = 4 * port[(both - abd) * taxonCount + c] + 2;
    const leavesD = 4 * port[(both - abc) * taxonCount + d] + 3;
    // Sorted without branches, which could not be predicted.
    const highAB = larger(leavesA, leavesB);
    const highCD = larger(leavesC, leavesD);
    const lowAB = leavesA + leavesB - highAB;
    const lowCD = leavesC + leavesD - highCD;
    const highest = larger(highAB, highCD);
    const largerLow = larger(lowAB, lowCD);
    const smallerHigh = highAB + highCD - highest;
    const third = larger(largerLow, smallerHigh);
    const { located } = this;
    located[0] = lowAB + lowCD - largerLow;
    located[1] = largerLow + smallerHigh - third;
    located[2] = third;
    located[3] = highest;
  }

  /** The class of the quartet last located. */
  locatedClass(): number {
    const { located } = this;
    return this.ports.index(located[0] >> 2, located[1] >> 2, located[2] >> 2, located[3] >> 2);
  }

  private begin(blobs: BlobTree): void {
    this.sums.fill(0, 0, 3 * this.size);
    this.ports.clear();
    this.places.lay(blobs);
  }

  /** Whether a class of another network lies wholly in the one that its member was just located in. */
  private holds(known: QuartetClasses, old: number): boolean {
    const { sides, words } = this.places;
    const oldSides = known.places.sides;
    const oldPorts = known.ports.keys;
    let strays = 0;
    for (let i = 0; i < 4; i++) {
      const side = (this.located[i] >> 2) * words;
      const oldSide = oldPorts[4 * old + (this.located[i] & 3)] * words;
      for (let word = 0; word < words; word++) strays |= oldSides[oldSide + word] & ~sides[side + word];
    }
    return strays === 0;
  }

  private deposit(quartets: Int32Array, factors: Float64Array, row: number): number {
    const { located, size } = this;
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
