import { formatNewick, parseNewick } from "@phylo/io";
import { createRandom } from "@phylo/numeric";
import { isUltrametric, networkLevel, nodeDistance, rootByOutgroup } from "@phylo/tree";
import { describe, expect, it } from "vitest";
import { expectedFactors, scoreNetwork, simulateGeneTrees } from "../src";
import {
  anyNetwork,
  countedTable,
  exactTable,
  randomTable,
  reference,
  referenceTable,
  referenceText,
  tableOf,
} from "./cases";

const RUNS = Number(process.env.PHYLO_FUZZ_RUNS ?? 12);
const seeds = Array.from({ length: RUNS }, (_, seed) => seed);

/** Follows every history: each lineage's choice of parents, and each pair that may coalesce first. */
function enumerated(network, four) {
  const factors = [0, 0, 0];
  const pairUp = (group, weight) => {
    const pairs = group.flatMap((i) => group.filter((j) => j > i).map((j) => i ^ j));
    for (const pair of pairs) factors[pair - 1] += weight / pairs.length;
  };
  function follow(at, weight) {
    const node = Math.max(...at);
    if (node === 0) return pairUp([0, 1, 2, 3], weight);
    const here = [0, 1, 2, 3].filter((i) => at[i] === node);
    const edges = network.node(node).parentEdges;
    for (let code = 0; code < edges.length ** here.length; code++) {
      const chosen = here.map((_, i) => edges[Math.floor(code / edges.length ** i) % edges.length]);
      let left = chosen.reduce((product, edge) => product * (edge.inheritance ?? 1), weight);
      for (const edge of edges) {
        const group = here.filter((_, i) => chosen[i] === edge);
        const apart = Math.exp((-edge.length * group.length * (group.length - 1)) / 2);
        pairUp(group, left * (1 - apart));
        left *= apart;
      }
      follow(
        at.map((place, i) => chosen[here.indexOf(i)]?.parent.id ?? place),
        left,
      );
    }
  }
  follow(
    four.map((taxon) => network.id(taxon)),
    1,
  );
  return factors;
}

describe("expected factors", () => {
  it.each(seeds)("equal the sum over all histories (seed %i)", (seed) => {
    const network = anyNetwork(createRandom(seed), 6, seed % 4);
    const table = tableOf(network.tipLabels().sort(), (four) => enumerated(network, four));
    for (const [i, factor] of expectedFactors(network, table).entries())
      expect(factor).toBeCloseTo(table.factors[i], 13);
  });

  it.each([0, 1, 3, 5, 8])("agree with simulated gene trees (%i hybrids)", (hybrids) => {
    const network = anyNetwork(createRandom(hybrids), 5, hybrids);
    if (hybrids > 2) expect(networkLevel(network)).toBeGreaterThan(1);
    const count = 10_000;
    const table = countedTable(simulateGeneTrees(network, { count, seed: hybrids }));
    for (const [i, p] of expectedFactors(network, table).entries()) {
      expect(Math.abs(table.factors[i] - p)).toBeLessThan(4 * Math.sqrt((p * (1 - p)) / count));
    }
  });

  it("do not depend on the root, nor on edges that only one lineage takes", () => {
    const network = parseNewick("(a,b,((c,(d,#H1:::0.3):0.4):0.5,(e,(f)#H1:::0.7):0.2):1);");
    const table = exactTable(network);
    for (const tip of ["a", "c", "d", "e"])
      expect(scoreNetwork(rootByOutgroup(network, tip), table).score).toBeCloseTo(0, 10);
  });

  it("name the length or γ that is missing", () => {
    const table = exactTable(parseNewick("((a,b):1,c,d);"));
    expect(() => expectedFactors(parseNewick("((a,b),c,d);"), table)).toThrow(/ancestor of "a" and "b" has no length/);
    expect(() => expectedFactors(parseNewick("((a,b):-1,c,d);"), table)).toThrow(/has the length -1/);
    expect(() => expectedFactors(parseNewick("((a,(b)#H1):1,(#H1,c):1,d);"), table)).toThrow(/no γ above hybrid "H1"/);
    expect(() => expectedFactors(parseNewick("((a,b):1,c,e);"), table)).toThrow(/no tip "d"/);
  });
});

