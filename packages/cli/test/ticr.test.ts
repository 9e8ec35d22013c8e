import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { findProgram } from "../../pipeline/src/runner/programs";
import { fasta, largestGap, packTar, readCfs, reference, TUTORIAL_BLOCK, withFakeMrBayes } from "./genes";
import { bin, phylo, phyloJson, scratch } from "./run";

const TAXA = [..."abcde"];
const GENES = { "in/1.fa": fasta(TAXA, "AAA"), "in/2.fa": fasta(TAXA, "CCC"), "in/3.fa": fasta([..."acbd"], "GGG") };
const CALL = ["ticr", "in", "-m", "block.txt", "-o", "run", "--threads", "1"];
const ODD_TAXA = ["$(id>x)", "it's;", "a-1", "A", "a", "007"];
const genesUsed = (cwd) => readCfs(join(cwd, "run/in.CFs.csv"))[0].genes;

test("a failing gene loses no other, and only what failed or changed runs again", () => {
  const { cwd, calls, options } = withFakeMrBayes({ ...GENES, "bin/fail-CCC": "", "in/few.fa": fasta([..."abc"]) });
  const first = phylo(CALL, options);
  expect(first.status).toBe(1);
  expect(first.stderr).toMatch(/gene 2 failed.*logs\/2\.log:\n.*the chain broke/);
  expect(genesUsed(cwd)).toBe(2);
  rmSync(join(cwd, "bin/fail-CCC"));
  writeFileSync(join(cwd, "in/3.fa"), fasta([..."acbd"], "GGA"));
  writeFileSync(join(cwd, "run/summaries/1.in"), "translate\n");
  const report = phyloJson(CALL, options);
  expect(report.genes.map(({ status }) => status)).toEqual(["used", "used", "used", "skipped"]);
  expect(genesUsed(cwd)).toBe(3);
  rmSync(join(cwd, "in/2.fa"));
  expect(phyloJson([...CALL, "--burnin", "5", "--alpha", "3"], options).genes[0].trees).toBe(6);
  expect(genesUsed(cwd)).toBe(2);
  expect(readdirSync(join(cwd, "run/summaries"))).toEqual(["1.in", "3.in"]);
  expect(calls()).toEqual(["AAA", "CCC", "CCC", "GGA", "GGG"]);
});

test("a killed run resumes without its half-written gene, and a second call is kept out meanwhile", async () => {
  const { cwd, calls, options } = withFakeMrBayes({ ...GENES, "bin/hang-CCC": "" });
  const child = spawn(process.execPath, [bin, ...CALL], { ...options, stdio: "ignore" });
  try {
    await vi.waitUntil(() => calls().includes("CCC"), { timeout: 60_000 });
    expect(phylo(CALL, options).stderr).toContain("is at work");
  } finally {
    child.kill("SIGKILL");
  }
  await once(child, "exit");
  rmSync(join(cwd, "bin/hang-CCC"));
  expect(phyloJson(CALL, options).genes.map(({ trees }) => trees)).toEqual([12, 12, 12]);
  expect(calls()).toEqual(["AAA", "CCC", "CCC", "GGG"]);
});

test("genes whose runs disagree are reported, and left out on request", () => {
  const { cwd, options } = withFakeMrBayes({ "in/1.fa": fasta(TAXA, "AAA"), "in/2.fa": fasta([..."abcd"], "TTT") });
  const { genes } = phyloJson([...CALL, "--max-asdsf", "0.1"], options);
  expect(genes).toMatchObject([{ asdsf: 0 }, { status: "unconverged", asdsf: expect.closeTo(Math.SQRT1_2) }]);
  expect(genesUsed(cwd)).toBe(1);
});

test("names in an archive are never paths or code", async () => {
  const tar = await packTar({
    "../../out.fa": fasta(ODD_TAXA, "AAA"),
    "-$(touch y) `z`;.fa": fasta(ODD_TAXA, "CCC"),
    "link.fa": { link: "../block.txt" },
  });
  const { cwd, options } = withFakeMrBayes({ "deep/er/in.tar": tar });
  const inner = { ...options, cwd: join(cwd, "deep/er") };
  const { table, genesUsed } = phyloJson(["ticr", "in.tar", "-m", "../../block.txt", "-o", "run"], inner);
  expect(genesUsed).toBe(2);
  expect(new Set(readCfs(table).flatMap(({ taxa }) => taxa))).toEqual(new Set(ODD_TAXA));
  const outside = readdirSync(cwd, { recursive: true }).filter((path) => !/^(bin|deep\/er\/run)/.test(path));
  expect(outside.sort()).toEqual(["block.txt", "deep", "deep/er", "deep/er/in.tar"]);
});

