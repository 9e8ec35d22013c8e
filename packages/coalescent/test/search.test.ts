import { compileConcordance, summarizeGene } from "@phylo/concordance";
import { formatNewick, parseNewick } from "@phylo/io";
import { createRandom } from "@phylo/numeric";
import { tipsBelow } from "@phylo/tree";
import { describe, expect, it } from "vitest";
import {
  compileNetworkBootstrap,
  compileNetworkSearch,
  networkSupport,
  sampleQuartets,
  scoreNetwork,
  searchNetworks,
  simulateGeneTrees,
} from "../src";
import { toPhylogeny } from "../src/level1/convert";
import { exactTable, randomLevel1, randomTable, reference, referenceTable } from "./cases";

const seeds = Array.from({ length: Number(process.env.PHYLO_FUZZ_RUNS ?? 6) }, (_, seed) => seed);
const FIVE_CYCLE = "(a,b,((c,(d,#H1:::0.3):0.8):0.6,(e,(f)#H1:::0.7):0.7):1);";
const below = (network, node) =>
  tipsBelow(network, node)
    .map(({ label }) => label)
    .sort()
    .join("");

describe("the search", () => {
  it.each(seeds)("fits a network's own factors perfectly, and its scores hold (seed %i)", (seed) => {
    const taxa = Array.from({ length: 9 }, (_, i) => `t${i}`);
    const table = exactTable(toPhylogeny(randomLevel1(createRandom(seed), 9, 2), taxa));
    const found = searchNetworks(table, { hybrids: 2, runs: 3, seed });
    expect(found[2].score).toBeLessThan(0.02);
    for (const [hybrids, { score, network }] of found.entries()) {
      expect(network.hybridCount).toBeLessThanOrEqual(hybrids);
      expect(scoreNetwork(parseNewick(formatNewick(network)), table).score).toBeCloseTo(score, 9);
      expect(score).toBeLessThanOrEqual((found[hybrids - 1]?.score ?? Infinity) + 1e-6);
    }
  });

  it.each(seeds)("ends on noise, and roots it or offers what it can root (seed %i)", (seed) => {
    const table = randomTable(createRandom(seed), [..."abcdefg"].slice(0, 4 + (seed % 4)));
    const outgroup = seed % 2 === 0 ? ["a"] : ["a", "c"];
    for (const found of searchNetworks(table, { hybrids: 3, runs: 2, outgroup, seed })) {
      const { network, rooted, score } = found.conflict?.alternative ?? found;
      expect(rooted).toBe(true);
      expect(network.root.children).toHaveLength(2);
      expect(
        network.root.children.some(({ id }) => outgroup.every((taxon) => below(network, id).includes(taxon))),
      ).toBe(true);
      expect(scoreNetwork(network, table).score).toBeCloseTo(score, 9);
      expect(score).toBeGreaterThan(found.score - 0.02);
    }
  });

  it("finds two short cycles where the best single one leaves no room for another", () => {
    const [, one, two] = searchNetworks(randomTable(createRandom(54), [..."abcdef"]), { hybrids: 2, runs: 2 });
    expect(one.hybridNodes[0].placements).toHaveLength(5);
    expect(two.score).toBeLessThan(one.score - 10);
  });

  it("recovers a γ, and finds all of a five-cycle identifiable", () => {
    const [, found, more] = searchNetworks(exactTable(parseNewick(FIVE_CYCLE)), { hybrids: 2, runs: 2 });
    expect(found.hybridNodes).toMatchObject([{ label: "H1", descendants: ["f"], gamma: expect.closeTo(0.3, 5) }]);
    expect(found.hybridNodes[0].placements.map(({ tied }) => tied)).toEqual([false, false, false, false]);
    expect(found.unidentified).toEqual([]);
    expect(more.network.hybridCount).toBe(1);
  });

  it("says what a four-cycle leaves open", () => {
    // Only γ (1 − e^−t) of each side enters the factors: the "bad diamond I" of Solís-Lemus & Ané.
    const table = exactTable(parseNewick("((a,b):1,(c,#H1:::0.3):0.5,(d,(e)#H1:::0.7):0.9);"));
    const { unidentified, network } = searchNetworks(table, { hybrids: 1, runs: 2 })[1];
    const open = unidentified.map(({ kind, edge }) => `${kind} ${below(network, network.edgeChild[edge])}`);
    expect(open.filter((text) => text.startsWith("gamma"))).toHaveLength(1);
    expect(open).toHaveLength(3);
    const [, four] = searchNetworks(exactTable(parseNewick("(a,(c,#H1:::0.3):0.5,(d,(e)#H1:::0.7):0.9);")), {
      hybrids: 1,
    });
    expect(four.hybridNodes[0].placements.map(({ tied }) => tied)).toEqual([true, true, true]);
  });

  it("names the hybrid that forbids a root", () => {
    const [, found] = searchNetworks(exactTable(parseNewick(FIVE_CYCLE)), { hybrids: 1, runs: 2, outgroup: "f" });
    expect(found).toMatchObject({ rooted: false, conflict: { hybrid: "H1", alternative: { rooted: true } } });
    expect(found.conflict.alternative.score).toBeGreaterThan(1);
    expect(() => searchNetworks(exactTable(parseNewick(FIVE_CYCLE)), { hybrids: 1, outgroup: "z" })).toThrow(
      /outgroup has z/,
    );
  });

  it("roots on the outgroup's own edge, though gene flow leaves it", () => {
    const [, { network }] = searchNetworks(exactTable(parseNewick(FIVE_CYCLE)), { hybrids: 1, runs: 1, outgroup: "d" });
    expect(network.node("d").parent.isRoot).toBe(true);
  });

  it("takes any start: poor, with polytomies, with other taxa, or with more hybrids", () => {
    const table = exactTable(parseNewick(FIVE_CYCLE));
    const tree = searchNetworks(table, { hybrids: 0 })[0].score;
    for (const start of ["(a,f,c,b,e,d);", "((a,z),(e,(c,f)));", FIVE_CYCLE, "((a,f#H1),(#H1,c,d),(b,e));"]) {
      const found = searchNetworks(table, { hybrids: 1, runs: 2, start: parseNewick(start) });
      expect(found.map(({ score }) => score)).toEqual([expect.closeTo(tree, 6), expect.closeTo(0, 6)]);
    }
    expect(searchNetworks(table, { hybrids: 0, start: parseNewick(FIVE_CYCLE) })[0].score).toBeCloseTo(tree, 6);
  });

  it("gives a run's result whatever ran before it", () => {
    const table = randomTable(createRandom(1), [..."abcdefgh"]);
    const [one, other] = [0, 1].map(() => compileNetworkSearch(table, { hybrids: 2, seed: 5 }));
    one.run(0);
    expect(one.run(1)).toEqual(other.run(1));
  });

  it("finds the network from a sample of quartets", () => {
    const taxa = Array.from({ length: 14 }, (_, i) => `t${i}`);
    const table = exactTable(toPhylogeny(randomLevel1(createRandom(3), 14, 1), taxa));
    const [, { network }] = searchNetworks(sampleQuartets(table, { count: 400 }), { hybrids: 1, runs: 2 });
    expect(scoreNetwork(network, table).score).toBeLessThan(0.1);
  });
});

