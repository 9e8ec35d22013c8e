// The search for networks. SNaQ needs Julia, so its log stands in for it. Arguments choose among the parts: example,
// moves, recovery, threads, arabidopsis, sample.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import {
  quartetTable,
  scoreNetwork,
  searchNetworks,
  simulateGeneTrees,
  speciesTree,
} from "../packages/coalescent/dist/index.js";
import { formatNewick, parseCfTable, readBytes } from "../packages/io/dist/node.js";
import { cachedFile, createReport, referenceFile, time, timePhylo } from "./harness/index.mjs";
import { phyloBin, summarize } from "./harness/timing.mjs";
import { identifiableNetwork, simulatedTable } from "./networks/data.mjs";

const report = createReport("Networks");
const scratch = mkdtempSync(join(tmpdir(), "phylo-networks-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));
const stdout = join(scratch, "report.json");
const searchCall = (file, hybrids, ...more) => [
  "network",
  "search",
  file,
  "--hybrids",
  `${hybrids}`,
  "--json",
  ...more,
];
const lastNetworks = () => JSON.parse(readFileSync(stdout, "utf8")).networks;
const arabidopsisFile = () => referenceFile("networks/arabidopsis.CFs.csv.gz");

function example() {
  const file = referenceFile("networks/tableCF.txt");
  if (!file) return;
  const rounds = Array.from({ length: 20 }, (_, seed) => ({
    info: timePhylo(["info", file], { repeats: 1 }).seconds,
    search: timePhylo(searchCall(file, 1, "--seed", `${seed}`), { repeats: 1, stdout }).seconds,
    misses: lastNetworks()[1].runScores.filter((score) => score > 28.316).length,
  }));
  const [ours, peer] = ["search", "info"].map((key) =>
    summarize(
      rounds.map((round) => round[key]),
      "median",
    ),
  );
  const work = "tableCF.txt, ten runs with one hybrid";
  report.add({ work, ours, peerName: "phylo info", peer, atMost: 10 });
  report.add({ work, ours, peerName: "SNaQ's log, on another machine", peer: 271 });
  const most = Math.max(...rounds.map(({ misses }) => misses));
  report.add({ work: "runs that miss it, at worst of 20 seeds", ours: most, unit: "runs", limit: 1 });
}

async function moves() {
  const outfile = join(scratch, "moves.mjs");
  buildSync({
    entryPoints: [fileURLToPath(new URL("networks/moves.mjs", import.meta.url))],
    bundle: true,
    format: "esm",
    outfile,
  });
  const { neighborScorers } = await import(pathToFileURL(outfile));
  const cases = [0, 3].map((hybrids) => {
    const network = identifiableNetwork(30, hybrids, 1);
    return [`30 taxa, ${hybrids} hybrids`, network, simulatedTable(network, 200, 1)];
  });
  if (arabidopsisFile()) {
    const table = quartetTable(parseCfTable(await readBytes(arabidopsisFile())));
    cases.push(["the Arabidopsis tree", speciesTree(table).tree, table]);
  }
  for (const [name, network, table] of cases) {
    const { count, anew, moved } = neighborScorers(network, table);
    const scores = anew();
    if (moved().some((score, i) => !(Math.abs(score / scores[i] - 1) < 1e-9))) throw new Error("The scores differ.");
    // In turns, since the machine's speed drifts.
    let [ours, peer] = [Infinity, Infinity];
    for (let round = 0; round < 20; round++) {
      ours = Math.min(ours, (await time(moved, { repeats: 1 })) / count);
      peer = Math.min(peer, (await time(anew, { repeats: 1 })) / count);
    }
    report.add({ work: `a local move, ${name}`, ours, peerName: "anew", peer, faster: 5 });
  }
}

function recovery() {
  let misses = 0;
  let missedRuns = 0;
  const seconds = [];
  for (let seed = 1; seed <= 20; seed++) {
    const network = identifiableNetwork(15, 2, seed);
    const table = simulatedTable(network, 1000, seed);
    const truth = scoreNetwork(network, table, { optimize: true }).score;
    const start = performance.now();
    const { score, runScores } = searchNetworks(table, { hybrids: 2, seed })[2];
    seconds.push((performance.now() - start) / 1000);
    misses += Number(score > truth + 1e-4);
    missedRuns += runScores.filter((each) => each > truth + 1e-4).length;
  }
  const work = "20 networks of 15 taxa and 2 hybrids";
  report.add({ work: `${work}: worse than the true one, refitted`, ours: misses, unit: "networks", limit: 1 });
  report.add({ work: "of their 200 runs", ours: missedRuns, unit: "runs" });
  report.add({ work: "ten runs on one thread, median", ours: summarize(seconds, "median") });
}

const geneFile = (tips, hybrids, count) =>
  cachedFile(`network-${tips}-${hybrids}-${count}.nwk`, () =>
    simulateGeneTrees(identifiableNetwork(tips, hybrids, 1), { count })
      .map((gene) => `${formatNewick(gene)}\n`)
      .join(""),
  );

async function onTwoCores(work, file, rounds) {
  const call = (count) => searchCall(file, 2, "--seed", "1", "--threads", `${count}`);
  const start = () => once(spawn(process.execPath, [phyloBin, ...call(1)], { stdio: "ignore" }), "exit");
  let [one, two, both] = [Infinity, Infinity, Infinity];
  for (let round = 0; round < rounds; round++) {
    one = Math.min(one, timePhylo(call(1), { repeats: 1 }).seconds);
    two = Math.min(two, timePhylo(call(2), { repeats: 1 }).seconds);
    both = Math.min(both, await time(() => Promise.all([start(), start()]), { repeats: 1, warmups: 0 }));
  }
  const faster = Math.min(1.7, Number(((2 * one) / both).toFixed(2)));
  report.add({ work: `${work}, ten runs to 2 hybrids, 2 threads`, ours: two, peerName: "1 thread", peer: one, faster });
  report.add({ work: "the same in 2 processes, for each", ours: both / 2, peerName: "1 process", peer: one });
}

async function threads() {
  const file = join(scratch, "factors.csv");
  timePhylo(["cf", await geneFile(22, 2, 1000)], { repeats: 1, stdout: file });
  await onTwoCores("22 taxa", file, 3);
  if (arabidopsisFile()) await onTwoCores("30 Arabidopsis", arabidopsisFile(), 1);
}

function wholeSearch(work, call) {
  const { seconds, peakBytes } = timePhylo([...call, "--seed", "1"], { repeats: 1, stdout });
  const found = lastNetworks().map(({ score, runsAtBest }) => `${score.toFixed(1)} in ${runsAtBest}`);
  report.add({ work: `${work} (scores and runs: ${found.join(", ")})`, ours: seconds });
  report.add({ work: "its peak memory", ours: peakBytes, unit: "bytes", limit: 1e9 });
}

function arabidopsis() {
  if (arabidopsisFile()) wholeSearch("30 Arabidopsis, ten runs to 3 hybrids", searchCall(arabidopsisFile(), 3));
}

async function sample() {
  const call = searchCall(await geneFile(100, 1, 500), 1, "--sample", "50000", "--runs", "2");
  wholeSearch("100 taxa from 500 gene trees, 50,000 quartets, two runs to 1 hybrid", call);
}

const parts = { example, moves, recovery, threads, arabidopsis, sample };
for (const [name, run] of Object.entries(parts))
  if (process.argv.length === 2 || process.argv.includes(name)) await run();
