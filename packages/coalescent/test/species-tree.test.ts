import { quartetTable, speciesTree } from "@phylo/coalescent";
import { robinsonFoulds } from "@phylo/distance";
import { parseNewick, parseNewickTrees } from "@phylo/io";
import { createRandom } from "@phylo/numeric";
import { describe, expect, test } from "vitest";
import {
  allTrees,
  bruteScore,
  bruteSupports,
  quartetReader,
  quartetsOf,
  randomNewick,
  taxonNames,
} from "./species-cases";

const sum = (values) => values.reduce((a, b) => a + b, 0);

const tableOf = (rows, withGenes = true) =>
  quartetTable(
    rows.map(({ taxa, weights }) => ({
      taxa,
      factors: weights.map((weight) => ({ mean: weight / sum(weights) })),
      genes: withGenes ? sum(weights) : undefined,
    })),
  );

function expectedRows(tree) {
  const read = quartetReader(tree, true);
  return [...quartetsOf(tree.tipLabels())].map((taxa) => {
    const { shown, path } = read(taxa);
    const minor = Math.exp(-path) / 3;
    return { taxa, weights: [0, 1, 2].map((topology) => (topology === shown ? 1 - 2 * minor : minor)) };
  });
}

function randomTree(count, random) {
  const tree = parseNewick(randomNewick(taxonNames(count), random));
  return tree.with({ length: tree.length.map(() => 0.05 + random.uniform()) });
}

function expectSupports(tree, rows) {
  for (let node = 1; node < tree.nodeCount; node++) {
    if (tree.isTip(node)) continue;
    const found = [tree.support[node], tree.edgeData.secondSupport[node], tree.edgeData.thirdSupport[node]];
    const shares = bruteSupports(tree, node, rows);
    expect(found).toEqual(shares.map((share) => (Number.isNaN(share) ? share : expect.closeTo(share, 10))));
    expect(tree.length[node]).toBeGreaterThanOrEqual(0);
    expect(tree.length[node]).toBeLessThanOrEqual(10);
  }
}

describe("from a table", () => {
  test("finds the best of all trees, even in noise", () => {
    for (let seed = 0; seed < 24; seed++) {
      const random = createRandom(seed);
      const names = taxonNames(4 + (seed % 4));
      const rows = [...quartetsOf(names)].map((taxa) => ({
        taxa,
        weights: [0, 1, 2].map(() => 1 + random.integer(30)),
      }));
      const { tree, score, normalizedScore } = speciesTree(tableOf(rows));
      expect(score).toBeCloseTo(bruteScore(tree, rows), 8);
      expect(score).toBeCloseTo(Math.max(...allTrees(names).map((other) => bruteScore(other, rows))), 8);
      expect(normalizedScore).toBeCloseTo(score / sum(rows.flatMap(({ weights }) => weights)), 10);
      expectSupports(tree, rows);
    }
  });

  test("recovers a tree and its lengths from its expected factors", () => {
    const truth = randomTree(14, createRandom(1));
    const { tree } = speciesTree(tableOf(expectedRows(truth), false));
    const [found, wanted] = [quartetReader(tree, true), quartetReader(truth, true)];
    for (const taxa of quartetsOf(truth.tipLabels())) {
      expect(found(taxa)).toEqual({ shown: wanted(taxa).shown, path: expect.closeTo(wanted(taxa).path, 9) });
    }
  });

  test("does as well as the true tree on a sample of quartets, and tells of edges without any", () => {
    const random = createRandom(2);
    const truth = randomTree(32, random);
    const rows = expectedRows(truth).filter(() => random.uniform() < 0.03);
    const notes = [];
    const { tree, score } = speciesTree(tableOf(rows, false), { onNote: (note) => notes.push(note) });
    expect(score).toBeCloseTo(bruteScore(truth, rows), 8);
    expectSupports(tree, rows);
    expect(notes).toEqual([expect.stringContaining("no resolved quartet")]);
  });

  test("roots by an outgroup, and keeps the supports with their edges", () => {
    const truth = parseNewick("((a:1,b:1):0.5,c:1,((d:1,e:1):2,f:1):1);");
    const table = tableOf(expectedRows(truth), false);
    const { tree } = speciesTree(table, { outgroup: "d" });
    expect(tree.node("d").parent.isRoot).toBe(true);
    expect(robinsonFoulds(tree, truth, { rooted: false })).toBe(0);
    for (const [tip, length] of [
      ["a", 0.5],
      ["c", 1],
      ["f", 2],
    ]) {
      const edge = tree.node(tip).parent.parentEdges[0];
      expect(edge.length).toBeCloseTo(length, 10);
      expect(edge.support).toBeCloseTo(1 - (2 / 3) * Math.exp(-length), 10);
      expect(edge.get("secondSupport")).toBeCloseTo(Math.exp(-length) / 3, 10);
    }
    expect(() => speciesTree(table, { outgroup: ["d", "x"] })).toThrow("The outgroup has x");
  });
});

