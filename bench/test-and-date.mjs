// The TICR test beside R's phylolm, and least-squares ages beside phangorn's, each on data that are read already.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { calibrateNetwork, quartetTable, simulateGeneTrees, ticrTest } from "../packages/coalescent/dist/index.js";
import { tipDistances } from "../packages/distance/dist/index.js";
import { formatNewick, parseCfTable, parseNewick } from "../packages/io/dist/index.js";
import { createRandom } from "../packages/numeric/dist/index.js";
import { keepTips } from "../packages/tree/dist/index.js";
import { cachedFile, createReport, referenceFile, time, timeR } from "./harness/index.mjs";
import { phyloBin, runProgram } from "./harness/timing.mjs";

const report = createReport("The TICR test and least-squares ages");

/** The first call beside a warm one, once the peer is seen to give the same number. */
async function compare(work, analyse, peerName, code, options) {
  const first = await time(analyse, { repeats: 1, warmups: 0 });
  const onAnswer = (answer) => {
    if (!(Math.abs(answer / analyse() - 1) < 1e-5))
      throw new Error(`${work}: ${analyse()}, but the peer has ${answer}.`);
  };
  const peer = timeR(code, { ...options, repeats: 1, onAnswer });
  report.add({ work: `${work}, first call`, ours: first, peerName, peer });
  report.add({ work: `${work}, warm`, ours: await time(analyse, { repeats: 3 }), peerName, peer });
}

const [factors, guide] = ["CFs.csv.gz", "tre"].map((ending) => referenceFile(`networks/arabidopsis.${ending}`));
if (factors && guide) {
  const table = quartetTable(parseCfTable(gunzipSync(readFileSync(factors))));
  const tree = parseNewick(readFileSync(guide));
  const setup = `pdf(NULL); cf <- read.csv("${factors}"); tree <- read.tree("${guide}")`;
  const calls = {
    given: "test.one.species.tree(cf, tree, test.tree.preparation(cf, tree), which(tree$edge[, 2] > 30), plot = FALSE)",
    stepwise: 'stepwise.test.tree(cf, tree, startT = "fulltree")',
  };
  for (const [model, call] of Object.entries(calls)) {
    const analyse = () => ticrTest(tree, table, { model }).alpha;
    const options = { packages: ["phylolm"], setup, answer: "fit$alpha" };
    await compare(`test of 27,405 quartets, ${model}`, analyse, "phylolm", `fit <- ${call}`, options);
  }
}

const randomNetwork = (tips, hybrids) =>
  parseNewick(
    runProgram(process.execPath, [phyloBin, "random-tree", `${tips}`, "--hybrids", `${hybrids}`, "--seed", "1"]).stdout,
  );

const tree = randomNetwork(1000, 0);
const [gene] = simulateGeneTrees(tree, { seed: 1 });
const paths = await Promise.all(
  Object.entries({ tree, gene }).map(([name, value]) =>
    cachedFile(`dated-${name}-1000.nwk`, () => formatNewick(value)),
  ),
);
const matrix = tipDistances(gene);
await compare(
  "ages of 1,000 tips from a matrix",
  () => calibrateNetwork(tree, matrix).network.length.reduce((sum, length) => sum + (length || 0), 0),
  "phangorn::nnls.tree",
  'fit <- nnls.tree(d, tree, method = "ultrametric", trace = 0)',
  {
    packages: ["phangorn"],
    setup: `tree <- read.tree("${paths[0]}"); d <- cophenetic(read.tree("${paths[1]}"))`,
    answer: "sum(fit$edge.length)",
  },
);

const network = randomNetwork(1000, 20);
const random = createRandom(1);
const genes = simulateGeneTrees(network, { count: 100, seed: 1 }).map((whole) =>
  keepTips(
    whole,
    whole.tipLabels().filter(() => random.uniform() > 0.3),
  ),
);
report.add({
  work: "ages of 1,000 tips and 20 hybrids from 100 genes that lack 30% of the taxa",
  ours: await time(() => calibrateNetwork(network, genes), { repeats: 1, warmups: 0 }),
});