test("a missing program, a newer run folder and a foreign one are explained", () => {
  const { cwd, options } = withFakeMrBayes({ ...GENES, "new/run.json": '{"format":"phylo-ticr","version":2}' });
  expect(phylo(["ticr", "in", "--engine", "raxml", "-o", "run"], options).stderr).toContain("apt install raxml");
  expect(phylo([...CALL, "--scheduler", "slurm"], options).stderr).toContain("apt install slurm-client");
  expect(existsSync(join(cwd, "run"))).toBe(false);
  expect(phylo(["ticr", "in", "-m", "block.txt", "-o", "new"], options).stderr).toContain("newer Phylo");
  expect(phylo(["ticr", "in", "-o", "run"], options).stderr).toContain("no MrBayes block");
});

test("a dry run prints chained arrays and runs nothing", () => {
  const { calls, options } = withFakeMrBayes(GENES);
  const slurm = ["--scheduler", "slurm", "--dry-run", "--max-array-size", "2", "--account", "lab", "--time", "1:00:00"];
  const { stdout } = phylo([...CALL, ...slurm], options);
  expect(stdout.match(/^#SBATCH --array.*/gm).map((line) => line.split("=")[1])).toEqual(["0-1", "0-0", "0-0", "0-0"]);
  expect(stdout.match(/afterany\S*/g)).toEqual(["afterany:JOB1:JOB2", "afterany:JOB3"]);
  expect(stdout.match(/^#SBATCH --account=lab\n#SBATCH --time=1:00:00$/gm)).toHaveLength(4);
  expect(calls()).toEqual([]);
  expect(phylo([...CALL, ...slurm, "--partition", "a\nreboot"], options).status).toBe(2);
});

function expectSisters(table, taxa) {
  const [{ taxa: first, factors }] = readCfs(table);
  expect(first).toEqual(taxa.slice(0, 4));
  expect(factors[0].mean).toBeGreaterThan(0.9);
}

describe.skipIf(!findProgram(["mb"]))("real MrBayes (skipped without it)", () => {
  test("genes run with their own blocks, and the ASDSF is MrBayes's", () => {
    const rows = fasta(ODD_TAXA).replace(/>(.*)\n/g, (_, name) => `'${name.replace("'", "''")}' `);
    const nexus = `#NEXUS\nbegin data; dimensions ntax=6 nchar=103; format datatype=dna; matrix\n${rows};\nend;
      begin mrbayes; [a comment; end;] charset a = 1-80; charset b = 81-103; partition p = 2: a, b; set partition=p;
      mcmc ngen=2000 samplefreq=10 diagnfreq=2000 nruns=3 nchains=1 filename=own; end;`;
    const cwd = scratch({ "in/g.nex": nexus });
    const { table, genes } = phyloJson(["ticr", "in", "-o", "run", "--seed", "1"], { cwd });
    expectSisters(table, ODD_TAXA);
    const logged = /split frequencies: (\S+)/.exec(readFileSync(join(cwd, "run/logs/g.log"), "utf8"))[1];
    expect(genes[0]).toMatchObject({ trees: 3 * 151, asdsf: expect.closeTo(Number(logged), 5) });
  });

  test.skipIf(!reference)("the tutorial's table (skipped without PHYLO_REFERENCE_DATA)", () => {
    const cwd = scratch({ "block.txt": TUTORIAL_BLOCK });
    const call = ["ticr", join(reference, "simulated/genes.tar.gz"), "-m", "block.txt", "-o", "run", "--seed", "1"];
    const rows = readCfs(phyloJson(call, { cwd }).table);
    expect(rows.map(({ genes }) => genes)).toEqual(new Array(15).fill(30));
    expect(largestGap(rows, readCfs(join(reference, "simulated/published.CFs.csv")))).toBeLessThan(0.02);
  });
});

test.skipIf(!findProgram(["raxmlHPC"]))("real RAxML gives bootstraps and best trees (skipped without it)", () => {
  const cwd = scratch({ "in/g.fa": `${fasta(ODD_TAXA)}>empty\n${"-".repeat(103)}\n` });
  const { table, genes } = phyloJson(["ticr", "in", "--engine", "raxml", "--bootstraps", "4", "-o", "run"], { cwd });
  expectSisters(table, ODD_TAXA);
  expect(genes[0].trees).toBe(4);
  expect(phyloJson(["cf", "run/besttrees.tre"], { cwd })).toHaveLength(15);
});
