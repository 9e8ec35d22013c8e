// Which lengths and γs of a fitted network the factors do not fix. Those are the ones with no finite variance in the
// inverse of the Fisher information, taken in x = e^−t and γ, both of which run from 0 to 1.
import { factorLdl, solveLdl } from "@phylo/numeric";
import { majorEdges, type Phylogeny, tipsBelow } from "@phylo/tree";
import { type CompiledNetwork, type EdgeValues, SCORE_SCALE } from "./expected/compile";
import { apartAt, gammaAt, mergedAt } from "./expected/lineages";
import { LONGEST } from "./expected/optimize";

/** A value that the factors cannot fix. Edges above a single taxon, whose lengths they never fix, are not listed. */
export interface UnidentifiedValue {
  edge: number;
  /**
   * Other values of a "length" or a "gamma" fit as well, if the rest change with them. Along an "endless" edge no gene
   * disagrees, so it is only known to be long.
   */
  kind: "length" | "gamma" | "endless";
}

/** A parameter, as the weight that rises with it and the one that falls. */
type Direction = UnidentifiedValue & { rises: number; falls: number };

/** At this variance, a parameter can cross its whole range while the score changes by 0.005. */
const MOST_VARIANCE = 100;
/** Of a parameter's information: what is added to make the inverse exist, and what the others must leave of it. */
const RIDGE = 1e-12;
const LEAST_SHARE = 1e-8;
/** An e^−t that is less than one gene in 20,000. */
const ENDLESS = LONGEST / 2;

function directionsOf({ network, lineages }: CompiledNetwork): Direction[] {
  const major = majorEdges(network);
  const [first, second, third] = network.root.childEdges;
  // The two edges at a root act as one, so one of them stands for both.
  const isHalf = (edge: number) => !third && edge === second?.id && lineages.needsLength[first.id];
  const directions: Direction[] = [];
  for (let edge = 1; edge <= network.edgeCount; edge++) {
    const isTimed = lineages.needsLength[edge] || (network.length[edge] >= 0 && cladeHasSeveral(network, edge));
    if (isTimed && !isHalf(edge))
      directions.push({ edge, kind: "length", rises: apartAt(edge), falls: mergedAt(edge) });
    const majorEdge = major[network.edgeChild[edge]];
    if (majorEdge !== edge) directions.push({ edge, kind: "gamma", rises: gammaAt(edge), falls: gammaAt(majorEdge) });
  }
  return directions;
}

/** Whether the edge has several taxa below it, and is not part of the edge to a lone outgroup. */
function cladeHasSeveral(network: Phylogeny, edge: number): boolean {
  const tips = tipsBelow(network, network.edgeChild[edge]).length;
  return tips > 1 && tips < network.tipCount - 1;
}

function fisherInformation(compiled: CompiledNetwork, values: EdgeValues, directions: Direction[]): Float64Array {
  const { circuit } = compiled.lineages;
  const weights = compiled.weights(values);
  const probabilities = circuit.evaluate(weights);
  const uses = new Int32Array(circuit.size);
  for (const gate of compiled.gates) uses[gate]++;
  /** By gate: pairs of a direction and the slope in it. */
  const slopes: [number, number][][] = Array.from(uses, () => []);
  for (const [index, { rises, falls }] of directions.entries()) {
    const shifted = (step: number) =>
      circuit.evaluate(weights.map((weight, at) => weight + step * (Number(at === rises) - Number(at === falls))));
    // A factor is at most quartic in a γ, and linear in an x.
    const [above, below] = [shifted(1e-5), shifted(-1e-5)];
    for (let gate = 0; gate < uses.length; gate++) {
      if (uses[gate] > 0 && above[gate] !== below[gate]) slopes[gate].push([index, (above[gate] - below[gate]) / 2e-5]);
    }
  }
  const size = directions.length;
  const information = new Float64Array(size * size);
  for (const [gate, row] of slopes.entries()) {
    // A floor on the factor keeps what rounding does to an endless edge from passing for information.
    const weight = (SCORE_SCALE * uses[gate]) / (probabilities[gate] + 1e-4);
    for (const [i, slopeI] of row) for (const [j, slopeJ] of row) information[i * size + j] += weight * slopeI * slopeJ;
  }
  return information;
}

export function unidentifiedValues(compiled: CompiledNetwork, values: EdgeValues): UnidentifiedValue[] {
  const directions = directionsOf(compiled);
  const size = directions.length;
  const information = fisherInformation(compiled, values, directions);
  const alone = directions.map((_, i) => information[i * size + i]);
  for (let i = 0; i < size; i++) information[i * size + i] += RIDGE * alone[i] + 1e-4 / MOST_VARIANCE;
  factorLdl(information, size);
  return directions.flatMap(({ edge, kind }, i): UnidentifiedValue[] => {
    const column = new Float64Array(size);
    column[i] = 1;
    solveLdl(information, size, column);
    if (column[i] > MOST_VARIANCE || column[i] * alone[i] * LEAST_SHARE > 1) return [{ edge, kind }];
    return kind === "length" && values.length[edge] >= ENDLESS ? [{ edge, kind: "endless" }] : [];
  });
}
