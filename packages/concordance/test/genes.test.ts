import { compileConcordance, poolRuns, quartetPosterior, summarizeGene } from "@phylo/concordance";
import { parseNewick, parseNewickTrees } from "@phylo/io";
import { createRandom } from "@phylo/numeric";
import { expect, test } from "vitest";

/** A rooted tree with polytomies and nodes of one child, and its clades. */
function randomTree(tips, random) {
  const draw = (count) => Math.floor(random.uniform() * count);
  const parts = tips.map((tip) => ({ text: tip, tips: [tip] }));
  const clades = [];
  while (parts.length > 1 || draw(4) === 0) {
    const size = Math.min([1, 2, 2, 2, 2, 3][draw(6)], parts.length);
    const joined = Array.from({ length: size }, () => parts.splice(draw(parts.length), 1)[0]);
    clades.push(joined.flatMap((part) => part.tips));
    parts.push({ text: `(${joined.map((part) => part.text)})`, tips: clades.at(-1) });
  }
  return { tree: parseNewick(`${parts[0].text};`), clades };
}

function topologyWeights({ clades }, quartet) {
  for (const clade of clades) {
    const inside = quartet.map((tip) => clade.includes(tip));
    if (inside.filter(Boolean).length === 2) return [1, 2, 3].map((other) => Number(inside[other] === inside[0]));
  }
  return [1 / 3, 1 / 3, 1 / 3];
}

test.each([1, 2, 3, 4, 5, 6])("all quartets agree with pruning each tree for each, seed %i", (seed) => {
  const random = createRandom(seed);
  const tips = seed % 2 ? [..."abcdefg"] : ["a1", "a2", "b1", "c1", "c2", "c3", "d1", "e1", "e2", "f1"];
  const genes = Array.from({ length: 6 }, () => {
    const present = tips.filter((_, index) => index === 0 || random.uniform() < 0.8);
    return { present, sample: Array.from({ length: 5 }, () => randomTree(present, random)) };
  });
  const analysis = compileConcordance(
    genes.map(({ sample }) => summarizeGene(sample.map(({ tree }) => tree))),
    { species: new Map(tips.map((tip) => [tip, tip[0]])), alpha: 2 },
  );
  const rows = [...analysis.quartets()];
  expect(new Set(rows.map(({ taxa }) => taxa.toSorted().join())).size).toBe(seed % 2 ? 35 : 15);
  for (const row of rows) {
    const weights = genes.map(({ present, sample }) => {
      const choices = row.taxa.reduce(
        (quartets, species) => quartets.flatMap((q) => present.filter((t) => t[0] === species).map((t) => [...q, t])),
        [[]],
      );
      const all = choices.flatMap((quartet) => sample.map((tree) => topologyWeights(tree, quartet)));
      return [0, 1, 2].map((topology) => all.reduce((sum, weight) => sum + weight[topology], 0));
    });
    const expected = quartetPosterior(weights, { alpha: 2 });
    expect(row.genes).toBe(expected.genes);
    const close = (mean) => (Number.isNaN(mean) ? mean : expect.closeTo(mean, 12));
    expect(row.factors).toEqual(expected.sampleWide.map((factor) => ({ ...factor, mean: close(factor.mean) })));
  }
  for (let start = 0; start < rows.length; start++) {
    const end = Math.min(start + 1 + (start % 7), rows.length);
    expect([...analysis.quartets(start, end)]).toEqual(rows.slice(start, end));
  }
  const chosen = [...rows.keys()].filter(() => random.uniform() < 0.5).concat(3, 0);
  expect([...analysis.quartetsAt(chosen)]).toEqual(chosen.map((index) => rows[index]));
  expect(() => [...analysis.quartetsAt([rows.length])]).toThrow("none has the index");
});

test("runs are pooled by unrooted topology, and their splits compared", async () => {
  const random = createRandom(9);
  const tips = [..."abcde"];
  const splitsOf = ({ clades }) =>
    new Set(
      clades
        .filter((clade) => clade.length === 2 || clade.length === 3)
        .map((clade) => tips.filter((tip) => clade.includes(tip) === clade.includes("a")).join("")),
    );
  const runs = [40, 60, 83].map((length) => Array.from({ length }, () => randomTree(tips, random)));
  const pooled = await poolRuns(
    runs.map((run) => run.map(({ tree }) => tree)),
    { burnin: 0.25 },
  );
  expect(pooled.kept).toEqual([30, 45, 63]);
  const kept = runs.map((run, index) => run.slice(-pooled.kept[index]).map(splitsOf));
  const counts = new Map();
  for (const key of kept.flat().map((splits) => [...splits].sort().join())) counts.set(key, (counts.get(key) ?? 0) + 1);
  expect(pooled.trees.map((tree) => tree.metadata.get("weight"))).toEqual([...counts.values()].sort((a, b) => b - a));
  const deviations = [...new Set(kept.flat().flatMap((splits) => [...splits]))]
    .map((split) => kept.map((run) => run.filter((splits) => splits.has(split)).length / run.length))
    .filter((frequencies) => Math.max(...frequencies) >= 0.1)
    .map(([x, y, z]) => Math.sqrt(((x - y) ** 2 + (y - z) ** 2 + (x - z) ** 2) / 6));
  expect(pooled.splitDeviation).toBeCloseTo(deviations.reduce((a, b) => a + b) / deviations.length, 12);
});

test("taxa are sorted by name and number, and any name will do", () => {
  const gene = summarizeGene([parseNewick("((t10,__proto__),(t2,007),NA);")]);
  expect(compileConcordance([gene]).taxa).toEqual(["007", "NA", "__proto__", "t2", "t10"]);
});

test("what cannot be analysed is refused", async () => {
  const gene = (text) => summarizeGene(parseNewickTrees(text));
  expect(() => gene("(a,b,(c,d)); (a,b,(c,e));")).toThrow('Tree 2 has the tip "e"');
  expect(() => gene("(a,b,(c,d)); (a,b,c);")).toThrow('Tree 2 lacks the tip "d"');
  expect(() => gene("(a,b,(c,a));")).toThrow('two tips called "a"');
  expect(() => gene("((a,(b)#H1),(#H1,c));")).toThrow("network");
  expect(() => compileConcordance([gene("(a,b,c);")])).toThrow("needs 4 taxa");
  expect(() => compileConcordance([gene("(a,b,c,d);")], { taxa: [..."abcx"] })).toThrow('taxon "x"');
  await expect(poolRuns([parseNewickTrees("(a,b,c);")], { burnin: 1 })).rejects.toThrow("Lower the burn-in");
});
