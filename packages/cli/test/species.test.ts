import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { phylo, phyloJson, scratch } from "./run";

const reference = process.env.PHYLO_REFERENCE_DATA;

const GENES = [
  "(((a:1,b:1):1,c:2):2,(d:3,e:3):1);",
  "(((a:2,b:2):2,c:4):4,(d:6,e:6):2);",
  "(((a:1,c:1):1,b:2):2,(d:3,e:3):1);",
  "((a:1,b:1):3,(d:3,e:3):1);",
].join("\n");
const TABLE = "t1,t2,t3,t4,CF12_34,CF13_24,CF14_23,ngenes\na,b,c,d,0.7,0.2,0.1,100\n";

describe("species-tree", () => {
  test("writes lengths and supports from gene trees, rooted on request", () => {
    const result = phyloJson(["species-tree", "-", "--outgroup", "e", "--alternatives"], { input: GENES });
    expect(result).toMatchObject({ score: 14, normalizedScore: 14 / 16, taxa: 5 });
    expect(result.newick).toMatch(/^\(e,\(d,.*\(a,b\)0\.6667\/0\.3333\/0:0\.6931/);
    expect(result.edges.find(({ tips }) => tips.length === 2)).toMatchObject({ tips: ["a", "b"], support: 2 / 3 });
  });

  test("takes a table, or files that are each a sample for one gene, with individuals", () => {
    const cwd = scratch({
      "CFs.csv": TABLE,
      "genes/1.tre": "((a1,b),c,d);\n".repeat(9),
      "genes/2.tre": "((a2,c),b,d);\n((a2,b),c,d);\n",
      "species.csv": "individual,species\na1,a\na2,a\n",
    });
    expect(phylo(["species-tree", "CFs.csv"], { cwd }).stdout).toMatch(/^\(a,b,\(c,d\)0\.7:0\.7985\d*\);\n$/);
    expect(phyloJson(["species-tree", "genes", "--species", "species.csv"], { cwd }).score).toBeCloseTo(1.5, 12);
  });
});

describe("network test", () => {
  test("needs lengths, or finds them, and writes the quartets' p-values", () => {
    const cwd = scratch({ "CFs.csv": TABLE, "bare.nwk": "((a,b),c,d);" });
    const call = ["network", "test", "bare.nwk", "CFs.csv"];
    expect(phylo(call, { cwd })).toMatchObject({ status: 1, stderr: expect.stringContaining("length") });
    expect(phylo([...call, "--panmixia", "--stepwise"], { cwd }).status).toBe(2);
    expect(phyloJson([...call, "--panmixia"], { cwd })).toMatchObject({ edgesKept: 0, newick: "(a,b,c,d);" });
    const { stdout } = phylo([...call, "--optimize", "--outliers", "p.csv", "--max-p", "1"], { cwd });
    expect(stdout).toContain("((a,b):0.798");
    const row = readFileSync(join(cwd, "p.csv"), "utf8").split("\n")[1].split(",").slice(4).map(Number);
    expect(row).toEqual([0.7, 0.2, 0.1, 0.7, 0.15, 0.15, 100, 1].map((value) => expect.closeTo(value, 4)));
  });

  test.skipIf(!reference)("finds the published stepwise tree of Arabidopsis", () => {
    const cwd = join(reference, "networks");
    expect(
      phyloJson(["network", "test", "arabidopsis.tre", "arabidopsis.CFs.csv.gz", "--stepwise"], { cwd }),
    ).toMatchObject({
      alpha: expect.closeTo(173.79461, 3),
      chiSquare: expect.closeTo(298.77559, 4),
      outliers: [483, 820, 1073, 25029],
      edgesKept: 21,
    });
  });
});

describe("network calibrate", () => {
  test("dates a network from gene trees, for phylo fit", () => {
    const cwd = scratch({
      "genes.nwk": GENES,
      "network.nwk": "(d,e,((a,(b)#H1:::0.7),(#H1:::0.3,c)));",
      "traits.csv": "taxon,x\na,1\nb,1.5\nc,3\nd,-1\ne,0\n",
    });
    const call = ["network", "calibrate", "network.nwk", "genes.nwk"];
    expect(phylo(call, { cwd }).stderr).toContain("looks unrooted");
    const { status } = phylo([...call, "--outgroup", "d,e", "--root-age", "10", "-o", "dated.nwk"], { cwd });
    expect(status).toBe(0);
    expect(readFileSync(join(cwd, "dated.nwk"), "utf8")).toContain("::0.3");
    const stats = phyloJson(["tree", "stats", "dated.nwk"], { cwd });
    expect([stats].flat()[0]).toMatchObject({ ultrametric: true, missingLengths: 0, height: expect.closeTo(10, 10) });
    expect(phyloJson(["fit", "dated.nwk", "traits.csv"], { cwd }).logLikelihood).toBeLessThan(0);
  });

  test("takes a matrix from a file or a pipe, and warns of tips at distance 0", () => {
    const cwd = scratch({ "tree.nwk": "((a,b),c);", "d.csv": ",a,b,c\na,0,2,5\nb,2,0,7\nc,5,7,0\n", "CFs.csv": TABLE });
    const call = ["network", "calibrate", "tree.nwk"];
    expect(phylo([...call, "d.csv"], { cwd }).stdout).toBe("((a:1,b:1):2,c:3);\n");
    const twins = phylo([...call, "-", "--quiet"], { cwd, input: "3\na 0 0 4\nb 0 0 4\nc 4 4 0\n" });
    expect(twins).toMatchObject({ stdout: "((a:0,b:0):2,c:2);\n", stderr: expect.stringContaining("a, b") });
    expect(phylo([...call, "CFs.csv"], { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("Ages need"),
    });
  });
});
