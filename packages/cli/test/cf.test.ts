import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { parseCfTable } from "@phylo/io";
import { describe, expect, test } from "vitest";
import { largestGap, packTar, readCfs, reference } from "./genes";
import { phylo, phyloJson, scratch } from "./run";

const HEADER =
  "taxon1,taxon2,taxon3,taxon4,CF12_34,CF12_34_lo,CF12_34_hi,CF13_24,CF13_24_lo,CF13_24_hi,CF14_23,CF14_23_lo,CF14_23_hi,ngenes";
const AB = "((1,2),3,4)";
const AC = "((1,3),2,4)";
const run = (taxa, trees) =>
  `#NEXUS\n[ID: 1]\nbegin trees;\ntranslate\n${[...taxa].map((name, index) => `${index + 1} ${name}`).join(",\n")};\n` +
  `${trees.map((tree) => `tree gen = [&U] ${tree};\n`).join("")}end;\n`;
// After a burn-in of one tree, the first gene is sure of ab|cd, and the second is torn between it and ac|bd.
const RUNS = {
  "g1.nex.run1.t": run("abcd", [AC, AB, AB]),
  "g1.nex.run2.t": run("acbd", [AB, AC]),
  "g2.nex.run1.t": run("dcba", [AC, AB, AC]),
};

test("runs give one table from files, a folder, mb.pl's tarball, a pipe and their summaries", async () => {
  const ofGene = (gene) => Object.fromEntries(Object.entries(RUNS).filter(([name]) => name.startsWith(gene)));
  const tarball = await packTar({
    "g1.nex.tar.gz": gzipSync(await packTar({ ...ofGene("g1"), "g1.nex.run1.p": "x", "g1.nex.con.tre": "(a,b);" })),
    "g2.nex.tar.gz": gzipSync(await packTar(ofGene("g2"))),
  });
  const cwd = scratch({ ...RUNS, "._g1.nex.run1.t": "\0" });
  const { stdout } = phylo(["cf", ...Object.keys(RUNS), "-n", "1"], { cwd });
  expect(stdout.split("\n")[0]).toBe(HEADER);
  expect(parseCfTable(stdout)).toMatchObject([{ taxa: [..."abcd"], genes: 2 }]);
  expect(parseCfTable(stdout)[0].factors[0]).toEqual({ mean: expect.closeTo(0.9, 12), lower: 0.5, upper: 1 });
  expect(phylo(["cf", ".", "-n", "1"], { cwd }).stdout).toBe(stdout);
  expect(phylo(["cf", "-", "-n", "1"], { input: Buffer.from(tarball), encoding: "utf8" }).stdout).toBe(stdout);
  for (const gene of ["g1", "g2"])
    phylo(["mbsum", ...Object.keys(ofGene(gene)), "-n", "1", "-o", `${gene}.in`], { cwd });
  expect(phylo(["cf", "."], { cwd }).stdout).toBe(stdout);
  expect(phylo(["cf", ".", "-o", "g1.in"], { cwd }).status).toBe(2);
});

test("mbsum takes a fraction of a run that is still being written", () => {
  const input = run("abcd", [AC, AC, AB, AC, AB]).slice(0, -12);
  const { stdout, stderr } = phylo(["mbsum", "-", "-n", "0.5"], { input });
  expect(stdout).toMatch(/4 d;\n\(\(1,2\),3,4\); 1\n\(\(1,3\),2,4\); 1\n$/);
  expect(stderr).toContain("unfinished");
  expect(phylo(["mbsum", "-", "-n", "4"], { input }).stderr).toContain("Lower the burn-in");
});

test("a quartet that no gene has is left out, or NA on request, and shards and -q are parts of the whole table", () => {
  const cwd = scratch({ "best.nwk": "((a,b),c,d);\n((a,b),(c,e));\n(a,b,c,e);\n" });
  const { stdout } = phylo(["cf", "best.nwk", "--alpha", "inf", "--empty-quartets"], { cwd });
  const filled = phylo(["cf", "best.nwk", "--alpha", "inf"], { cwd });
  expect(filled.stdout).toBe(stdout.replace(/^.*NA,0\n/gm, ""));
  expect(filled.stderr).toContain("left out: 3. --empty-quartets");
  expect(phylo(["cf", "best.nwk", "-q", "3"], { cwd }).stdout).toContain("NA,0\n");
  const lines = stdout.split("\n");
  expect(parseCfTable(stdout)[1]).toMatchObject({ genes: 2, factors: [{ mean: expect.closeTo(2 / 3) }, {}, {}] });
  expect(lines[3]).toBe(`a,b,d,e,${"NA,".repeat(9)}0`);
  expect(phylo(["cf", "best.nwk", "--alpha", "inf", "-q", "2"], { cwd }).stdout).toBe(`${HEADER}\n${lines[2]}\n`);
  for (const k of [1, 2]) phylo(["cf", "best.nwk", "--alpha", "inf", "--shard", `${k}/2`, "-o", `${k}.csv`], { cwd });
  expect(phylo(["cf", "1.csv", "2.csv", "--empty-quartets"], { cwd }).stdout).toBe(stdout);
  expect(phylo(["cf", "1.csv", "2.csv"], { cwd }).stdout).toBe(filled.stdout);
  expect(phylo(["cf", "best.nwk", "-q", "6"], { cwd }).status).toBe(2);
});

