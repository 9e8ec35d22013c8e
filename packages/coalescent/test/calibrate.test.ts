import { DistanceMatrix, distancesFromMetric } from "@phylo/distance";
import { formatNewick, parseNewick, parseNewickTrees } from "@phylo/io";
import { createRandom, minimize } from "@phylo/numeric";
import { dropTips, inheritances } from "@phylo/tree";
import { expect, test } from "vitest";
import { calibrateNetwork } from "../src";
import { anyNetwork, combinations } from "./cases";

const runs = Number(process.env.PHYLO_FUZZ_RUNS ?? 60);
const edgesOf = (network) =>
  [...network.length.keys()].slice(1).map((edge) => [network.edgeParent[edge], network.edgeChild[edge], edge]);
const innerNodes = (network) => [...network.parent.keys()].filter((node) => !network.isTip(node));

/** For each pair of tips, the chance that they first meet at each node, from a list of all displayed trees. */
function slowDesign(network) {
  const gamma = inheritances(network);
  let trees = [{ parents: [-1], chance: 1 }];
  for (let node = 1; node < network.nodeCount; node++) {
    const edges = network.node(node).parentEdges;
    trees = trees.flatMap(({ parents, chance }) =>
      edges.map((edge) => ({ parents: [...parents, edge.parent.id], chance: chance * gamma[edge.id] })),
    );
  }
  return [...combinations([...network.tips], 2)].map(([a, b]) => {
    const row = new Float64Array(network.nodeCount);
    for (const { parents, chance } of trees) {
      const path = (node) => (node < 0 ? [] : [node, ...path(parents[node])]);
      row[path(a).find((node) => path(b).includes(node))] += chance;
    }
    return row;
  });
}

const predict = (design, ages) =>
  design.map((row) => 2 * row.reduce((sum, chance, node) => sum + chance * ages[node], 0));

function randomAges(network, random) {
  const ages = new Float64Array(network.nodeCount);
  for (const node of innerNodes(network).reverse()) {
    ages[node] = Math.max(...network.node(node).children.map(({ id }) => ages[id])) + 0.1 + random.uniform();
  }
  return ages;
}

function squares(design, distances, ages, gradient) {
  gradient.fill(0);
  return predict(design, ages).reduce((sum, fitted, pair) => {
    for (const [node, chance] of design[pair].entries()) gradient[node] += 4 * chance * (fitted - distances[pair]);
    return sum + (fitted - distances[pair]) ** 2;
  }, 0);
}

function expectConsistent({ network, ages }, input) {
  for (const tip of network.tips) expect(ages[tip]).toBe(0);
  for (const [parent, child, edge] of edgesOf(network)) {
    expect(network.length[edge]).toBeGreaterThanOrEqual(0);
    expect(network.length[edge]).toBeCloseTo(ages[parent] - ages[child], 12);
  }
  expect(network.inheritance).toEqual(input.inheritance);
}

test("recovers the ages of networks from their own distances, and knows which it cannot", () => {
  for (let seed = 0; seed < runs; seed++) {
    const random = createRandom(seed);
    const network = anyNetwork(random, 3 + (seed % 8), seed % 4);
    const design = slowDesign(network);
    const truth = randomAges(network, random);
    const distances = predict(design, truth);
    const result = calibrateNetwork(network, new DistanceMatrix(distances, network.tipLabels()));
    expectConsistent(result, network);
    expect(result.relativeError).toBeLessThan(1e-10);
    expect(predict(design, result.ages)).toEqual(distances.map((distance) => expect.closeTo(distance, 9)));
    expect(result.singularTips).toEqual([]);
    for (const node of innerNodes(network)) {
      if (!result.undetermined.includes(node)) expect(result.ages[node]).toBeCloseTo(truth[node], 8);
      if (!network.isHybrid(node)) continue;
      expect(result.undetermined).toContain(node);
      expect(Math.min(...result.network.node(node).parentEdges.map(({ length }) => length))).toBe(0);
    }
    if (network.isTree) expect(result.undetermined).toEqual([]);
  }
});

test("on distances that fit badly, no feasible direction descends, and a penalty method does no better", () => {
  for (let seed = 0; seed < runs; seed++) {
    const random = createRandom(seed, 1);
    const network = anyNetwork(random, 3 + (seed % 5), seed % 4);
    const design = slowDesign(network);
    const distances = design.map((_, pair) => (pair > 0 && seed % 3 === 0 ? random.integer(3) : random.exponential()));
    const result = calibrateNetwork(network, new DistanceMatrix(distances, network.tipLabels()));
    expectConsistent(result, network);
    const gradient = new Float64Array(network.nodeCount);
    const least = squares(design, distances, result.ages, gradient);
    expect(result.relativeError ** 2 * distances.reduce((sum, d) => sum + d * d, 0)).toBeCloseTo(least, 9);

    // The KKT conditions: raising or lowering sets of nodes spans all feasible directions.
    const inner = innerNodes(network);
    const tight = edgesOf(network).filter(([, , edge]) => result.network.length[edge] < 1e-12);
    let steepest = 0;
    for (let set = 1; set < 2 ** inner.length; set++) {
      for (const sign of [1, -1]) {
        const move = (node) => (inner.includes(node) ? sign * ((set >> inner.indexOf(node)) & 1) : 0);
        if (tight.some(([parent, child]) => move(parent) < move(child))) continue;
        steepest = Math.min(
          steepest,
          inner.reduce((sum, node) => sum + move(node) * gradient[node], 0),
        );
      }
    }
    expect(steepest).toBeGreaterThan(-1e-9);

    const penalized = (ages, slope) =>
      edgesOf(network).reduce(
        (sum, [parent, child]) => {
          const excess = Math.max(ages[child] - ages[parent], 0);
          slope[child] += 2e5 * excess;
          slope[parent] -= 2e5 * excess;
          return sum + 1e5 * excess ** 2;
        },
        squares(design, distances, ages, slope),
      );
    const bounds = { lower: gradient.map(() => 0), upper: gradient.map((_, node) => (network.isTip(node) ? 0 : 100)) };
    const slow = minimize(penalized, randomAges(network, random), { ...bounds, maxIterations: 5000 });
    for (const [parent, child] of edgesOf(network).sort((a, b) => b[1] - a[1])) {
      slow.x[parent] = Math.max(slow.x[parent], slow.x[child]);
    }
    const feasible = squares(design, distances, slow.x, gradient);
    expect(least).toBeLessThan(feasible + 1e-9);
    expect(feasible).toBeLessThan(1.01 * least + 0.01);
  }
});

