// These submit jobs, so they run only on the private Slurm that .ci/slurm starts. Its MaxArraySize is 8.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { findProgram } from "../../pipeline/src/runner/programs";
import { fasta, largestGap, readCfs, reference, TUTORIAL_BLOCK, withFakeMrBayes } from "./genes";
import { phylo, phyloJson, scratch } from "./run";

const TAXA = [..."abcdef"];
const SALTS = ["AAA", "AAC", "AAG", "AAT", "ACA", "ACC", "ACG", "ACT", "AGA", "AGC"];
const genes = (count) => Object.fromEntries(SALTS.slice(0, count).map((salt) => [`in/${salt}.fa`, fasta(TAXA, salt)]));
const queue = (...args) => execFileSync("squeue", ["--noheader", "--array", ...args], { encoding: "utf8" });
const call = (folder, ...more) => ["ticr", "in", "-m", "block.txt", "-o", folder, "--program", "bin/mb", ...more];

describe.skipIf(!process.env.PHYLO_TEST_SLURM)("real Slurm (skipped outside .ci/slurm)", () => {
  test("arrays are split, get the user's options, and only what failed is submitted again", () => {
    const { cwd, calls } = withFakeMrBayes({ ...genes(10), "bin/fail-AGC": "" });
    const folder = "it's 100%a $(touch x)";
    const options = ["--partition", "short", "--account", "lab", "--time", "7", "--shards", "2"];
    const onSlurm = call(folder, "--scheduler", "slurm", ...options);
    const first = phylo(onSlurm, { cwd });
    expect(first.stderr).toMatch(/gene AGC failed.*\n.*the chain broke/);
    expect(first.status).toBe(1);
    expect(readCfs(join(cwd, folder, "in.CFs.csv"))[0].genes).toBe(9);
    const ended = queue("--states=all", "--partition=short", "--format=%a %l").trim().split("\n");
    expect(ended).toEqual(new Array(10 + 3 + 1 + 3).fill("lab 7:00"));

    rmSync(join(cwd, "bin/fail-AGC"));
    const { table } = phyloJson(onSlurm, { cwd });
    expect(calls()).toEqual([...SALTS, "AGC", "AGC"]);
    expect(readFileSync(table, "utf8")).toBe(readFileSync(phyloJson(call("local"), { cwd }).table, "utf8"));
    expect(existsSync(join(cwd, "x"))).toBe(false);
  });

  test("jobs go on without the command, are not submitted twice, and a cancelled one is made up for", async () => {
    const { cwd, calls } = withFakeMrBayes({ ...genes(2), "bin/hang-AAC": "" });
    const detached = call("run", "--scheduler", "slurm", "--no-wait");
    const [, array] = /Submitted to Slurm: (\d+)/.exec(phylo(detached, { cwd }).stderr);
    await vi.waitUntil(() => calls().length === 2, { timeout: 60_000 });
    expect(phylo(detached, { cwd }).stderr).toContain("still in Slurm's queue");
    execFileSync("scancel", [`${array}_1`]);
    await vi.waitUntil(() => queue() === "", { timeout: 60_000, interval: 300 });
    expect(readCfs(join(cwd, "run/in.CFs.csv"))[0].genes).toBe(1);
    rmSync(join(cwd, "bin/hang-AAC"));
    expect(phyloJson(call("run", "--scheduler", "slurm"), { cwd }).genesUsed).toBe(2);
    expect(calls()).toEqual(["AAA", "AAC", "AAC"]);
  });

  test("Slurm's refusal is passed on", () => {
    const { cwd } = withFakeMrBayes(genes(1));
    const { status, stderr } = phylo(call("run", "--scheduler", "slurm", "--partition", "nowhere"), { cwd });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/sbatch failed.*invalid partition/i)]);
  });

  test.skipIf(!reference || !findProgram(["mb"]))(
    "the tutorial's table (skipped without MrBayes or PHYLO_REFERENCE_DATA)",
    () => {
      const cwd = scratch({ "block.txt": TUTORIAL_BLOCK });
      const tarball = join(reference, "simulated/genes.tar.gz");
      const args = ["ticr", tarball, "-m", "block.txt", "-o", "run", "--seed", "1", "--scheduler", "slurm"];
      const rows = readCfs(phyloJson(args, { cwd, timeout: 280_000 }).table);
      expect(rows.map(({ genes }) => genes)).toEqual(new Array(15).fill(30));
      expect(largestGap(rows, readCfs(join(reference, "simulated/published.CFs.csv")))).toBeLessThan(0.02);
    },
    300_000,
  );
});