describe("support", () => {
  it("counts splits, hybrid clades and sisters, whatever the root", () => {
    const network = parseNewick(FIVE_CYCLE);
    const { treeEdges, hybrids, hybridClades } = networkSupport(
      network,
      [
        "(c,(d,#H1:::0.3),((a,b),(e,(f)#H1:::0.7)));",
        "(a,b,((c,(d,#H1:::0.6)),(e,(f)#H1:::0.4)));",
        "(a,b,((d,(c,#H1:::0.3)),(e,(f)#H1:::0.7)));",
        "(a,b,((c,(d)#H1:::0.9),(e,(f,#H1:::0.1))));",
      ].map((text) => parseNewick(text)),
    );
    expect(Object.fromEntries(treeEdges.map(({ taxa, support }) => [taxa.join(""), support]))).toEqual({
      cdef: 1,
      cd: 0.75,
      ef: 0.75,
    });
    expect(hybrids).toMatchObject([
      {
        taxa: ["f"],
        support: 0.75,
        majorSister: { taxa: ["e"], support: 0.75, major: 0.5 },
        minorSister: { taxa: ["d"], support: 0.5, major: 0.25 },
        withBothSisters: 0.5,
      },
    ]);
    expect(hybridClades.map(({ taxa, support }) => [taxa.join(""), support])).toEqual([
      ["f", 0.75],
      ["d", 0.25],
    ]);
    expect(() => networkSupport(network, [parseNewick("(a,b,(c,d));")])).toThrow(/Replicate 1 .* e, f/);
  });

  it("from genes is full with many, and partial with few", () => {
    const network = parseNewick(FIVE_CYCLE);
    const supportWith = (count) => {
      const genes = simulateGeneTrees(network, { count }).map((tree) => summarizeGene([tree]));
      const { replicate } = compileNetworkBootstrap(network, { genes });
      return networkSupport(
        network,
        Array.from({ length: 10 }, (_, i) => replicate(i)),
      ).hybrids[0].withBothSisters;
    };
    expect(supportWith(3000)).toBe(1);
    expect(supportWith(15)).toBeLessThan(0.8);
  });

  it("from intervals falls as they widen, and needs some", () => {
    const network = parseNewick(FIVE_CYCLE);
    const table = exactTable(network);
    const supportWith = (width) => {
      const [lower, upper] = [-width, width].map((shift) => table.factors.map((factor) => Math.max(factor + shift, 0)));
      const { replicate } = compileNetworkBootstrap(network, { ...table, intervals: { lower, upper } });
      return networkSupport(
        network,
        Array.from({ length: 10 }, (_, i) => replicate(i)),
      ).hybrids[0].withBothSisters;
    };
    expect(supportWith(0.005)).toBe(1);
    expect(supportWith(0.5)).toBeLessThan(0.8);
    expect(() => supportWith(0)).toThrow(/no width/);
    expect(() => compileNetworkBootstrap(network, table)).toThrow(/no intervals/);
  });
});