/** Genes that lack taxa, have polytomies and unary nodes, several individuals, and for some several weighted trees. */
function messyGenes(names, count, random, most) {
  const species = new Map(names.flatMap((name) => [0, 1, 2].map((copy) => [`${name}_${copy}`, name])));
  const genes = Array.from({ length: count }, (_, gene) => {
    const tips = names.flatMap((name) =>
      Array.from(
        { length: gene > 0 && random.uniform() < 0.2 ? 0 : 1 + random.integer(most) },
        (_, i) => `${name}_${i}`,
      ),
    );
    const tree = (weight) =>
      parseNewick(weight + randomNewick(tips, random, gene % 2 ? 0.5 : 0).replace(/t1_0/, "($&)"));
    return gene % 3 === 2 ? [tree("[&W 3]"), tree("[&W 0.5]"), tree("")] : tree("");
  });
  return { genes, species };
}

function countedRows(names, genes, species) {
  const rows = [...quartetsOf(names)].map((taxa) => ({ taxa, weights: [0, 0, 0] }));
  for (const trees of genes.map((gene) => [gene].flat())) {
    const weights = trees.map((tree) => tree.metadata?.get("weight") ?? 1);
    for (const [index, tree] of trees.entries()) {
      const read = quartetReader(tree);
      for (const row of rows) {
        const choices = row.taxa
          .map((name) => tree.tipLabels().filter((tip) => species.get(tip) === name))
          .reduce((lists, tips) => lists.flatMap((list) => tips.map((tip) => [...list, tip])), [[]]);
        for (const { shown } of choices.map(read)) {
          if (shown >= 0) row.weights[shown] += weights[index] / sum(weights) / choices.length;
        }
      }
    }
  }
  return rows;
}

describe("from gene trees", () => {
  test("counts as a list of all quartets does, and finds the best of all trees", () => {
    for (let seed = 0; seed < 24; seed++) {
      const random = createRandom(seed);
      const names = taxonNames(seed < 20 ? 4 + (seed % 4) : 12);
      const { genes, species } = messyGenes(names, 6, random, seed % 3 ? 3 : 1);
      const rows = countedRows(names, genes, species);
      const { tree, score, normalizedScore } = speciesTree(genes, { species });
      expect(score).toBeCloseTo(bruteScore(tree, rows), 8);
      expect(normalizedScore).toBeCloseTo(score / sum(rows.flatMap(({ weights }) => weights)), 10);
      expectSupports(tree, rows);
      const best =
        names.length < 8
          ? Math.max(...allTrees(names).map((other) => bruteScore(other, rows)))
          : speciesTree(tableOf(rows.filter(({ weights }) => sum(weights) > 0))).score;
      expect(score).toBeCloseTo(best, 8);
    }
  });

  test("keeps a length finite when all genes agree, and longer for more genes", () => {
    const lengthFor = (count) =>
      speciesTree(new Array(count).fill(parseNewick("((a,b),(c,d));"))).tree.node("c").parent.length;
    expect(lengthFor(10)).toBeCloseTo(-Math.log(1.5 * 0.05), 12);
    expect(lengthFor(100)).toBeCloseTo(-Math.log(1.5 * 0.005), 12);
  });

  test("leaves out small genes with a note, and says which gene is wrong", () => {
    const run = (text, options) => speciesTree(parseNewickTrees(text), options);
    const notes = [];
    expect(run("(a,b,x); ((a,b),c,d);", { onNote: (note) => notes.push(note) }).tree.tipCount).toBe(4);
    expect(notes).toEqual([expect.stringMatching(/four species.*: 1/), expect.stringMatching(/without data.*: x/)]);
    expect(() => run("((a,b),c,d); ((a,b),c,a);")).toThrow('Gene tree 2 has two tips "a"');
    expect(() => run("((a,b),c,);")).toThrow("without a label");
    expect(() => run("((a,(b)#H1),(c,#H1),d);")).toThrow("hybrid");
    expect(run("((a,b),(c,x),d);", { taxa: [..."abcd"] })).toMatchObject({ score: 1, tree: { tipCount: 4 } });
    expect(() => run("((a,b),(c,x),d);", { taxa: [..."abcdy"] })).toThrow("no taxon y");
    expect(() => run("((a,b),c,d);", { species: new Map([["x", "a"]]) })).toThrow("lists none");
    expect(() => run("(a,b,c);")).toThrow("No gene tree has four species");
    expect(() => run("(a,b,c,d,e);")).toThrow("resolve no quartet");
    const negative = parseNewick("((a,b),c,d);").with({ metadata: new Map([["weight", -1]]) });
    expect(() => speciesTree([[negative, negative]])).toThrow("Tree 1 of gene 1 has the weight -1");
  });
});
