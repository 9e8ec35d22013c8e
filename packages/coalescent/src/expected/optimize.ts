// The lengths and γs of least pseudo-deviance on a fixed network of any level. The search runs in u = e^(−t/2) and in
// w with γ = w² / Σ w². A small probability is a multiple of u² or w², so the curvature stays even near the bounds.
import { createRandom, minimize } from "@phylo/numeric";
import { inheritances } from "@phylo/tree";
import type { CompiledNetwork, EdgeValues } from "./compile";

/** In coalescent units. Along such an edge, one gene in 700 million would disagree. */
export const LONGEST = 20;
const USUAL_LENGTH = 0.5;
const LEAST_WEIGHT = 1e-6;
/** A network's score can have several minima, as one for each parent that may be the major one. */
const RANDOM_STARTS = 6;

export function optimizeValues(compiled: CompiledNetwork): EdgeValues {
  const { network, lineages } = compiled;
  const { edgeChild } = network;
  const timed = [...edgeChild.keys()].filter((edge) => lineages.needsLength[edge]);
  const shared = [...edgeChild.keys()].filter((edge) => lineages.needsGamma[edge]);
  const values = { length: network.length.slice(), inheritance: inheritances(network) };
  const totals = new Float64Array(network.nodeCount);

  function place(x: Float64Array): void {
    for (const [i, edge] of timed.entries()) values.length[edge] = Math.min(2 * Math.log(1 / x[i]), LONGEST);
    const w = x.subarray(timed.length);
    totals.fill(0);
    for (const [i, edge] of shared.entries()) totals[edgeChild[edge]] += w[i] ** 2;
    for (const [i, edge] of shared.entries()) values.inheritance[edge] = w[i] ** 2 / totals[edgeChild[edge]];
  }

  function objective(x: Float64Array, slope: Float64Array): number {
    place(x);
    const { score, gradient } = compiled.scoreWithGradient(values);
    for (const [i, edge] of timed.entries()) slope[i] = (-2 * gradient.length[edge]) / x[i];
    for (const [i, edge] of shared.entries()) {
      const at = timed.length + i;
      slope[at] = (2 * x[at] * gradient.inheritance[edge]) / totals[edgeChild[edge]];
    }
    return score;
  }

  const point = (length: (edge: number) => number, gamma: (edge: number) => number) =>
    Float64Array.from([
      ...timed.map((edge) => Math.exp(-Math.min(length(edge), LONGEST) / 2)),
      ...shared.map((edge) => Math.max(Math.sqrt(gamma(edge)), LEAST_WEIGHT)),
    ]);
  const random = createRandom(1);
  const starts = [
    point(
      (edge) => (values.length[edge] >= 0 ? values.length[edge] : USUAL_LENGTH),
      (edge) => values.inheritance[edge],
    ),
    ...Array.from({ length: shared.length > 0 ? RANDOM_STARTS : 1 }, () =>
      point(
        () => USUAL_LENGTH * random.exponential(),
        () => random.uniform(),
      ),
    ),
  ];
  const bounds = {
    lower: point(
      () => LONGEST,
      () => 0,
    ),
    upper: starts[0].map(() => 1),
  };
  const results = starts.map((start) => minimize(objective, start, { ...bounds, firstStep: 0.1, maxIterations: 5000 }));
  // Among equal scores the first stays, which is the nearest to what was given.
  const best = results.reduce((kept, result) => (result.value < kept.value - 1e-7 ? result : kept));
  // The slope in u vanishes towards the bound, so an edge that should be endless stops anywhere short of it.
  for (const i of timed.keys()) {
    const endless = best.x.map((value, at) => (at === i ? bounds.lower[i] : value));
    if (best.x[i] < 0.01 && objective(endless, best.gradient) <= best.value + 1e-9) best.x = endless;
  }
  place(best.x);
  return values;
}