describe("a sample of quartets", () => {
  const genes = simulateGeneTrees(parseNewick(FIVE_CYCLE), { count: 20 }).map((tree) => summarizeGene([tree]));
  const analysis = compileConcordance(genes);
  const rowsOf = ({ taxa, quartets, factors, genes: counts }) =>
    Array.from(counts, (_, row) => {
      const four = Array.from(quartets.subarray(4 * row, 4 * row + 4), (taxon) => taxa[taxon]);
      return `${four.sort()} ${factors.slice(3 * row, 3 * row + 3).sort()}`;
    });

  it("has the factors of the whole table, and takes each quartet equally often", () => {
    const counts = new Map(rowsOf(sampleQuartets(analysis, { count: 99 })).map((row) => [row, 0]));
    expect(counts.size).toBe(15);
    for (let seed = 0; seed < 300; seed++) {
      for (const row of rowsOf(sampleQuartets(analysis, { count: 10, seed }))) counts.set(row, counts.get(row) + 1);
    }
    for (const count of counts.values()) expect(Math.abs(count - 200)).toBeLessThan(4 * Math.sqrt(300 * (2 / 9)));
  });

  it("must have every taxon", () => {
    expect(() => sampleQuartets(analysis, { count: 1 })).toThrow(/Draw a larger one/);
  });
});

describe.skipIf(!reference)("SNaQ's example (skipped without PHYLO_REFERENCE_DATA)", () => {
  it("gives its hybrid, its placements in their order, and no gain from more", () => {
    const [tree, one, two] = searchNetworks(referenceTable("tableCF.txt"), { hybrids: 2 });
    expect(tree.score).toBeLessThanOrEqual(53.528066);
    expect(one.score).toBeLessThanOrEqual(28.310984);
    expect(one.runsAtBest).toBeGreaterThanOrEqual(9);
    expect(one.hybridNodes).toMatchObject([{ descendants: ["A"], gamma: expect.closeTo(0.1956, 4) }]);
    expect(one.hybridNodes[0].placements.map(({ descendants }) => descendants.join(""))).toEqual(["E", "CD", "B", "O"]);
    expect(two.network.hybridCount).toBe(1);
  });
});
