// Expected factors on a level-1 network in closed form (Solís-Lemus & Ané 2016). A quartet ab|cd has the
// factors (1 − 2z/3, z/3, z/3), where z is a product of terms along the path from the blob that parts a and b to the
// one that parts c and d. A plain edge gives x = e^−t. In a cycle of k positions, let P(i, j) be the product of the x
// from position i to position j, where both 0 and k are the hybrid, and γ the inheritance from position 1. Then
//   one lineage from the hybrid, which meets its partner at i before they leave at j > i:   γ P(i, j) + (1 − γ)
//   the same from the other side, meeting at j and leaving at i:                            (1 − γ) P(i, j) + γ
//   two lineages from the hybrid, with the others at i ≤ j:   γ² P(0, i) + (1 − γ)² P(j, k) + γ (1 − γ) (3 − P(i, j))
// The first terms are the parameters themselves. Those of hybrids follow.
import { KeyIndex } from "../key-index";
import type { BlobTree } from "./blobs";
import type { QuartetClasses } from "./classes";

const FROM_FIRST = 0;
const FROM_LAST = 1;
const BOTH = 2;

export class Terms {
  /** Parameter b is x of the edge above blob b; then come each cycle's x, by position, and its γ. */
  parameterCount = 0;
  /** By blob: its first parameter, if it is a cycle. */
  cycleAt: number[] = [];
  /** The terms of class c are those of `list` from `start[c]` up to `start[c + 1]`. */
  start = new Int32Array(0);
  list = new Int32Array(256);
  /** By class: whether it goes round a cycle through the hybrid. It then has one term for each side. */
  isMixture = new Uint8Array(0);
  /** By term, once evaluated. Its parameters and their ∂ ln term / ∂ ln parameter lie from `slopeStart` on. */
  readonly values: number[] = [];
  readonly slopeStart: number[] = [];
  readonly slopeParameters: number[] = [];
  readonly slopes: number[] = [];
  /** Keyed by the cycle's first parameter, the kind, i and j, with the size of the cycle folded into the kind. */
  private readonly hybridTerms = new KeyIndex();
  private length = 0;
  private slopeCount = 0;

  get count(): number {
    return this.parameterCount + this.hybridTerms.size;
  }

  lay(blobs: BlobTree, classes: QuartetClasses): void {
    this.parameterCount = blobs.blobCount;
    this.cycleAt = new Array<number>(blobs.blobCount).fill(-1);
    for (const port of blobs.hybridPorts) {
      this.cycleAt[blobs.blobOf[port]] = this.parameterCount;
      this.parameterCount += blobs.portCount(blobs.blobOf[port]) + 1;
    }
    if (this.start.length <= classes.size) {
      this.start = new Int32Array(2 * classes.size + 1);
      this.isMixture = new Uint8Array(2 * classes.size);
    }
    this.hybridTerms.clear();
    this.length = 0;
    for (let index = 0; index < classes.size; index++) {
      if (this.length + this.parameterCount > this.list.length) {
        const { list } = this;
        this.list = new Int32Array(2 * (list.length + this.parameterCount));
        this.list.set(list);
      }
      this.layClass(blobs, classes, index);
      this.start[index + 1] = this.length;
    }
  }

