import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { findProgram } from "../src/runner/programs";
import { fasta, filesIn, scratch, ticrIn, withFakeMrBayes } from "./helpers";

const CHAINS = "mcmc ngen=1000 samplefreq=10 nchains=1";
const PARTITIONS = "charset a = 1-50; charset b = 51-103; partition p = 2: a, b; set partition=p;";
const TAXA = ["a", "b", "c", "d", "F-out"];
const nexus = (blocks, taxa = TAXA) =>
  `#NEXUS\nbegin data; dimensions ntax=${taxa.length} nchar=103; format datatype=dna; matrix\n` +
  `${fasta(taxa).replace(/>(.*)\n/g, (_, name) => (name.includes(" ") ? `'${name}' ` : `${name} `))};\nend;\n${blocks}`;
const withBlock = (text, files = { "in/g.fa": fasta(TAXA) }) => ticrIn(scratch(files), { block: { text } });

test.each(["mcmc ngen=1e3;", "mcmcp samplef = 1.5E+2; mcmc;", "mcmc; sumt relb=no burnin=6e1;"])(
  "%s is refused before anything runs",
  async (text) => {
    const { cwd, calls } = withFakeMrBayes({ "in/g.fa": fasta(TAXA) });
    const run = ticrIn(cwd, { block: { text }, program: join(cwd, "bin/mb") });
    await expect(run).rejects.toThrow(/which MrBayes reads as [16]\. Write \w+=(1000|150|60)\./);
    expect(calls()).toEqual([]);
  },
);

test("a path is refused under any prefix of its option", async () => {
  await expect(withBlock("mcmc fi=../elsewhere;")).rejects.toThrow("sets fi= to a path");
});

test("what -m undoes of a gene's own block is told, as is a sample too small to trust", async () => {
  const { cwd } = withFakeMrBayes({
    "in/dropped.nex": nexus(`begin mrbayes; exc 1-5; ${PARTITIONS} mcmc; end;`),
    "in/kept.nex": nexus(`begin mrbayes; exclude 1-5; ${PARTITIONS} end;`),
    "in/plain.nex": nexus("begin mrbayes; lset nst=6; mcmc; end;"),
  });
  const run = (text) => ticrIn(cwd, { block: { text }, program: join(cwd, "bin/mb") });
  expect((await run("mcmc;")).warnings).toEqual([
    expect.stringContaining("overrides the excluded sites and partitions of dropped."),
    expect.stringContaining("dropped, kept, plain have fewer than 100 trees"),
  ]);
  expect((await run("include all; mcmc;")).warnings[0]).toContain("of dropped, kept.");
});

describe.skipIf(!findProgram(["mb"]))("real MrBayes (skipped without it)", () => {
  test.each([
    ["; sumt burninfrac=0.5;", 102],
    [" burninf=0.5; sumt;", 102],
    [" relb=no burnin=60; sumt;", 82],
    [" burninfrac=5e-1; sumt;", 102],
    [" burnin=60; sumt;", 152],
    ["; sump r=n burnin=60; sumt;", 82],
    [" burninfrac=0.29; sumt; sump burninfrac=0.1;", 144],
  ])("the burn-in of mcmc%s is sumt's", async (rest, kept) => {
    const { genes, read, warnings } = await withBlock(CHAINS + rest);
    expect(genes[0].trees).toBe(kept);
    expect(read("logs/g.log")).toContain(`(sampling ${kept} of them)`);
    expect(warnings.some((text) => text.includes("too few"))).toBe(kept < 100);
  });

  test("120,000 sites are read", async () => {
    const long = fasta(TAXA).replace(/^[ACGT]+$/gm, (letters) => letters.padEnd(120_000, "ACGT"));
    const { genes, read } = await withBlock("mcmc ngen=20 samplefreq=10 nchains=1;", { "in/g.fa": long });
    expect(genes[0].status).toBe("used");
    expect(read("logs/g.log")).toContain("120000 characters");
  });

  test("commands and the trees of startvals may name taxa that have aliases", async () => {
    const trees = "begin trees; tree start = [&U] ((a:0.1,F-out:0.1):0.1,'b 2':0.1,(c:0.1,d:0.1):0.1); end;";
    const commands = `outg f-OUT; taxset two = 'b 2' F-out; startvals tau=start; ${CHAINS} nruns=1;`;
    const cwd = scratch({ "in/g.nex": nexus(`${trees} begin mrbayes; ${commands} end;`, TAXA.with(1, "b 2")) });
    const { rows, read } = await ticrIn(cwd);
    expect(rows.at(-1).taxa).toEqual(["b 2", "c", "d", "F-out"]);
    expect(read("logs/g.log")).toContain('Setting outgroup to taxon "phylo_5"');
    const sample = read(filesIn(join(cwd, "run")).find((name) => name.endsWith(".t")));
    expect(/gen\.0 = .*/.exec(sample)[0]).toMatch(/\((3:[^,]*,4|4:[^,]*,3):/);
  });

  test("unlinked branch lengths count once, and unlinked topologies are refused", async () => {
    expect((await withBlock(`${PARTITIONS} unlink brlens=(all); ${CHAINS};`)).genes[0].trees).toBe(152);
    await expect(withBlock(`${PARTITIONS} unl top=(all); ${CHAINS};`)).rejects.toThrow("topologies of their own");
    // Mixed data are partitioned without a word in the block.
    const mixed = nexus("").replace("datatype=dna", "datatype=mixed(dna:1-50,dna:51-103)");
    const { genes } = await withBlock(`unlink topology=(all); ${CHAINS};`, { "in/g.nex": mixed });
    expect(genes[0]).toMatchObject({ status: "failed", message: expect.stringContaining("topologies of their own") });
  });

  test.each(["whole", "cut", "ruined"])(
    "an aborted chain with a %s checkpoint ends with all its samples",
    async (state) => {
      const cwd = scratch({ "in/g.fa": fasta(TAXA) });
      const analysis = { block: { text: "mcmc ngen=100000 samplefreq=500 nchains=1 append=no;" } };
      const checkpoint = () =>
        existsSync(join(cwd, "run")) && filesIn(join(cwd, "run")).find((name) => name.endsWith(".ckp~"));
      const controller = new AbortController();
      const cut = ticrIn(cwd, analysis, { signal: controller.signal });
      await vi.waitUntil(checkpoint, { interval: 5, timeout: 60_000 });
      controller.abort(new Error("Enough."));
      await expect(cut).rejects.toThrow("Enough.");
      const path = join(cwd, "run", checkpoint().slice(0, -1));
      if (state !== "whole") writeFileSync(path, "#NEXUS\n[ID: 1]\n[gener");
      if (state === "ruined") writeFileSync(`${path}~`, "");
      const { genes, notes } = await ticrIn(cwd, analysis);
      expect(genes[0]).toMatchObject({ status: "used", trees: 2 * 151 });
      expect(notes.some((text) => text.includes("went on from a checkpoint"))).toBe(state !== "ruined");
    },
  );
});
