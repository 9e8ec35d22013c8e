import type { BlobTree } from "./blobs";

const larger = (x: number, y: number): number => x - ((x - y) & ((x - y) >> 31));

/** Where the taxa lie in a tree of blobs. */
export class TaxonPlaces {
  /** Entry `blob * taxonCount + taxon` is the port that leads to the taxon. */
  readonly port: Int32Array;
  /** By pair of taxa: the blob nearest to taxon 0 on the path between them. */
  private readonly meet: Int32Array;
  /** The taxa beyond each port, as `words` words of bits. */
  readonly sides: Int32Array;
  readonly words: number;
  /** Of the quartet last located, in ascending order: 4 × port + the taxon's place in the quartet. */
  readonly located = new Int32Array(4);

  constructor(readonly taxonCount: number) {
    this.meet = new Int32Array(taxonCount ** 2);
    this.words = Math.ceil(taxonCount / 32);
    // There are at most as many blobs and ports as in a tree.
    this.port = new Int32Array(taxonCount ** 2);
    this.sides = new Int32Array(3 * taxonCount * this.words);
  }

  lay(blobs: BlobTree): void {
    const { taxonCount, words, meet } = this;
    const { order, first, count, blobOf } = blobs;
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

  /** Finds the ports by which the taxa of a quartet leave the blobs that part them. */
  locate(quartets: Int32Array, row: number): void {
    const { meet, port, taxonCount } = this;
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
}
