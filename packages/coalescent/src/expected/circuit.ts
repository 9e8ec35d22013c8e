// Probabilities as an arithmetic circuit, with reverse-mode derivatives. A gate is
//   value = weight₁ · first + weight₂ · second
// over earlier gates, and lies in `gates` as four indices: weight₁, first, weight₂, second. Equal gates are one gate,
// so quartets that the network treats alike share all their arithmetic.
import { CoalescentError } from "../errors";

/** The gates that hold constants. */
export const NEVER = 0;
export const ALWAYS = 1;
export const ONE_THIRD = 2;
const CONSTANTS = [0, 1, 1 / 3];

const MOST_ENTRIES = 2 ** 25;

/** Numbers the distinct keys of four integers in the order of their coming, by open addressing. */
export class KeyIndex {
  keys = new Int32Array(4 * 64);
  size = 0;
  /** A key's number plus 1, or 0 in an empty slot. */
  private slots = new Int32Array(128);

  /** The key's number, which is the old `size` if the key is new. */
  index(a: number, b: number, c: number, d: number): number {
    const slot = this.slotOf(a, b, c, d);
    if (this.slots[slot] > 0) return this.slots[slot] - 1;
    const at = 4 * this.size;
    this.keys[at] = a;
    this.keys[at + 1] = b;
    this.keys[at + 2] = c;
    this.keys[at + 3] = d;
    this.slots[slot] = ++this.size;
    if (4 * this.size === this.keys.length) this.grow();
    return this.size - 1;
  }

  private slotOf(a: number, b: number, c: number, d: number): number {
    const { keys, slots } = this;
    const hash =
      Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b) + Math.imul(c, 0xc2b2ae35) + Math.imul(d, 0x27d4eb2f);
    const mask = slots.length - 1;
    let slot = (hash ^ (hash >>> 15)) & mask;
    for (; slots[slot] > 0; slot = (slot + 1) & mask) {
      const at = 4 * (slots[slot] - 1);
      if (keys[at] === a && keys[at + 1] === b && keys[at + 2] === c && keys[at + 3] === d) break;
    }
    return slot;
  }

  private grow(): void {
    if (this.size >= MOST_ENTRIES) {
      throw new CoalescentError(
        "Lineages have too many ways through this network to fit in memory. Use fewer taxa, or a sample of the quartets.",
      );
    }
    const keys = new Int32Array(2 * this.keys.length);
    keys.set(this.keys);
    this.keys = keys;
    this.slots = new Int32Array(2 * this.slots.length);
    for (let entry = 0, at = 0; entry < this.size; entry++, at += 4) {
      this.slots[this.slotOf(keys[at], keys[at + 1], keys[at + 2], keys[at + 3])] = entry + 1;
    }
  }
}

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