describe("the score", () => {
  it.each(seeds)("has the gradient of its finite differences (seed %i)", (seed) => {
    const random = createRandom(seed);
    const network = anyNetwork(random, 6, seed % 5);
    const table = randomTable(random, network.tipLabels());
    const { gradient } = scoreNetwork(network, table);
    const slope = (column, direction) => {
      const at = (step) =>
        network.with({ [column]: network[column].map((value, edge) => value + step * direction(edge)) });
      return (scoreNetwork(at(1e-6), table).score - scoreNetwork(at(-1e-6), table).score) / 2e-6;
    };
    for (let edge = 1; edge <= network.edgeCount; edge++) {
      expect(gradient.length[edge]).toBeCloseTo(
        slope("length", (e) => Number(e === edge)),
        4,
      );
      const first = network.edgeChild[edge];
      if (first === edge) continue;
      const moved = slope("inheritance", (e) => Number(e === edge) - Number(e === first));
      expect(gradient.inheritance[edge] - gradient.inheritance[first]).toBeCloseTo(moved, 4);
    }
  });

  it.each(seeds)("is optimised to 0 on a network's own factors, from no values (seed %i)", (seed) => {
    const network = anyNetwork(createRandom(seed), 7, seed % 4);
    const table = exactTable(network);
    const bare = network.with({ length: network.length.map(() => Number.NaN), inheritance: undefined });
    const fitted = scoreNetwork(bare, table, { optimize: true });
    expect(fitted.score).toBeLessThan(1e-5);
    expect(scoreNetwork(parseNewick(formatNewick(fitted.network)), table).score).toBeCloseTo(fitted.score, 9);
  });

  it("is of the taxa that network and table share, with notes", () => {
    const notes = [];
    const table = exactTable(parseNewick("(((a,b):1,c):0.5,d,x);"));
    const result = scoreNetwork(parseNewick("(((a,b):0.3,y):0.7,c,d);"), table, { onNote: (note) => notes.push(note) });
    expect(result.score).toBeCloseTo(0, 10);
    expect(notes).toEqual([
      expect.stringMatching(/Not in the network.*: x/),
      expect.stringMatching(/In no quartet.*: y/),
    ]);
  });
});

describe("simulated gene trees", () => {
  it("have the coalescent's lengths, and several individuals", () => {
    const genes = simulateGeneTrees(parseNewick("((a:1,b:1):2,c:3);"), { count: 4000, individuals: 2 });
    const mean = (x, y) => genes.reduce((sum, gene) => sum + nodeDistance(gene, x, y), 0) / genes.length;
    expect(genes.every((gene) => isUltrametric(gene))).toBe(true);
    // Twice the time to the species' split, and twice a wait of mean 1 and variance 1.
    for (const [x, y, split] of [
      ["a_1", "a_2", 0],
      ["a_1", "b_2", 1],
      ["b_1", "c_1", 3],
    ]) {
      expect(Math.abs(mean(x, y) - 2 * (split + 1))).toBeLessThan((4 * 2) / Math.sqrt(genes.length));
    }
  });

  it("need only the lengths that two lineages can take", () => {
    expect(formatNewick(simulateGeneTrees(parseNewick("((a,b):50,c);"))[0])).not.toContain(":");
    expect(() => simulateGeneTrees(parseNewick("((a,b):1,c);"), { individuals: 2 })).toThrow(/has no length/);
  });
});

describe.skipIf(!reference)("SNaQ's networks (skipped without PHYLO_REFERENCE_DATA)", () => {
  it("have their published scores", () => {
    const table = referenceTable("tableCF.txt");
    const networks = referenceText("net1.networks")
      .trim()
      .split("\n")
      .map((line) => parseNewick(line.split(/(?<=;)/)[0]));
    for (const [i, score] of [28.310984, 31.530533, 56.642438, 67.163759, 199.105094].entries()) {
      expect(scoreNetwork(networks[i], table).score).toBeCloseTo(score, 5);
      expect(scoreNetwork(networks[i], table, { optimize: true }).score).toBeLessThanOrEqual(score);
    }
  });
});
