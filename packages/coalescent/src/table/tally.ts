// Packs rows by their quartet of species.
import type { QuartetRow, QuartetTable } from "./table";

/** A quartet's sums: three factors, their lower and upper ends, the weight of its rows and their genes. */
const WIDTH = 11;
const WEIGHT = 9;
const GENES = 10;

export class Names {
  readonly list: string[] = [];
  private readonly indices = new Map<string, number>();

  index(name: string): number {
    if (!this.indices.has(name)) this.indices.set(name, this.list.push(name) - 1);
    return this.indices.get(name) as number;
  }
}

export const keyOf = (members: number[]): string => String.fromCharCode(...[...members].sort((a, b) => a - b));

/** The factors of the topologies that pair the least of the members with each other one, in ascending order. */
export function inAscendingOrder(members: number[], factors: QuartetRow["factors"]): QuartetRow["factors"] {
  const [first, ...others] = [0, 1, 2, 3].sort((i, j) => members[i] - members[j]);
  // Places i and j, from 0, are paired in the topology (i XOR j) − 1.
  return others.map((other) => factors[(first ^ other) - 1]);
}

/** Sums the rows of each quartet of species, with its taxa in ascending order. */
export class Tally {
  readonly species = new Names();
  readonly members: number[] = [];
  readonly sums: number[] = [];
  private readonly rows = new Map<string, number>();

  add(names: string[], { factors, genes = Number.NaN }: QuartetRow): void {
    const members = names.map((name) => this.species.index(name));
    const key = keyOf(members);
    if (!this.rows.has(key)) {
      this.rows.set(key, this.sums.length);
      this.members.push(...[...members].sort((a, b) => a - b));
      for (let i = 0; i < WIDTH; i++) this.sums.push(0);
    }
    const at = this.rows.get(key) as number;
    const weight = genes > 0 ? genes : 1;
    const total = this.sums[at + WEIGHT] + weight;
    // A running mean, which leaves a single row as it was.
    const blend = (slot: number, value = Number.NaN) => {
      this.sums[at + slot] += (weight / total) * (value - this.sums[at + slot]);
    };
    for (const [topology, { mean, lower, upper }] of inAscendingOrder(members, factors).entries()) {
      blend(topology, mean);
      blend(3 + topology, lower);
      blend(6 + topology, upper);
    }
    this.sums[at + WEIGHT] = total;
    // The individuals of a species share their genes.
    this.sums[at + GENES] = Math.max(this.sums[at + GENES], genes);
  }

  table(): QuartetTable {
    const count = this.members.length / 4;
    const column = (first: number, width: number) =>
      new Float64Array(width * count).map((_, i) => this.sums[WIDTH * Math.floor(i / width) + first + (i % width)]);
    const intervals = { lower: column(3, 3), upper: column(6, 3) };
    return {
      taxa: this.species.list,
      quartets: Int32Array.from(this.members),
      factors: column(0, 3),
      intervals: intervals.lower.every((lower, i) => lower <= intervals.upper[i]) ? intervals : undefined,
      genes: column(GENES, 1),
    };
  }
}
