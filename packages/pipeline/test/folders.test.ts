// What a run may do to the files around it.
import { execFileSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  linkSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readGenes, readGeneTrees } from "../src";
import { fasta, listener, scratch, ticrIn, withFakeMrBayes } from "./helpers";

const GENES = { "in/1.fa": fasta([..."abcd"], "AAA"), "in/2.fa": fasta([..."abce"], "CCC") };
function fake(files = {}) {
  const { cwd, calls } = withFakeMrBayes({ ...GENES, ...files });
  const run = (more = {}) => ticrIn(cwd, { block: join(cwd, "block.txt"), program: join(cwd, "bin/mb"), ...more });
  return { cwd, calls, run };
}

test("a user's table is not replaced, nor one of ours that was edited, and a file named lock stays", async () => {
  const { cwd, calls, run } = fake({ "run/in.CFs.csv": "mine", "run/lock": "mine" });
  const table = join(cwd, "run/in.CFs.csv");
  await expect(run()).rejects.toThrow("in.CFs.csv is in the way");
  expect([readFileSync(table, "utf8"), calls()]).toEqual(["mine", []]);
  rmSync(table);
  await run();
  const { read } = await run({ alpha: 2 });
  expect(read("lock")).toBe("mine");
  writeFileSync(table, "edited", { flag: "a" });
  await expect(run()).rejects.toThrow("in.CFs.csv is in the way");
  expect(read("in.CFs.csv")).toMatch(/edited$/);
});

test("a user's copy of a gene's samples outlives their replacement", async () => {
  const { cwd, calls, run } = fake();
  await run();
  const work = join(cwd, "run/genes", readdirSync(join(cwd, "run/genes"))[0]);
  renameSync(work, `${work}.mine`);
  await run({ burnin: 1 });
  expect([calls().length, existsSync(`${work}.mine`)]).toEqual([3, true]);
});

test("results without receipts, as the first release left them, are still ours", async () => {
  const { cwd, run } = fake();
  await run({ emptyQuartets: true });
  rmSync(join(cwd, "run/jobs/written"), { recursive: true });
  expect((await run()).quartets).toBe(2);
});

test("quartets without genes are in the table only on request, and in the shards always", async () => {
  const { run } = fake();
  const whole = await run({ emptyQuartets: true });
  const filled = await run();
  expect([whole.quartets, filled.quartets, filled.emptyQuartets]).toEqual([5, 2, 3]);
  expect(filled.rows).toEqual(whole.rows.filter(({ genes }) => genes > 0));
  expect(filled.read("shards/1.part").match(/NA,0\n/g)).toHaveLength(3);
});

const namesOf = async (input, options) => {
  const names = [];
  for await (const { name } of readGeneTrees(input, options)) names.push(name.replace(/^.*\//, ""));
  return names;
};

test.each([["trees"], ["./trees"], ["-C", "trees", "."]])("tar %s gives the genes of its folder", async (...what) => {
  const { cwd, run } = fake({
    "trees/1.nwk": "((a,b),c,d);",
    "trees/more/2.nwk": "((a,c),b,d);",
    "trees/more/run.json": '{"from":"another program"}',
    "trees/.ipynb_checkpoints/1-checkpoint.nwk": "((a,b),c,d);",
    "trees/more/.git/3.nwk": "((a,b),c,d);",
  });
  await run();
  cpSync(join(cwd, "run"), join(cwd, "trees/earlier"), { recursive: true });
  linkSync(join(cwd, "trees/1.nwk"), join(cwd, "trees/hard.nwk"));
  symlinkSync("../1.nwk", join(cwd, "trees/more/soft.nwk"));
  execFileSync("tar", ["czf", "trees.tgz", ...what], { cwd });
  const inFolder = await namesOf(join(cwd, "trees"));
  expect(inFolder).toEqual(["1.nwk", "hard.nwk", "2.nwk", "soft.nwk"]);
  expect(await namesOf(join(cwd, "trees.tgz"))).toEqual(inFolder);
});

test("alignments beside a run folder count once in a tarball, and a run folder is read if it is asked for", async () => {
  const { cwd, run } = fake({ "in/.ipynb_checkpoints/1.fa": GENES["in/1.fa"] });
  await run();
  cpSync(join(cwd, "run"), join(cwd, "in/earlier"), { recursive: true });
  for (const name of ["in", "run"]) execFileSync("tar", ["cf", `${name}.tar`, name], { cwd });
  expect(await namesOf(join(cwd, "run.tar"))).toEqual(["1.in", "2.in"]);
  expect((await run({ alignments: join(cwd, "in.tar") })).genes.map(({ gene }) => gene)).toEqual(["1", "2"]);
  expect(existsSync(join(cwd, "run/.phylo-lock"))).toBe(false);
});

test("a folder's files are told apart by io's sniffers, whatever their names", async () => {
  const cwd = scratch({
    named: "gene1 ((a,b),c,d);\n",
    counted: "1\n((a,c),b,d);\n",
    nexus: "[saved today]\n#NEXUS\nbegin trees; tree t = ((a,b),c,d); end;",
    "model.txt": "(Intercept),slope\n1,2\n",
    "list.json": "[1, 2]",
  });
  const heard = listener();
  expect(await namesOf(cwd, heard)).toEqual(["counted", "named", "nexus"]);
  expect(heard.notes[0]).toMatch(/Not read: .*list.json, .*model.txt/);
  expect((await readGenes(cwd)).genes).toHaveLength(3);
});

test("the trees of runs come with their lengths and without their burn-in", async () => {
  const run = (lengths) => `#NEXUS\nbegin trees;\n${lengths.map((x) => `tree t = ((a,b):${x},c,d);\n`).join("")}end;`;
  const cwd = scratch({ "g.run1.t": run([1, 2, 3]), "g.run2.t": run([4, 5]) });
  const { value } = await readGeneTrees(cwd, { burnin: 1 }).next();
  expect(value.trees.map((tree) => tree.length[1])).toEqual([2, 3, 5]);
});
