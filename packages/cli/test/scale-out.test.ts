import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { phylo, phyloJson, scratch } from "./run";
import { SCALED_CALLS, wordsOf } from "./scaled-calls";

test.each(SCALED_CALLS)("%s gives the numbers of one thread from a run folder", (line) => {
  const cwd = scratch();
  const call = (...more) => {
    const { status, stdout, stderr } = phylo([...wordsOf(line), "--json", "--seed", "3", ...more], { cwd });
    expect(status, stderr).toBe(0);
    return line.includes("out.txt") ? stdout + readFileSync(join(cwd, "out.txt"), "utf8") : stdout;
  };
  expect(call("--run-folder", "run", "--threads", "2")).toBe(call("--threads", "1"));
  expect(readdirSync(join(cwd, "run/jobs"))).toHaveLength(1);
});

const BOOTSTRAP = wordsOf("fit @fish.nwk @fish.csv --traits length --bootstrap 6");

test("a folder lends its seed, and only missing or damaged tasks run again", () => {
  const cwd = scratch();
  const call = [...BOOTSTRAP, "--run-folder", "run", "--threads", "1"];
  const whole = phyloJson(call, { cwd });
  const [lost, damaged, ...kept] = readdirSync(join(cwd, "run/jobs/bootstrap")).map((name) =>
    join(cwd, "run/jobs/bootstrap", name),
  );
  const inodes = kept.map((path) => statSync(path).ino);
  rmSync(lost);
  writeFileSync(damaged, '{"version":1,"res');
  expect(phyloJson(call, { cwd })).toEqual(whole);
  expect(kept.map((path) => statSync(path).ino)).toEqual(inodes);
  const other = [
    ...wordsOf("fit @fish.nwk @fish.csv --traits sword --bootstrap 6"),
    "--seed",
    String(whole.bootstrap.seed),
  ];
  expect(phyloJson([...other, "--run-folder", "run"], { cwd })).toEqual(phyloJson(other));
});

test("a dry run shares the tasks among jobs, and ends well without a report", () => {
  const slurm = "--run-folder run --scheduler slurm --dry-run --jobs 4 --max-array-size 3".split(" ");
  const { status, stdout } = phylo([...BOOTSTRAP, ...slurm], { cwd: scratch() });
  expect([status, stdout.match(/^#SBATCH --array.*/gm)]).toEqual([0, ["#SBATCH --array=0-2", "#SBATCH --array=0-0"]]);
  expect(stdout).not.toContain("logLikelihood");
});

test.each([
  ["--scheduler slurm", 2, "Give --run-folder"],
  ["--partition short", 2, "goes with --scheduler slurm"],
  ["--run-folder mine", 1, "left alone"],
  ["--run-folder newer", 1, "newer Phylo"],
])("%s is refused", (flags, status, message) => {
  const cwd = scratch({ "mine/tasks.json": "[]", "newer/tasks.json": '{"format":"phylo-tasks","version":2}' });
  const refused = phylo([...BOOTSTRAP, ...flags.split(" ")], { cwd });
  expect(refused).toMatchObject({ status, stderr: expect.stringContaining(message) });
  expect(readFileSync(join(cwd, "mine/tasks.json"), "utf8")).toBe("[]");
});

test("a call without tasks takes no run folder", () => {
  const { status, stderr } = phylo(wordsOf("fit @fish.nwk @fish.csv --run-folder run"), { cwd: scratch() });
  expect([status, stderr]).toEqual([2, expect.stringContaining("go with --bootstrap")]);
});