test("each bootstrap file is a gene, and individuals count for their species", () => {
  const cwd = scratch({
    "RAxML_bootstrap.1": "((a1,b),(c,d),a2);\n((a1,a2),b,(c,d));\n",
    "RAxML_bootstrap.2": "((a1,b),(a2,c),d);\n",
    "RAxML_bestTree.1": "((a1,d),(c,b),a2);\n",
    "map.csv": "allele,species\na1,a\na2,a\n",
  });
  const [row] = phyloJson(["cf", ".", "--species", "map.csv"], { cwd });
  expect(row).toMatchObject({ taxa: [..."abcd"], genes: 2, factors: [{ mean: expect.closeTo(0.9, 12) }, {}, {}] });
});

test("threads do not change the table", () => {
  const tips = Array.from({ length: 14 }, (_, index) => `t${index}`);
  const ladder = (step) => tips.map((_, i) => tips[(i * step) % 14]).reduce((tree, tip) => `(${tree},${tip})`);
  const input = Array.from({ length: 250 }, (_, gene) => `${ladder([1, 3, 5][gene % 3])};\n`).join("");
  const [one, two] = ["1", "2"].map((threads) => phylo(["cf", "-", "--threads", threads], { input }).stdout);
  expect(parseCfTable(one)).toHaveLength(1001);
  expect(two).toBe(one);
});

test("one taxon spelt in two ways gets a warning", () => {
  const { stderr } = phylo(["cf", "-"], { input: "(('a x',b),c,d);\n((a_x,b),c,d);\n" });
  expect(stderr).toContain('"a x" and "a_x" count as two taxa');
});

test("a damaged gene in a folder is an error, not a silent loss", () => {
  const cwd = scratch({ "1.in": "translate\n1 a,\n2 b,\n3 c,\n4 d;\n((1,2),3,4); 5\n", "2.in": "" });
  expect(phylo(["cf", "."], { cwd })).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining("2.in") });
});

describe.skipIf(!reference)("BUCKy's answers (skipped without PHYLO_REFERENCE_DATA)", () => {
  test("yeast: means within 0.002, and interval ends within one gene", () => {
    const rows = parseCfTable(phylo(["cf", join(reference, "yeast")]).stdout);
    const expected = readCfs(join(reference, "yeast.CFs.csv"));
    expect([rows.length, expected.length]).toEqual([70, 35]);
    expect(largestGap(rows, expected)).toBeLessThan(0.002);
    for (const end of ["lower", "upper"]) expect(Math.round(106 * largestGap(rows, expected, end))).toBeLessThan(2);
  });

  test("yeast: genome-wide factors", () => {
    const [row] = phyloJson(["cf", join(reference, "yeast"), "--genome-wide", "--taxa", "Scer,Skud,Sbay,Scas"]);
    // BUCKy's means. Its own ends come from a coarse grid, so these are R's, by pbeta from the counts that it sampled.
    const published = [0.715, 0.60104, 0.81926, 0.016, 0, 0.07007, 0.269, 0.16872, 0.37938];
    const ours = row.factors.flatMap(({ mean, lower, upper }) => [mean, lower, upper]);
    expect(Math.max(...ours.map((value, index) => Math.abs(value - published[index])))).toBeLessThan(0.0005);
  });

  test("mbsum's file, byte for byte", () => {
    const cwd = join(reference, "mrbayes");
    const runs = readdirSync(cwd).filter((name) => name.endsWith(".t"));
    expect(phylo(["mbsum", ...runs, "-n", "100"], { cwd }).stdout).toBe(readFileSync(join(cwd, "y000.in"), "utf8"));
  });
});