test("a minor edge gets length 0 unless the major parent is younger", () => {
  const date = (gamma, distances) => {
    const network = parseNewick(`((a,(h)#H1:::${gamma}),(#H1:::${1 - gamma},b));`);
    const { network: dated } = calibrateNetwork(network, new DistanceMatrix(distances, ["a", "h", "b"]));
    return [...dated.node("H1").parentEdges.map(({ length }) => length), dated.node("h").length];
  };
  // The parents are 3 and 1 old, and the root 4.
  const close = (values) => values.map((value) => expect.closeTo(value, 10));
  expect(date(0.75, [6.5, 8, 6.5])).toEqual(close([2, 0, 1]));
  expect(date(0.25, [7.5, 8, 3.5])).toEqual(close([2, 0, 1]));
});

test("genes of any rates, with missing taxa, individuals and samples, give the tree at their mean rate", () => {
  const tree = parseNewick("((((a1:0.5,a2:0.5):0.5,b:1):2,(c:2,d:2):1):4,(e:5,f:5):2);");
  const scaled = (rate, ...missing) =>
    dropTips(tree.with({ length: tree.length.map((length) => rate * length) }), missing);
  const genes = [
    scaled(0.1, "e", "f"),
    scaled(5, "a1", "c"),
    [scaled(2.9, "b"), scaled(2.9, "b")],
    scaled(4, "a1", "a2", "d"),
  ];
  const species = new Map([
    ["a1", "a"],
    ["a2", "a"],
  ]);
  const network = parseNewick("(((a,b),(c,d)),(e,f));");
  const agesOf = (options) =>
    [...calibrateNetwork(network, genes, { species, ...options }).ages].filter((age) => age > 0);
  expect(agesOf()).toEqual([7, 3, 1, 2, 5].map((age) => expect.closeTo(3 * age, 7)));
  expect(agesOf({ rootAge: 70 })).toEqual([70, 30, 10, 20, 50].map((age) => expect.closeTo(age, 7)));
});

test("a fast gene counts no more than a slow one", () => {
  const genes = parseNewickTrees("((a:1,b:1):3,c:4); ((a:300,b:300):0,c:300);");
  const { ages } = calibrateNetwork(parseNewick("((a,b),c);"), genes);
  expect(ages[1] / ages[0]).toBeCloseTo((1 + 3) / (4 + 3), 12);
});

test("dates a ladder of 1,000 tips whose distances contradict it", () => {
  const names = Array.from({ length: 1000 }, (_, i) => `t${i}`);
  const ladder = parseNewick(`${names.reduce((text, name) => `(${text},${name})`)};`);
  const matrix = distancesFromMetric([...names.keys()], (i, j) => 2000 - Math.max(i, j), { ids: names });
  const { ages } = calibrateNetwork(ladder, matrix);
  const mean = matrix.condensed.reduce((sum, distance) => sum + distance) / matrix.condensed.length;
  for (const node of innerNodes(ladder)) expect(ages[node]).toBeCloseTo(mean / 2, 8);
});

test("tells of what it leaves out or assumes, and of what it cannot date", () => {
  const run = (network, genes, options) => {
    const notes = [];
    const result = calibrateNetwork(parseNewick(network), parseNewickTrees(genes), {
      ...options,
      onNote: (note) => notes.push(note),
    });
    return { ...result, newick: formatNewick(result.network), notes: notes.join("\n") };
  };
  const gene = "((a:1,b:1):1,c:2);";
  expect(run("(a,b,c);", gene).notes).toContain("looks unrooted");
  expect(run("(a,b,c);", gene, { outgroup: "c" })).toMatchObject({ newick: "(c:2,(a:1,b:1):1);", notes: "" });
  expect(() => run("((a,(c)#H1),(#H1,b));", gene, { outgroup: "c" })).toThrow("descends from the hybrid H1");
  const messy = run("((a,b),(c,x));", `${gene} ((a,b),c); ((a:0,b:0):0,y:1);`);
  expect(messy.newick).toBe(gene);
  expect(messy.notes).toMatch(/no length: gene tree 2\.\n.*left out: y\.\n.*above 0.*: 1\.\n.*network: x\.$/);
  expect(run("((a,b),c);", "((a:0,b:0):1,c:1);").singularTips).toEqual(["a", "b"]);
  expect(run("(((a,b)),c);", gene)).toMatchObject({ undetermined: [1], notes: expect.stringContaining("fit as well") });
  expect(() => run("((a,b),c);", "((a,b),c);")).toThrow("No gene tree has a length");
  expect(() => run("((x,y),z);", gene)).toThrow("map individuals");
  expect(() => run("((a,b),c);", "((a:0,b:0):0,c:0);")).toThrow("No distance is above 0");
  expect(() => run("((a,b),c);", gene, { rootAge: 0 })).toThrow("above 0");
});
