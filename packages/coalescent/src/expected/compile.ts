import type { Phylogeny } from "@phylo/tree";
import { CoalescentError } from "../errors";
import { distinctTipLabels } from "../table/match";
import { type QuartetTable, quartetCount, saturatedLogLikelihood } from "../table/table";
import { apartAt, gammaAt, LineageCircuit, mergedAt } from "./lineages";

/** SNaQ's score counts each quartet as if it had this many genes. */
export const SCORE_SCALE = 100;

/** A number for each edge's length and γ. */
export interface EdgeValues {
  length: Float64Array;
  inheritance: Float64Array;
}

/** Σ 100 · observed · ln(observed / expected), from `start` up to `end`. */
export function pseudoDeviance(
  observed: Float64Array,
  expected: Float64Array,
  start = 0,
  end = observed.length,
): number {
  let sum = 0;
  for (let i = start; i < end; i++) if (observed[i] > 0) sum += observed[i] * Math.log(observed[i] / expected[i]);
  return SCORE_SCALE * sum;
}

/** A network's topology laid out for a table's quartets, to be evaluated at many lengths and γs. */
export class CompiledNetwork {
  readonly lineages: LineageCircuit;
  /** The gate of each factor of the table. */
  readonly gates: Int32Array;
  /** By gate: the sum of the observed factors that it predicts. */
  private readonly observed: Float64Array;
  private readonly saturated: number;

  constructor(
    readonly network: Phylogeny,
    table: QuartetTable,
  ) {
    distinctTipLabels(network);
    const tipOf = new Map(Array.from(network.tips, (tip) => [network.labels[tip], tip]));
    const tips = table.taxa.map((taxon) => {
      const tip = tipOf.get(taxon);
      if (tip === undefined) throw new CoalescentError(`The network has no tip "${taxon}". Check the spelling.`);
      return tip;
    });
    this.lineages = new LineageCircuit(network);
    this.gates = new Int32Array(table.factors.length);
    const { quartets, factors } = table;
    for (let row = 0; row < quartetCount(table); row++) {
      const a = tips[quartets[4 * row]];
      const b = tips[quartets[4 * row + 1]];
      const c = tips[quartets[4 * row + 2]];
      const d = tips[quartets[4 * row + 3]];
      this.gates[3 * row] = this.lineages.topology(a, b, c, d);
      this.gates[3 * row + 1] = this.lineages.topology(a, c, b, d);
      this.gates[3 * row + 2] = this.lineages.topology(a, d, b, c);
    }
    this.observed = new Float64Array(this.lineages.circuit.size);
    for (let i = 0; i < factors.length; i++) this.observed[this.gates[i]] += factors[i];
    this.saturated = saturatedLogLikelihood(table);
  }

  /** Three for each quartet of the table. */
  expected(values: EdgeValues): Float64Array {
    const probabilities = this.lineages.circuit.evaluate(this.weights(values));
    return new Float64Array(this.gates.length).map((_, i) => probabilities[this.gates[i]]);
  }

  /** The score and its gradient, which takes the γs above a hybrid to be rescaled to a sum of 1. */
  scoreWithGradient(values: EdgeValues): { score: number; gradient: EdgeValues } {
    const { circuit } = this.lineages;
    const { observed } = this;
    const weights = this.weights(values);
    const probabilities = circuit.evaluate(weights);
    const byGate = new Float64Array(circuit.size);
    let logLikelihood = 0;
    for (let gate = 0; gate < byGate.length; gate++) {
      if (observed[gate] === 0) continue;
      logLikelihood += observed[gate] * Math.log(probabilities[gate]);
      byGate[gate] = (-SCORE_SCALE * observed[gate]) / probabilities[gate];
    }
    const byWeight = circuit.differentiate(weights, probabilities, byGate);
    const { edgeChild, nodeCount } = this.network;
    const { needsGamma } = this.lineages;
    const meanByGamma = new Float64Array(nodeCount);
    for (const [edge, gamma] of values.inheritance.entries())
      meanByGamma[edgeChild[edge]] += gamma * byWeight[gammaAt(edge)];
    const gradient = {
      // d e^−t / dt = −e^−t
      length: values.length.map(
        (_, edge) => weights[apartAt(edge)] * (byWeight[mergedAt(edge)] - byWeight[apartAt(edge)]),
      ),
      inheritance: values.length.map((_, edge) =>
        needsGamma[edge] ? byWeight[gammaAt(edge)] - meanByGamma[edgeChild[edge]] : 0,
      ),
    };
    return { score: SCORE_SCALE * (this.saturated - logLikelihood), gradient };
  }

  weights({ length, inheritance }: EdgeValues): Float64Array {
    const weights = new Float64Array(3 * length.length);
    for (let edge = 0; edge < length.length; edge++) {
      const time = this.lineages.needsLength[edge] ? length[edge] : 0;
      weights[apartAt(edge)] = Math.exp(-time);
      weights[mergedAt(edge)] = -Math.expm1(-time);
      weights[gammaAt(edge)] = inheritance[edge];
    }
    return weights;
  }
}
