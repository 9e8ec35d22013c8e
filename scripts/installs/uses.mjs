// A small real use of each library, with its answer. Each runs as it is in ESM, CommonJS and a browser, so it may use
// nothing but its arguments: the library itself, then those that it `needs`, which it must bring with it. One that
// `needsNode` is not run in a browser.
export const uses = {
  tree: {
    run: ({ treeFromNested, treeStats }) => treeStats(treeFromNested([["a", "b"], "c"])).tips,
    answer: 3,
  },
  sequence: {
    run: ({ reverseComplement, Sequence }) => String(reverseComplement(new Sequence("AACR"))),
    answer: "YGTT",
  },
  table: {
    run: ({ createTable, matchTaxa }) =>
      matchTaxa(createTable({ ids: ["B b"], columns: {} }), ["a", "B_b"]).tipOfRow[0],
    answer: 1,
  },
  numeric: {
    run: ({ createArena }) => createArena(4, { simd: true }).simd,
    answer: true,
    wasm: true,
  },
  distance: {
    run: ({ DistanceMatrix, neighborJoining, tipDistances }) =>
      tipDistances(neighborJoining(new DistanceMatrix([3, 14, 15, 15, 16, 9], ["a", "b", "d", "e"]))).get("a", "e"),
    answer: 15,
  },
  io: {
    run: async ({ readTable, readTree }) => {
      const gzipped = new Blob(["(a,b,c);"]).stream().pipeThrough(new CompressionStream("gzip"));
      return (await readTree(gzipped)).tipCount + (await readTable(new Blob(["id;x\na;0,5\n"]))).numeric("x")[0];
    },
    answer: 3.5,
  },
  "cluster-graph": {
    needs: ["tree"],
    run: ({ clusterGraph }, { treeFromNested }) => clusterGraph(treeFromNested([["a", "b"], "c"])).clusters.length,
    answer: 4,
  },
  "gaussian-bp": {
    run: ({ fit, randomPhylogeny, simulate }) => {
      const network = randomPhylogeny(300, { hybrids: 30, seed: 1 });
      const table = simulate(network, { model: "bm", rate: [[2]], rootMean: [0] }, { seed: 1 });
      return Math.round(fit(network, table, { simd: true }).params.rate[0][0]);
    },
    answer: 2,
    wasm: true,
  },
  comparative: {
    needs: ["gaussian-bp"],
    run: ({ signal }, { randomPhylogeny, simulate }) => {
      const network = randomPhylogeny(100, { hybrids: 5, seed: 1 });
      const table = simulate(network, { model: "bm", rate: [[1]], rootMean: [0] }, { seed: 1 });
      return signal(network, table, { permutations: 99, seed: 1 }).traits[0].kP;
    },
    answer: 0.01,
  },
  "factor-analysis": {
    needs: ["gaussian-bp"],
    run: ({ factorAnalysis }, { randomPhylogeny, simulate }) => {
      const tree = randomPhylogeny(30, { seed: 1 });
      const rate = [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? 1 : 0.9)));
      const table = simulate(tree, { model: "bm", rate, rootMean: [0, 0, 0] }, { seed: 1 });
      const [loadings] = factorAnalysis(tree, table, { factors: 1, chainLength: 200, seed: 1 }).loadings;
      return loadings[0] * loadings[1] > 0;
    },
    answer: true,
  },
  concordance: {
    needs: ["tree"],
    run: ({ compileConcordance, summarizeGene }, { treeFromNested }) => {
      const gene = summarizeGene([treeFromNested([["a", "b"], "c", "d"])]);
      const [quartet] = compileConcordance([gene, gene]).quartets();
      return quartet.factors[0].mean.toFixed(6);
    },
    answer: "1.000000",
  },
  coalescent: {
    run: ({ quartetTable, searchNetworks }) => {
      const table = quartetTable([{ taxa: [..."abcd"], factors: [0.6, 0.3, 0.1].map((mean) => ({ mean })) }]);
      return searchNetworks(table, { hybrids: 1 })[1].network.hybridCount;
    },
    answer: 1,
  },
  discrete: {
    needs: ["tree", "table"],
    run: ({ evaluateDiscrete }, { buildPhylogeny }, { createTable }) => {
      const tree = buildPhylogeny({ parent: [-1, 0, 0], labels: ["", "a", "b"], length: [0, 99, 99] });
      const table = createTable({ ids: ["a", "b"], columns: { diet: ["fruit", "seeds"] } });
      const params = {
        states: ["fruit", "seeds"],
        rates: [
          [-1, 1],
          [1, -1],
        ],
      };
      return Math.round(Math.exp(-evaluateDiscrete(tree, table, { trait: "diet", params }).logLikelihood));
    },
    answer: 4,
    wasm: true,
  },
  sbn: {
    needs: ["tree"],
    run: ({ fitSbn }, { treeFromNested }) => {
      const trees = ["bcd", "cbd"].map(([x, y, z]) => treeFromNested([["a", x], y, z]));
      return fitSbn(trees, { method: "sa" }).probability(trees[0]).toFixed(6);
    },
    answer: "0.500000",
  },
  likelihood: {
    needs: ["tree", "sequence"],
    run: ({ SequenceLikelihood }, { buildPhylogeny }, { Alignment }) => {
      const tree = buildPhylogeny({ parent: [-1, 0, 0], labels: ["", "a", "b"], length: [0, 99, 99] });
      const likelihood = new SequenceLikelihood(new Alignment(["AC", "AG"], { labels: ["a", "b"] }));
      return Math.round(Math.exp(-likelihood.logLikelihood(tree)));
    },
    answer: 256,
    wasm: true,
  },
  plot: {
    run: ({ plotTree }) => plotTree([["a", "<b>"], "c"]).includes("&lt;b&gt;"),
    answer: true,
  },
  pipeline: {
    needsNode: true,
    run: ({ openTaskFolder }) => openTaskFolder("seeded", 7) + openTaskFolder("seeded"),
    answer: 14,
  },
  suite: {
    run: ({ diameter, parseNewick }) => diameter(parseNewick("((a:1,b:2):3,(d:4,e:5):6);")).distance,
    answer: 16,
  },
};

/** A script that prints a use's answer, and whether WebAssembly ran. `load` writes the expression for a package. */
export function scriptFor(name, load, print = "console.log") {
  const { run, needs = [] } = uses[name];
  const libraries = [name, ...needs].map((library) => load(`@phylo/${library}`));
  return `(async () => {
    let wasm = false;
    WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
      construct(Instance, args) {
        const instance = new Instance(...args);
        wasm = true;
        return instance;
      },
    });
    const answer = await (${run})(${libraries.join(", ")});
    ${print}(JSON.stringify({ answer, wasm }));
  })()`;
}
