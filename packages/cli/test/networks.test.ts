import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { phylo, phyloJson, scratch } from "./run";

const example = (name) => fileURLToPath(new URL(`../../../examples/${name}`, import.meta.url));
const [genes, truth] = [example("oak-genes.nwk"), example("oaks.nwk")];
const search = (...args) => ["network", "search", ...args, "--seed", "1"];

describe("phylo network", () => {
  it("searches alike on any number of threads, and writes networks that score as it says", () => {
    const cwd = scratch();
    const call = search(genes, "--hybrids", "1", "--outgroup", "Q_sola");
    const report = phyloJson([...call, "--threads", "1", "--networks-out", "n.nwk", "--plot", "s.svg"], { cwd });
    expect(phyloJson([...call, "--threads", "3"])).toEqual(report);
    const [, best] = report.networks;
    expect(best).toMatchObject({ hybrids: 1, rooted: true, hybridNodes: [{ descendants: ["Q_rara"] }] });
    expect(readFileSync(join(cwd, "s.svg"), "utf8")).toContain("Pseudo-deviance");
    const again = phyloJson(["network", "score", "n.nwk", genes, "--tree-index", "2", "--expected", "e.csv"], { cwd });
    expect(again.score).toBeCloseTo(best.score, 8);
    // The table of observed and expected factors is itself an input.
    expect(phyloJson(["network", "score", truth, "e.csv", "--optimize"], { cwd }).score).toBeCloseTo(best.score, 4);
  });

  it("says which hybrid forbids a root, and writes the best network that allows it", () => {
    const cwd = scratch();
    const call = search(genes, "--hybrids", "1", "--runs", "2", "--outgroup", "Q_rara");
    const { stdout, stderr } = phylo([...call, "--networks-out", "n.nwk", "--dendroscope"], { cwd });
    for (const text of [stdout, stderr])
      expect(text).toMatch(/cannot be rooted, since the outgroup descends from the hybrid H1/);
    const [, written] = readFileSync(join(cwd, "n.nwk"), "utf8").split("\n");
    expect(written).toMatch(/^\(Q_rara,.*#H1/);
    expect(written).not.toMatch(/::|\[/);
  });

  it("reads a gzipped table of individuals from standard input, and names a bad row's line", () => {
    const table = "t1,t2,t3,t4,CF12_34,CF13_24,CF14_23\na1,b,c,d,0.9,0.05,0.05\na2,b,c,d,0.7,0.15,0.15\n";
    const cwd = scratch({ "map.txt": "species\ttraits\na\ta1\na\ta2\n", "bad.csv": `${table}a1,a2,b,e,0.5,0.1,0.1\n` });
    const { networks } = phyloJson(search("-", "--hybrids", "0", "--species", "map.txt"), {
      cwd,
      input: gzipSync(table),
    });
    expect(Number(/:([\d.]+)/.exec(networks[0].newick)[1])).toBeCloseTo(-Math.log(1.5 * 0.2), 6);
    expect(phylo(search("bad.csv", "--hybrids", "0"), { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/bad.csv, line 4, .*sum to 0.7/),
    });
  });

  it("reads the table of species once, so that it may come through a pipe", () => {
    const cwd = scratch({ "cf.csv": "t1,t2,t3,t4,CF12_34,CF13_24,CF14_23\na1,b,c,d,0.9,0.05,0.05\n" });
    const { networks } = phyloJson(search("cf.csv", "--hybrids", "0", "--species", "-"), { cwd, input: "a1,a\n" });
    expect(networks[0].newick).toMatch(/\ba,/);
  });

  it("refuses too many quartets at once, and takes a sample of them", () => {
    const cwd = scratch();
    phylo(["random-tree", "300", "--seed", "1", "-o", "t.nwk"], { cwd });
    phylo(["network", "simulate", "t.nwk", "--genes", "3", "--seed", "1", "-o", "g.nwk"], { cwd });
    expect(phylo(search("g.nwk", "--hybrids", "1"), { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/330,791,175 quartets .*--sample/),
    });
    expect(phyloJson(search(genes, "--hybrids", "0", "--runs", "1", "--sample", "60"))).toMatchObject({
      taxa: 9,
      quartets: 60,
    });
  });

  it("bootstraps from genes, and draws the supports", () => {
    const cwd = scratch();
    const call = ["network", "bootstrap", truth, genes, "--replicates", "4", "--seed", "1", "--plot", "b.svg"];
    const { hybrids, treeEdges } = phyloJson(call, { cwd });
    expect(hybrids).toMatchObject([{ taxa: ["Q_rara"], support: 1, minorSister: { taxa: ["Q_picta"], support: 1 } }]);
    expect(treeEdges).toHaveLength(6);
    for (const text of [">H1: 1<", ">1 (γ = 0.3)<"]) expect(readFileSync(join(cwd, "b.svg"), "utf8")).toContain(text);
  });
});

const reference = process.env.PHYLO_REFERENCE_DATA;
describe.skipIf(!reference)("on SNaQ's files (skipped without PHYLO_REFERENCE_DATA)", () => {
  const cwd = join(reference ?? "", "networks");

  it("scores its tree and its network, from the table and from the gene trees", () => {
    for (const input of ["tableCF.txt", "raxmltrees.tre"]) {
      expect(phyloJson(["network", "score", "net1.networks", input, "--tree-index", "1"], { cwd }).score).toBeCloseTo(
        28.310984,
        5,
      );
    }
    // SNaQ's tree has its longest edge at 10, and the others at their best.
    const { newick } = phyloJson(search("tableCF.txt", "--hybrids", "0"), { cwd }).networks[0];
    const input = newick.replace(":20", ":10");
    expect(phyloJson(["network", "score", "-", "tableCF.txt"], { cwd, input }).score).toBeCloseTo(53.528066, 4);
  });

  it("bootstraps from BUCKy's intervals", () => {
    const call = [
      "network",
      "bootstrap",
      "net1.networks",
      "buckyCF.csv",
      "--tree-index",
      "1",
      "--replicates",
      "20",
      "--seed",
      "1",
    ];
    const { hybrids, hybridClades } = phyloJson(call, { cwd });
    expect(hybrids[0]).toMatchObject({ label: "H7", taxa: ["A"], support: hybridClades[0].support });
  });
});
