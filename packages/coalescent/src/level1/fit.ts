// The lengths and γs of a level-1 network by Fisher scoring, damped as by Levenberg and Marquardt, within bounds.
// The factors are linear in each x = e^−t, so a step in x is all but exact, and tells early when a network cannot win.
// A step d is relative: a parameter θ becomes θ (1 + d).
import { dot, factorLdl, solveLdl } from "@phylo/numeric";
import { LONGEST } from "../expected/optimize";
import type { BlobTree } from "./blobs";
import type { Deviance } from "./deviance";

export interface FitOptions {
  /** Stop when a step promises less than this. */
  tolerance: number;
  /** Give up when the score is out of reach of this one. */
  bar?: number;
}

export interface Fit {
  /** After giving up, a hopeful guess at the score. */
  score: number;
  gaveUp: boolean;
}

const LEAST_APART = Math.exp(-LONGEST);
const LEAST_GAMMA = 1e-6;
/** A hybrid whose γ starts nearer to 0 has no slope to follow. */
const LEAST_START_GAMMA = 0.01;
/** One step may take a probability down to this share of itself. */
const STEEPEST_FALL = 0.02;
/** A fit can gain more than its next step promises. It gains twice that where no gene disagrees. */
const HOPE = 3;
const LEAST_DAMPING = 1e-9;
const MOST_DAMPING = 1e6;
const MOST_STEPS = 300;

/** The end in the graph that holds each parameter. That of a γ is given as its complement, ~end. */
function parameterEnds(blobs: BlobTree): number[] {
  const ends = new Array<number>(blobs.blobCount).fill(0);
  for (const [port, beyond] of blobs.across.entries()) if (beyond > blobs.blobOf[port]) ends[beyond] = blobs.exit[port];
  for (const port of blobs.hybridPorts) {
    ends.push(...blobs.onward.slice(port, port + blobs.portCount(blobs.blobOf[port])), ~blobs.onward[port]);
  }
  return ends;
}

/** The graph's values in the order of the terms. */
export function readParameters(blobs: BlobTree, leastGamma = 0): Float64Array {
  const { apart, share } = blobs.graph;
  const ends = parameterEnds(blobs);
  const parameters = new Float64Array(ends.length);
  let cycle = 0;
  for (let i = 0; i < ends.length; i++) {
    if (ends[i] >= 0) parameters[i] = Math.max(apart[ends[i]], LEAST_APART);
    else {
      const [first, last] = blobs.hybridEnds(blobs.hybridPorts[cycle++]);
      parameters[i] = Math.min(Math.max(share[first] / (share[first] + share[last]), leastGamma), 1 - leastGamma);
    }
  }
  return parameters;
}

function writeParameters(blobs: BlobTree, ends: number[], parameters: Float64Array): void {
  const { graph } = blobs;
  let cycle = 0;
  for (let i = 1; i < ends.length; i++) {
    if (ends[i] >= 0) graph.link(ends[i], graph.opposite[ends[i]], parameters[i]);
    else {
      const port = blobs.hybridPorts[cycle++];
      const [first, last] = blobs.hybridEnds(port);
      graph.share[first] = parameters[i];
      graph.share[last] = 1 - parameters[i];
      graph.share[blobs.exit[port]] = 0.5;
    }
  }
}

export class Fitter {
  private matrix = new Float64Array(0);
  private solution = new Float64Array(0);
  /** By parameter: the values that this step may reach, and the step. */
  private lower = new Float64Array(0);
  private upper = new Float64Array(0);
  private step = new Float64Array(0);

  constructor(private readonly deviance: Deviance) {}