  evaluate(parameters: Float64Array): void {
    const { parameterCount, values, slopeStart } = this;
    const { keys, size } = this.hybridTerms;
    this.slopeCount = 0;
    slopeStart[0] = 0;
    for (let term = 0; term < parameterCount; term++) {
      values[term] = parameters[term];
      this.addSlopes(term, term + 1, 1);
      slopeStart[term + 1] = this.slopeCount;
    }
    for (let index = 0; index < size; index++) {
      const term = parameterCount + index;
      const cycle = keys[4 * index];
      const kind = keys[4 * index + 1] & 3;
      const gammaAt = cycle + (keys[4 * index + 1] >> 2);
      const i = cycle + keys[4 * index + 2];
      const j = cycle + keys[4 * index + 3];
      const gamma = parameters[gammaAt];
      const between = product(parameters, i, j);
      if (kind === BOTH) {
        const viaFirst = product(parameters, cycle, i);
        const viaLast = product(parameters, j, gammaAt);
        const rest = 1 - gamma;
        const value = gamma * gamma * viaFirst + rest * rest * viaLast + gamma * rest * (3 - between);
        const byGamma = 2 * gamma * viaFirst - 2 * rest * viaLast + (rest - gamma) * (3 - between);
        this.addSlopes(cycle, i, (gamma * gamma * viaFirst) / value);
        this.addSlopes(i, j, (-gamma * rest * between) / value);
        this.addSlopes(j, gammaAt, (rest * rest * viaLast) / value);
        this.addSlopes(gammaAt, gammaAt + 1, (gamma * byGamma) / value);
        values[term] = value;
      } else {
        const share = kind === FROM_FIRST ? gamma : 1 - gamma;
        const value = share * between + (1 - share);
        const byGamma = kind === FROM_FIRST ? between - 1 : 1 - between;
        this.addSlopes(i, j, (share * between) / value);
        this.addSlopes(gammaAt, gammaAt + 1, (gamma * byGamma) / value);
        values[term] = value;
      }
      slopeStart[term + 1] = this.slopeCount;
    }
  }

  private addSlopes(from: number, to: number, slope: number): void {
    for (let parameter = from; parameter < to; parameter++) {
      this.slopeParameters[this.slopeCount] = parameter;
      this.slopes[this.slopeCount++] = slope;
    }
  }

  private layClass(blobs: BlobTree, classes: QuartetClasses, index: number): void {
    const { blobOf, across, firstPort } = blobs;
    const { port, taxonCount } = classes.places;
    const { keys } = classes.ports;
    const portA = keys[4 * index];
    const portB = keys[4 * index + 1];
    const portC = keys[4 * index + 2];
    const portD = keys[4 * index + 3];
    const near = blobOf[portA];
    const far = blobOf[portC];
    this.isMixture[index] = Number(near === far && portA === firstPort[near]);
    if (near === far) {
      this.addFork(blobs, portA, portB, portC);
      if (this.isMixture[index]) this.addFork(blobs, portA, portD, portC);
      return;
    }
    const a = classes.members[4 * index];
    const c = classes.members[4 * index + 2];
    let exit = port[near * taxonCount + c];
    if (this.cycleAt[near] >= 0) this.addFork(blobs, portA, portB, exit);
    for (let blob = near; ; ) {
      const next = across[exit];
      this.list[this.length++] = Math.max(blob, next);
      blob = next;
      if (blob === far) break;
      exit = port[blob * taxonCount + c];
      if (this.cycleAt[blob] < 0) continue;
      // Two lineages pass through: a fork whose sides are one. Those from the hybrid are the ones that can part.
      const entry = port[blob * taxonCount + a];
      const outer = Math.max(entry, exit);
      this.addFork(blobs, outer, outer, Math.min(entry, exit));
    }
    if (this.cycleAt[far] >= 0) this.addFork(blobs, portC, portD, port[far * taxonCount + a]);
  }

  /** The terms of a cycle in which one pair leaves by two ports, in ascending order, and the other by `exitPort`. */
  private addFork(blobs: BlobTree, lowPort: number, highPort: number, exitPort: number): void {
    const blob = blobs.blobOf[exitPort];
    const cycle = this.cycleAt[blob];
    const low = lowPort - blobs.firstPort[blob];
    const high = highPort - blobs.firstPort[blob];
    const exit = exitPort - blobs.firstPort[blob];
    if (exit > 0 && low > 0) {
      const median = Math.min(Math.max(exit, low), high);
      for (let i = Math.min(median, exit); i < Math.max(median, exit); i++) this.list[this.length++] = cycle + i;
      return;
    }
    const kind = exit === 0 ? BOTH : high < exit ? FROM_FIRST : FROM_LAST;
    const i = exit === 0 ? low : Math.min(high, exit);
    const term = this.hybridTerms.index(cycle, 4 * blobs.portCount(blob) + kind, i, Math.max(high, exit));
    this.list[this.length++] = this.parameterCount + term;
  }
}

function product(parameters: Float64Array, from: number, to: number): number {
  let result = 1;
  for (let i = from; i < to; i++) result *= parameters[i];
  return result;
}
