import { parseNewick } from "@phylo/io";
import { createRandom, logGamma } from "@phylo/numeric";
import { majorTree } from "@phylo/tree";
import { describe, expect, test } from "vitest";
import { expectedFactors, quartetTable, ticrTest } from "../src";
import { exactTable, reference, referenceTable, referenceText } from "./cases";

/** A table drawn from the test's own model. */
function drawn(network, alpha, seed) {
  const random = createRandom(seed);
  const table = exactTable(network);
  const draws = table.factors.map((mean) => random.gamma(alpha * mean));
  return {
    ...table,
    factors: draws.map((draw, i) => draw / (draws[i - (i % 3)] + draws[i - (i % 3) + 1] + draws[i - (i % 3) + 2])),
  };
}

function slowLogLikelihood({ factors }, expected, alpha) {
  let sum = 0;
  for (let at = 0; at < factors.length; at += 3) {
    const plain = [...expected.subarray(at, at + 3)].map((mean) => alpha * mean);
    const shapes = plain.map((shape) => shape + Math.max(0, 1 - Math.min(...plain)));
    sum += logGamma(shapes[0] + shapes[1] + shapes[2]);
    for (const [i, shape] of shapes.entries()) sum += (shape - 1) * Math.log(factors[at + i]) - logGamma(shape);
  }
  return sum;
}

const NETWORK = parseNewick(
  "((((a,b):0.2,((h,i):0.3)#H1:0.1::0.6):0.7,(c,d):0.1):0.2,(((e,f):0.3,#H1:0.1::0.4):0.6,(g,j):0.2):0.1,((k,l):0.2,(m,(n,o):0.3):0.1):0.2);",
);

describe.skipIf(!reference)("Arabidopsis, as Stenz et al. 2015 test it", () => {
  test.each([
    ["panmixia", 19.861206, 685.49794, [424, 401, 956, 25624], 0],
    ["given", 165.94571, 149.99013, [440, 928, 1195, 24842], 27],
    ["stepwise", 173.79461, 298.77559, [483, 820, 1073, 25029], 21],
  ])("%s", (model, alpha, chiSquare, outliers, edgesKept) => {
    const result = ticrTest(parseNewick(referenceText("arabidopsis.tre")), referenceTable("arabidopsis.CFs.csv.gz"), {
      model,
    });
    expect(result).toMatchObject({ outliers, edgesKept, edges: 27 });
    expect(result.alpha / alpha).toBeCloseTo(1, 5);
    expect(result.chiSquare).toBeCloseTo(chiSquare, 4);
    if (model !== "stepwise") return;
    const counts = ({ taxa, outliers }) => [taxa.toSorted().join(), outliers];
    expect(Object.fromEntries(result.outlyingTaxa.slice(0, 2).map(counts))).toEqual({ Cnt_1: 239, Vind_1: 239 });
    expect(counts(result.outlyingPairs[0])).toEqual(["Cnt_1,Vind_1", 212]);
  });
});

test("under its own model on a network, α is recovered and the p-values are uniform", () => {
  const { alpha, pValues, p } = ticrTest(NETWORK, drawn(NETWORK, 200, 1));
  expect(Math.abs(alpha / 200 - 1)).toBeLessThan(0.08);
  const gaps = pValues.toSorted().map((value, rank) => Math.abs(value - (rank + 0.5) / pValues.length));
  expect(Math.max(...gaps)).toBeLessThan(1.63 / Math.sqrt(pValues.length));
  expect(p).toBeGreaterThan(0.01);
});

test("a tree that lacks the hybrid edge is rejected, and the hybrids are named", () => {
  const { p, outlyingTaxa, outliers, expectedOutliers } = ticrTest(majorTree(NETWORK), drawn(NETWORK, 1000, 2));
  expect(p).toBeLessThan(1e-6);
  expect(outliers[0]).toBeGreaterThan(2 * expectedOutliers[0]);
  expect(
    outlyingTaxa
      .slice(0, 2)
      .flatMap(({ taxa }) => taxa)
      .sort(),
  ).toEqual(["h", "i"]);
  expect(outlyingTaxa[0].quartets).toBe(364);
});

test("α maximises the pseudo-likelihood where shapes are raised", () => {
  const tree = parseNewick("((a,b):3,c,((d,e):0.3,(f,g):2):1);");
  const table = drawn(tree, 12, 3);
  const { alpha, logPseudoLikelihood, expected } = ticrTest(tree, table);
  expect(alpha * Math.min(...expected)).toBeLessThan(1);
  expect(logPseudoLikelihood).toBeCloseTo(slowLogLikelihood(table, expected, alpha), 8);
  for (let other = 1; other < 1e4; other *= 1.05) {
    expect(slowLogLikelihood(table, expected, other)).toBeLessThan(logPseudoLikelihood + 1e-9);
  }
});

test("the stepwise search keeps the best of all sets of edges, however the guide is rooted", () => {
  const text = (x, y) => `(((a,b):0.5,c):${x},((d,e):${y},(f,(g,h):0.3):0.4):0.6,i);`;
  const table = drawn(parseNewick(text(0, 0)), 150, 4);
  const guide = parseNewick(text(0.2, 0.15));
  const inner = [...guide.length.keys()].filter((edge) => guide.length[edge] > 0);
  const values = Array.from({ length: 2 ** inner.length }, (_, kept) => {
    const length = guide.length.map((value, edge) => ((kept >> inner.indexOf(edge)) & 1 ? value : 0));
    return ticrTest(guide.with({ length }), table).logPseudoLikelihood;
  });
  const rooted = parseNewick("((((a,b):0.5,c):0.2,i):0.25,((d,e):0.15,(f,(g,h):0.3):0.4):0.35);");
  for (const tree of [guide, rooted]) {
    const result = ticrTest(tree, table, { model: "stepwise" });
    expect(result).toMatchObject({ edges: 6, edgesKept: 4 });
    expect(result.logPseudoLikelihood).toBeCloseTo(Math.max(...values), 6);
    expect(result.expected).toEqual(expectedFactors(result.network, table));
  }
});

test("a factor of 0 counts as half a gene, and gets a note without a number of genes", () => {
  const tree = parseNewick("((a,b):3,c,d);");
  const run = (least, genes) => {
    const notes = [];
    const table = quartetTable([{ taxa: [..."abcd"], factors: [0.95, 0.05, 0].map((mean) => ({ mean })), genes }]);
    table.factors[2] = least;
    return { alpha: ticrTest(tree, table, { onNote: (note) => notes.push(note) }).alpha, notes: notes.join() };
  };
  expect(run(0, 20).alpha).toBe(run(0.025, 20).alpha);
  expect(run(0, 20).notes).not.toContain("ngenes");
  expect(run(0, undefined).notes).toContain("ngenes");
});

test("panmixia needs no lengths; the other tests say what they lack", () => {
  const table = drawn(NETWORK, 100, 5);
  const bare = majorTree(NETWORK).with({ length: majorTree(NETWORK).length.map(() => Number.NaN) });
  expect(ticrTest(bare, table, { model: "panmixia" }).expected.every((mean) => Math.abs(mean - 1 / 3) < 1e-15)).toBe(
    true,
  );
  expect(() => ticrTest(bare, table)).toThrow("length");
  expect(() => ticrTest(bare, table, { model: "stepwise" })).toThrow("length");
  expect(() => ticrTest(NETWORK, table, { model: "stepwise" })).toThrow("needs a tree");
});