  /** Fits the network that the deviance is laid out for, from the values in its graph and into them. */
  fit(blobs: BlobTree, { tolerance, bar = Infinity }: FitOptions): Fit {
    const { deviance } = this;
    const ends = parameterEnds(blobs);
    let parameters = readParameters(blobs, LEAST_START_GAMMA);
    let trial: Float64Array = parameters.slice();
    let score = deviance.score(parameters);
    let damping = 1e-4;
    let lastGain = 0;
    this.makeRoom(ends.length);
    for (let steps = 0; steps < MOST_STEPS && damping < MOST_DAMPING; steps++) {
      deviance.linearize();
      this.setBounds(ends, parameters);
      let promise = this.solve(parameters, damping);
      const hope = score - HOPE * promise - lastGain / 4;
      if (hope > bar && damping < 0.1) return { score: hope, gaveUp: true };
      if (promise < tolerance && damping < 0.1) break;
      for (; damping < MOST_DAMPING; promise = this.solve(parameters, damping)) {
        for (let i = 0; i < ends.length; i++) {
          trial[i] = Math.min(Math.max(parameters[i] * (1 + this.step[i]), this.lower[i]), this.upper[i]);
        }
        lastGain = score - deviance.score(trial);
        if (lastGain > 0.25 * promise) damping = Math.max(damping / 8, LEAST_DAMPING);
        else damping = Math.max(damping * 10, 1e-4);
        if (lastGain > 0) break;
      }
      if (!(lastGain > 0)) break;
      [parameters, trial] = [trial, parameters];
      score -= lastGain;
      if (lastGain < tolerance && promise < 10 * tolerance) break;
    }
    writeParameters(blobs, ends, parameters);
    return { score, gaveUp: false };
  }

  private makeRoom(count: number): void {
    if (this.step.length >= count) return;
    this.matrix = new Float64Array(count * count);
    [this.solution, this.lower, this.upper, this.step] = [0, 0, 0, 0].map(() => new Float64Array(count));
  }

  private setBounds(ends: number[], parameters: Float64Array): void {
    for (let i = 0; i < ends.length; i++) {
      const isGamma = ends[i] < 0;
      this.lower[i] = Math.max(STEEPEST_FALL * parameters[i], isGamma ? LEAST_GAMMA : LEAST_APART);
      this.upper[i] = isGamma ? 1 - Math.max(STEEPEST_FALL * (1 - parameters[i]), LEAST_GAMMA) : 1;
    }
  }

  /**
   * The step that minimises g·d + d·I·d / 2, by an active set: it goes towards the solution until a parameter meets a
   * bound, holds that there, and solves again. Gives what the step promises to gain.
   */
  private solve(parameters: Float64Array, damping: number): number {
    const { gradient, information } = this.deviance;
    const { lower, upper, step, matrix, solution } = this;
    const count = parameters.length;
    const free: number[] = [];
    for (let i = 0; i < count; i++) {
      step[i] = 0;
      const isHeld = gradient[i] > 0 ? parameters[i] <= lower[i] : parameters[i] >= upper[i];
      if (!isHeld && information[i * count + i] > 0) free.push(i);
    }
    while (free.length > 0) {
      const size = free.length;
      for (let row = 0; row < size; row++) {
        const line = free[row] * count;
        for (let column = 0; column <= row; column++) matrix[row * size + column] = information[line + free[column]];
        // The second part holds back a parameter that the data hardly see, by its absolute change.
        const ridge = damping * (information[line + free[row]] + parameters[free[row]] ** 2);
        matrix[row * size + row] += ridge;
        solution[row] = -gradient[free[row]] - dot(information, line, step, 0, count) - ridge * step[free[row]];
      }
      if (factorLdl(matrix, size) < 0) break;
      solveLdl(matrix, size, solution);
      let reach = 1;
      let blocked = -1;
      for (let row = 0; row < size; row++) {
        const i = free[row];
        const room = ((solution[row] > 0 ? upper[i] : lower[i]) / parameters[i] - 1 - step[i]) / solution[row];
        if (solution[row] !== 0 && room < reach) [reach, blocked] = [Math.max(room, 0), row];
      }
      for (let row = 0; row < size; row++) step[free[row]] += reach * solution[row];
      if (blocked < 0) break;
      free.splice(blocked, 1);
    }
    let promise = 0;
    for (let i = 0; i < count; i++)
      promise -= step[i] * (gradient[i] + 0.5 * dot(information, i * count, step, 0, count));
    return promise;
  }
}
