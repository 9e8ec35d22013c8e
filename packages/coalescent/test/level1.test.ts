import { parseNewick } from "@phylo/io";
import { createRandom } from "@phylo/numeric";
import { networkLevel } from "@phylo/tree";
import { describe, expect, it } from "vitest";
import { sampleQuartets, scoreNetwork } from "../src";
import { BlobTree } from "../src/level1/blobs";
import { fromPhylogeny, toPhylogeny } from "../src/level1/convert";
import { Deviance } from "../src/level1/deviance";
import { readParameters } from "../src/level1/fit";
import { movesAt, shaken } from "../src/search/moves";
import { Scorer } from "../src/search/scorer";
import { exactTable, randomLevel1, randomTable } from "./cases";

const seeds = Array.from({ length: Number(process.env.PHYLO_FUZZ_RUNS ?? 16) }, (_, seed) => seed);
const names = (count) => Array.from({ length: count }, (_, i) => `t${i}`);

function scored(table, blobs, known?) {
  const deviance = new Deviance(table);
  deviance.lay(blobs, known?.classes);
  return { deviance, score: deviance.score(readParameters(blobs)) };
}

describe("level-1 networks", () => {
  it.each(seeds)("score as the general computation does, anew and after a move (seed %i)", (seed) => {
    const random = createRandom(seed);
    const full = randomTable(random, names(5 + (seed % 8)));
    const table = seed % 3 === 2 && full.taxa.length > 7 ? sampleQuartets(full, { count: 50, seed }) : full;
    const blobs = randomLevel1(random, table.taxa.length, seed % 4);
    const { deviance, score } = scored(table, blobs);
    expect(score).toBeCloseTo(scoreNetwork(toPhylogeny(blobs, table.taxa), table).score, 7);
    for (const moves of [1, 1, 1, 2, 10]) {
      const moved = shaken(blobs, moves, random);
      const network = toPhylogeny(moved, table.taxa);
      expect(networkLevel(network)).toBeLessThanOrEqual(1);
      expect(scored(table, moved, deviance).score).toBeCloseTo(scoreNetwork(network, table).score, 7);
      expect(fromPhylogeny(network, table.taxa).key()).toBe(moved.key());
    }
  });

  it("score alike with more taxa than a word has bits", () => {
    const random = createRandom(1);
    const table = sampleQuartets(randomTable(random, names(35)), { count: 3000 });
    const blobs = randomLevel1(random, 35, 3);
    const moved = shaken(blobs, 3, random);
    const { score } = scored(table, moved, scored(table, blobs).deviance);
    expect(score).toBeCloseTo(scoreNetwork(toPhylogeny(moved, table.taxa), table).score, 6);
  });

  it.each(seeds)("have the gradient and, at a perfect fit, the curvature of finite differences (seed %i)", (seed) => {
    const random = createRandom(seed);
    const blobs = randomLevel1(random, 9, 1 + (seed % 3));
    const table = exactTable(toPhylogeny(blobs, names(9)));
    const { deviance } = scored(table, blobs);
    const truth = readParameters(blobs);
    const direction = truth.map(() => random.normal());
    const along = (from, step) => deviance.score(from.map((value, i) => value * (1 + step * direction[i])));
    const elsewhere = truth.map((value) => value * (0.6 + 0.3 * random.uniform()));
    along(elsewhere, 0);
    deviance.linearize();
    const slope = direction.reduce((sum, d, i) => sum + d * deviance.gradient[i], 0);
    expect((along(elsewhere, 1e-5) - along(elsewhere, -1e-5)) / 2e-5 / slope).toBeCloseTo(1, 4);
    along(truth, 0);
    deviance.linearize();
    const curvature = direction.reduce(
      (sum, d, i) => sum + direction.reduce((row, e, j) => row + d * e * deviance.information[i * truth.length + j], 0),
      0,
    );
    expect((along(truth, 1e-3) + along(truth, -1e-3)) / 1e-6 / curvature).toBeCloseTo(1, 3);
  });

  it.each(seeds)("are fitted as well as by the general optimiser (seed %i)", (seed) => {
    const random = createRandom(seed);
    const truth = randomLevel1(random, 7, 2);
    const table = exactTable(toPhylogeny(truth, names(7)));
    const blobs = shaken(truth, seed % 3, random);
    const { score, blobs: fitted } = new Scorer(table).polish(blobs);
    const network = toPhylogeny(fitted, table.taxa);
    expect(score).toBeCloseTo(scoreNetwork(network, table).score, 6);
    expect(score).toBeLessThan(scoreNetwork(network, table, { optimize: true }).score + 0.01);
  });

  it("with one hybrid among five taxa are all reached by moves, and told apart by their keys", () => {
    const random = createRandom(1);
    const reached = new Map([randomLevel1(random, 5, 1)].map((blobs) => [blobs.key(), blobs]));
    for (const blobs of reached.values()) {
      for (let blob = 0; blob < blobs.blobCount; blob++) {
        for (const moved of Array.from(movesAt(blobs, blob, 3, random), BlobTree.of)) {
          if (moved && !reached.has(moved.key())) reached.set(moved.key(), moved);
        }
      }
    }
    // Cycles of five: 12 orders × 5. Of four: 10 cherries × 3 orders × 4. Of three: 15 trees × 3 nodes × 3.
    expect(reached.size).toBe(60 + 120 + 135);
  });

  it("are refused at a higher level", () => {
    const network = parseNewick("((a,(b)#H1),((#H1,(c)#H2),(#H2,d)));");
    expect(() => fromPhylogeny(network, network.tipLabels())).toThrow(/not of level 1/);
  });
});
