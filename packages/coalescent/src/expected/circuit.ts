// Probabilities as an arithmetic circuit, with reverse-mode derivatives. A gate is
//   value = weight₁ · first + weight₂ · second
// over earlier gates, and lies in `gates` as four indices: weight₁, first, weight₂, second. Equal gates are one gate,
// so quartets that the network treats alike share all their arithmetic.
import { KeyIndex } from "../key-index";

/** The gates that hold constants. */
export const NEVER = 0;
export const ALWAYS = 1;
export const ONE_THIRD = 2;
const CONSTANTS = [0, 1, 1 / 3];

export class Circuit {
  private readonly gates = new KeyIndex();

  constructor() {
    for (const constant of CONSTANTS.keys()) this.gates.index(-1, constant, -1, constant);
  }

  get size(): number {
    return this.gates.size;
  }

  gate(firstWeight: number, first: number, secondWeight: number, second: number): number {
    return this.gates.index(firstWeight, first, secondWeight, second);
  }

  /** The value of every gate. */
  evaluate(weights: Float64Array, values = new Float64Array(this.size)): Float64Array<ArrayBuffer> {
    const { keys, size } = this.gates;
    values.set(CONSTANTS);
    for (let gate = CONSTANTS.length, at = 4 * gate; gate < size; gate++, at += 4) {
      values[gate] = weights[keys[at]] * values[keys[at + 1]] + weights[keys[at + 2]] * values[keys[at + 3]];
    }
    return values;
  }

  /** From a function's derivatives in the gates, which are overwritten, to those in the weights. */
  differentiate(weights: Float64Array, values: Float64Array, byGate: Float64Array): Float64Array {
    const { keys, size } = this.gates;
    const byWeight = new Float64Array(weights.length);
    for (let gate = size - 1; gate >= CONSTANTS.length; gate--) {
      for (let at = 4 * gate; at < 4 * gate + 4; at += 2) {
        const weight = keys[at];
        const input = keys[at + 1];
        byWeight[weight] += byGate[gate] * values[input];
        byGate[input] += byGate[gate] * weights[weight];
      }
    }
    return byWeight;
  }
}
