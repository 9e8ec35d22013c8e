// The pseudo-deviance of a level-1 network from its classes of quartets, with its gradient and Fisher information in
// the logarithms of the parameters. A quartet that goes round a cycle through the hybrid h, as h, q, r, s, mixes two
// trees. With U and V its terms from the two sides, the factors of hq|rs, hr|qs and hs|qr are
//   (2 − 2U + V) / 3      (U + V − 1) / 3      (2 + U − 2V) / 3
import { SCORE_SCALE } from "../expected/compile";
import { type QuartetTable, saturatedLogLikelihood } from "../table/table";
import type { BlobTree } from "./blobs";
import { QuartetClasses } from "./classes";
import { Terms } from "./terms";

const CONSTANT = [2 / 3, -1 / 3, 2 / 3];
const BY_U = [-2 / 3, 1 / 3, 1 / 3];
const BY_V = [1 / 3, 1 / 3, -2 / 3];
/** What rounding can leave of a factor that is a difference. */
const LEAST_FACTOR = 1e-17;

export class Deviance {
  readonly classes: QuartetClasses;
  readonly terms = new Terms();
  /** Filled by `linearize`, the second row by row. */
  gradient = new Float64Array(0);
  information = new Float64Array(0);
  private readonly saturated: number;
  /** By term: the summed minor factors of the classes whose z has it. */
  private readonly minors: number[] = [];
  /** The derivatives of one quantity. A parameter may come twice. */
  private rowParameters = new Int32Array(0);
  private rowSlopes = new Float64Array(0);
  private rowLength = 0;

  constructor(table: QuartetTable) {
    this.classes = new QuartetClasses(table);
    this.saturated = saturatedLogLikelihood(table);
  }

  /** Turns to a network, starting from the classes of a similar one if there is one. */
  lay(blobs: BlobTree, known?: QuartetClasses): void {
    const { classes, terms, minors } = this;
    if (known) classes.sortFrom(known, blobs);
    else classes.sortAll(blobs);
    terms.lay(blobs, classes);
    const { start, list, isMixture, parameterCount } = terms;
    for (let term = 0; term < terms.count; term++) minors[term] = 0;
    for (let index = 0; index < classes.size; index++) {
      if (isMixture[index]) continue;
      const minor = classes.sums[3 * index + 1] + classes.sums[3 * index + 2];
      for (let i = start[index]; i < start[index + 1]; i++) minors[list[i]] += minor;
      // The 1/3 of z/3. No class has parameter 0, which would be the edge to taxon 0.
      minors[0] += minor;
    }
    if (this.gradient.length >= parameterCount) return;
    const room = parameterCount + 8;
    this.gradient = new Float64Array(room);
    this.information = new Float64Array(room * room);
    this.rowParameters = new Int32Array(2 * room);
    this.rowSlopes = new Float64Array(2 * room);
  }

  score(parameters: Float64Array): number {
    const { terms, minors } = this;
    const { sums, size } = this.classes;
    terms.evaluate(parameters);
    // Σ minor · ln(z/3) is a sum over terms, so a class needs only the logarithm of its major factor.
    let logLikelihood = -minors[0] * Math.log(3);
    for (let term = 1; term < terms.count; term++) logLikelihood += minors[term] * Math.log(terms.values[term]);
    for (let index = 0; index < size; index++) {
      if (!terms.isMixture[index]) logLikelihood += sums[3 * index] * Math.log(1 - this.discordance(index));
      else for (let t = 0; t < 3; t++) logLikelihood += sums[3 * index + t] * Math.log(this.mixture(index, t));
    }
    return SCORE_SCALE * (this.saturated - logLikelihood);
  }

  /** A factor of a class, at the parameters last scored. */
  expected(index: number, topology: number): number {
    if (this.terms.isMixture[index]) return this.mixture(index, topology);
    return topology === 0 ? 1 - this.discordance(index) : this.discordance(index) / 2;
  }

  /** Fills the gradient and the information at the parameters last scored. */
  linearize(): void {
    const { start, list, isMixture, values, parameterCount } = this.terms;
    const { sums, size } = this.classes;
    const { gradient, information } = this;
    gradient.fill(0, 0, parameterCount);
    information.fill(0, 0, parameterCount ** 2);
    for (let index = 0; index < size; index++) {
      const total = sums[3 * index] + sums[3 * index + 1] + sums[3 * index + 2];
      if (!isMixture[index]) {
        // In ln z, with the odds ω of a minor topology:   slope = major · ω − minor      information = total · ω
        const discordance = this.discordance(index);
        const odds = discordance / (1 - discordance);
        for (let i = start[index]; i < start[index + 1]; i++) this.extendRow(list[i], 1);
        this.addRow(sums[3 * index] * (odds + 1) - total, total * odds);
        continue;
      }
      const [u, v] = [list[start[index]], list[start[index] + 1]];
      for (let t = 0; t < 3; t++) {
        // In the factor p:   slope = −observed / p      information = total / p
        const factor = this.mixture(index, t);
        this.extendRow(u, BY_U[t] * values[u]);
        this.extendRow(v, BY_V[t] * values[v]);
        this.addRow(-sums[3 * index + t] / factor, total / factor);
      }
    }
    for (let i = 0; i < parameterCount; i++) {
      gradient[i] *= SCORE_SCALE;
      for (let j = 0; j <= i; j++) {
        const entry = SCORE_SCALE * (information[i * parameterCount + j] + information[j * parameterCount + i]);
        information[i * parameterCount + j] = entry;
        information[j * parameterCount + i] = entry;
      }
    }
  }

  /** 2z/3, the sum of the two minor factors. */
  private discordance(index: number): number {
    const { start, list, values } = this.terms;
    let product = 2 / 3;
    for (let i = start[index]; i < start[index + 1]; i++) product *= values[list[i]];
    return product;
  }

  private mixture(index: number, topology: number): number {
    const { start, list, values } = this.terms;
    const u = values[list[start[index]]];
    const v = values[list[start[index] + 1]];
    return Math.max(CONSTANT[topology] + BY_U[topology] * u + BY_V[topology] * v, LEAST_FACTOR);
  }

  private extendRow(term: number, scale: number): void {
    const { slopeStart, slopeParameters, slopes } = this.terms;
    for (let i = slopeStart[term]; i < slopeStart[term + 1]; i++) {
      this.rowParameters[this.rowLength] = slopeParameters[i];
      this.rowSlopes[this.rowLength++] = scale * slopes[i];
    }
  }

  /** Adds the row to the gradient, and half of its outer product to the information, and empties it. */
  private addRow(slope: number, weight: number): void {
    const { gradient, information, rowParameters, rowSlopes, rowLength } = this;
    const { parameterCount } = this.terms;
    for (let i = 0; i < rowLength; i++) {
      const line = rowParameters[i] * parameterCount;
      const weighted = weight * rowSlopes[i];
      gradient[rowParameters[i]] += slope * rowSlopes[i];
      for (let j = 0; j < i; j++) information[line + rowParameters[j]] += weighted * rowSlopes[j];
      information[line + rowParameters[i]] += 0.5 * weighted * rowSlopes[i];
    }
    this.rowLength = 0;
  }
}
