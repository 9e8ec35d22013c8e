import { factorLdl, solveLdl } from "@phylo/numeric";

/** Σ coefficient · x, by variable. */
export type Form = ReadonlyMap<number, number>;

/** ½·xᵀ·H·x − bᵀ·x, for a symmetric H that is diagonal but for a few variables. */
export class Quadratic {
  constructor(
    readonly size: number,
    readonly linear = new Float64Array(size),
    readonly diagonal = new Float64Array(size),
    /** By variable: the other entries of its row of H. */
    readonly coupled = new Map<number, Map<number, number>>(),
  ) {}

  copy(): Quadratic {
    const coupled = new Map(Array.from(this.coupled, ([variable, row]) => [variable, new Map(row)]));
    return new Quadratic(this.size, this.linear.slice(), this.diagonal.slice(), coupled);
  }

  /** Adds ½·weight·(form − target)², but for a constant. */
  addSquare(form: Form, target: number, weight: number): void {
    for (const [i, first] of form) {
      this.linear[i] += weight * first * target;
      this.diagonal[i] += weight * first * first;
      if (form.size === 1) continue;
      const row = this.coupled.get(i) ?? new Map<number, number>();
      this.coupled.set(i, row);
      for (const [j, second] of form) if (j !== i) row.set(j, (row.get(j) ?? 0) + weight * first * second);
    }
  }

  /** H·x */
  times(x: Float64Array): Float64Array {
    const product = x.map((value, i) => this.diagonal[i] * value);
    for (const [i, row] of this.coupled) for (const [j, entry] of row) product[i] += entry * x[j];
    return product;
  }

  /**
   * Merges the variables of each block into one, and factors that H. A block goes by one of its variables, and those
   * of block -1 stay at 0. The result solves H·step = force, with no step in a direction in which H is singular.
   */
  solver(blockOf: Int32Array): (force: Float64Array) => Float64Array {
    const slots = new Map<number, number>();
    for (const i of this.coupled.keys()) {
      if (blockOf[i] >= 0 && !slots.has(blockOf[i])) slots.set(blockOf[i], slots.size);
    }
    const order = slots.size;
    const slotOf = blockOf.map((block) => slots.get(block) ?? -1);
    const dense = new Float64Array(order * order);
    const curvature = new Float64Array(this.size);
    for (let i = 0; i < this.size; i++) if (blockOf[i] >= 0) curvature[blockOf[i]] += this.diagonal[i];
    for (const [block, slot] of slots) dense[slot * order + slot] = curvature[block];
    for (const [i, row] of this.coupled) {
      if (slotOf[i] < 0) continue;
      for (const [j, entry] of row) if (slotOf[j] >= 0) dense[slotOf[i] * order + slotOf[j]] += entry;
    }
    if (factorLdl(dense, order) < 0) throw new RangeError("A sum of squares lost its convexity to rounding.");
    return (force) => {
      const merged = new Float64Array(this.size);
      for (let i = 0; i < this.size; i++) if (blockOf[i] >= 0) merged[blockOf[i]] += force[i];
      const solution = Float64Array.from(slots.keys(), (block) => merged[block]);
      solveLdl(dense, order, solution);
      return force.map((_, i) => {
        if (slotOf[i] >= 0) return solution[slotOf[i]];
        return curvature[blockOf[i]] > 0 ? merged[blockOf[i]] / curvature[blockOf[i]] : 0;
      });
    };
  }
}
