// These submit jobs, so they run only on the private Slurm that .ci/slurm starts. Its MaxArraySize is 8.
import { execFile, execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test, vi } from "vitest";
import { findProgram } from "../../pipeline/src/runner/programs";
import { fasta, largestGap, readCfs, reference, TUTORIAL_BLOCK, withFakeMrBayes } from "./genes";
import { bin, phylo, phyloJson, scratch } from "./run";
import { wordsOf } from "./scaled-calls";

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
    symlinkSync("run", join(cwd, "link"));
    for (const folder of ["run", "link"]) {
      expect(phylo(detached.with(5, folder), { cwd }).stderr).toContain("still in Slurm's queue");
    }
    execFileSync("scancel", [`${array}_1`]);
    await vi.waitUntil(() => queue() === "", { timeout: 60_000, interval: 300 });
    expect(readCfs(join(cwd, "run/in.CFs.csv"))[0].genes).toBe(1);
    rmSync(join(cwd, "bin/hang-AAC"));
    expect(phyloJson(call("run", "--scheduler", "slurm"), { cwd }).genesUsed).toBe(2);
    expect(calls()).toEqual(["AAA", "AAC", "AAC"]);
  });

  test.each([
    "fit @fish.nwk @fish.csv --traits length --model lambda --bootstrap 50",
    "network search @genetrees.nwk --hybrids 1 --outgroup Fusca",
  ])("%s has the numbers of one thread", (line) => {
    const cwd = scratch();
    const words = wordsOf(`${line} --seed 1`);
    const onSlurm = phyloJson([...words, "--run-folder", "run", "--scheduler", "slurm", "--jobs", "3"], { cwd });
    expect(onSlurm).toEqual(phyloJson([...words, "--threads", "1"]));
  });

  test("a pre-empted gene is submitted again, even without retries", async () => {
    const { cwd, calls } = withFakeMrBayes({ ...genes(1), "bin/hang-AAA": "" });
    const onSlurm = call("run", "--scheduler", "slurm", "--partition", "spare", "--retries", "0", "--json");
    const ended = promisify(execFile)(process.execPath, [bin, ...onSlurm], { cwd });
    await vi.waitUntil(() => calls().length === 1, { timeout: 60_000 });
    rmSync(join(cwd, "bin/hang-AAA"));
    execFileSync("sbatch", ["--cpus-per-task=4", "--output=/dev/null", "--wrap=true"]);
    const { stdout, stderr } = await ended;
    expect([JSON.parse(stdout).genesUsed, calls()]).toEqual([1, ["AAA", "AAA"]]);
    expect(stderr).toContain("Pre-empted");
  });

  test.skipIf(!findProgram(["mb"]))(
    "a requeued chain goes on from its checkpoint (skipped without MrBayes)",
    async () => {
      const cwd = scratch({ ...genes(1), "block.txt": "mcmc ngen=400000 samplefreq=2000 nchains=1;" });
      const ticr = ["ticr", "in", "-m", "block.txt", "-o", "run", "--scheduler", "slurm", "--retries", "0"];
      const [, array] = /Submitted to Slurm: (\d+)/.exec(phylo([...ticr, "--no-wait"], { cwd }).stderr);
      const log = join(cwd, "run/logs/AAA.log");
      await vi.waitUntil(() => existsSync(log) && readFileSync(log, "utf8").includes(" 10000 -- "), {
        timeout: 60_000,
      });
      execFileSync("scontrol", ["requeue", `${array}_0`]);
      await vi.waitUntil(() => queue(`--jobs=${array}`, "--format=%T") === "PENDING\n", {
        timeout: 60_000,
        interval: 200,
      });
      // Slurm would hold it back for two minutes, and refuses a start within the second of the requeue.
      execFileSync("scontrol", ["update", `JobId=${array}_0`, "StartTime=now+3"]);
      const { stdout, stderr } = phylo([...ticr, "--json"], { cwd });
      expect(JSON.parse(stdout).genes).toMatchObject([{ status: "used", trees: 2 * 151 }]);
      expect(stderr).toContain("went on from a checkpoint");
      expect(stderr).not.toContain("Submitted");
    },
  );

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
