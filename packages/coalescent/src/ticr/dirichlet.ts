// The model of the TICR test (Stenz et al. 2015): a quartet's observed factors are Dirichlet with the shapes α·expected,
// for one concentration α. Where the least shape falls below 1, all three are raised by what it lacks, so that the
// density stays finite at 0.
import { logGamma, maximizeBetween, regularizedBeta } from "@phylo/numeric";
import type { QuartetTable } from "../table/table";

/** Quartets that expect the same factors, with the sums of the logarithms of what they observe. */
export interface QuartetClass {
  count: number;
  expected: number[];
  logSums: number[];
}

const LOG_ALPHA_RANGE = [0, Math.log(1e6)];
const GRID_POINTS = 15;
/** What phylolm takes a factor of 0 for: that of an edge of 30 coalescent units. */
const LEAST_FACTOR = Math.exp(-30) / 3;
/** Expected factors that are closer than this differ by rounding. */
const TIE = 1e-12;

/** The logarithms of the factors. A 0 has none, and counts as half a gene if the number of genes is known. */
export function logFactors({ factors, genes }: QuartetTable): Float64Array {
  return factors.map((factor, i) => Math.log(factor || 0.5 / genes[Math.floor(i / 3)] || LEAST_FACTOR));
}

const shapeRaise = (alpha: number, expected: ArrayLike<number>): number =>
  Math.max(0, 1 - alpha * Math.min(expected[0], expected[1], expected[2]));

/** Σ ln Γ(Σ aᵢ) − Σ ln Γ(aᵢ) + Σ (aᵢ − 1)·ln xᵢ over the quartets of the class. */
export function classLogDensity({ count, expected, logSums }: QuartetClass, alpha: number): number {
  const raise = shapeRaise(alpha, expected);
  let density = count * logGamma(alpha + 3 * raise);
  for (let i = 0; i < 3; i++) {
    const shape = alpha * expected[i] + raise;
    density += (shape - 1) * logSums[i] - count * logGamma(shape);
  }
  return density;
}

export function classesOf(expected: Float64Array, logs: Float64Array): QuartetClass[] {
  const classes = new Map<number, Map<number, QuartetClass>>();
  for (let at = 0; at < expected.length; at += 3) {
    const order = [at, at + 1, at + 2].sort((i, j) => expected[j] - expected[i]);
    const sorted = order.map((i) => expected[i]);
    const byLeast = classes.get(sorted[0]) ?? new Map<number, QuartetClass>();
    const found = byLeast.get(sorted[2]) ?? { count: 0, expected: sorted, logSums: [0, 0, 0] };
    classes.set(sorted[0], byLeast.set(sorted[2], found));
    found.count++;
    for (let i = 0; i < 3; i++) found.logSums[i] += logs[order[i]];
  }
  return [...classes.values()].flatMap((byLeast) => [...byLeast.values()]);
}

/** The α of the highest pseudo-likelihood. The raised shapes can leave several peaks, so a grid comes first. */
export function fitConcentration(classes: readonly QuartetClass[]): { alpha: number; logPseudoLikelihood: number } {
  const objective = (logAlpha: number) => {
    const alpha = Math.exp(logAlpha);
    return classes.reduce((sum, quartets) => sum + classLogDensity(quartets, alpha), 0);
  };
  const [least, most] = LOG_ALPHA_RANGE;
  const step = (most - least) / (GRID_POINTS - 1);
  const values = Array.from({ length: GRID_POINTS }, (_, point) => objective(least + point * step));
  const peak = least + step * values.indexOf(Math.max(...values));
  const { x, value } = maximizeBetween(objective, Math.max(peak - step, least), Math.min(peak + step, most), 1e-8);
  return { alpha: Math.exp(x), logPseudoLikelihood: value };
}

/**
 * How unusual a quartet is. One factor, whose distribution is a Beta, is tested on both sides: that with the largest
 * expectation, or the least if the two largest tie. If all three tie, the largest observed one is tested from above,
 * and the result is tripled for the choice.
 */
export function outlierP(observed: Float64Array, expected: Float64Array, alpha: number): number {
  const [first, second, third] = [0, 1, 2].sort((i, j) => expected[j] - expected[i]);
  const tested = expected[first] - expected[second] > TIE ? first : third;
  const mean = expected[tested];
  const raise = shapeRaise(alpha, expected);
  const tail = (x: number, upper: boolean) =>
    regularizedBeta(Math.min(Math.max(x, 0), 1), alpha * mean + raise, alpha * (1 - mean) + 2 * raise, { upper });
  if (expected[first] - expected[third] <= TIE) return Math.min(1, 3 * tail(Math.max(...observed), true));
  const deviation = Math.abs(observed[tested] - mean);
  return Math.min(1, tail(mean - deviation, false) + tail(mean + deviation, true));
}
