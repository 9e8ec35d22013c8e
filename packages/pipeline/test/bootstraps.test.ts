import { chmodSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { findProgram } from "../src/runner/programs";
import { fasta, scratch, ticrIn } from "./helpers";

const TAXA = ["a", "b", "c", "d", "it's", "f"];
const BASE = "ACGTTGCAAGCT".repeat(10);
const genes = (tails) => TAXA.map((taxon, row) => `>${taxon}\n${BASE}${tails[row]}\n`).join("");
const SINGLETONS = genes(TAXA.map((_, row) => `${"A".repeat(row)}C${"A".repeat(5 - row)}${"NN-RRY"[row]}`));
/** It parts a and b from the rest, which are identical. */
const ONE_SPLIT = genes(TAXA.map((_, row) => (row < 2 ? "AAAAAAAA" : "GGGGCCCC")));
const means = ({ factors }) => factors.map(({ mean }) => mean);
const THIRDS = new Array(3).fill(expect.closeTo(1 / 3, 9));

afterEach(() => vi.unstubAllEnvs());

test.each(["raxmlHPC-PTHREADS-AVX", "raxmlHPC-PTHREADS-AVX2", "raxmlHPC-AVX2"])("%s is found", async (name) => {
  const cwd = scratch({ "in/g.fa": fasta(TAXA), [`bin/${name}`]: `#!/bin/sh\necho "Error from ${name}"; exit 1` });
  chmodSync(join(cwd, "bin", name), 0o755);
  vi.stubEnv("PATH", join(cwd, "bin"));
  expect((await ticrIn(cwd, { engine: "raxml" })).warnings[0]).toContain(`Error from ${name}`);
});

describe.each([
  ["raxml", "raxmlHPC", { bootstraps: 4 }, 4],
  ["iqtree", "iqtree2", { model: "JC" }, 1000],
  ["iqtree", "iqtree2", { model: "JC", bootstraps: 3 }, 3],
])("real %s (skipped without %s) with %j", (engine, program, settings, trees) => {
  test.skipIf(!findProgram([program]))("resolves only what the sites do", async () => {
    const cwd = scratch({ "in/none.fa": SINGLETONS, "in/one.fa": ONE_SPLIT });
    const { rows, genes, notes, read } = await ticrIn(cwd, { engine, ...settings });
    expect(genes).toMatchObject([
      { status: "used", trees: 0 },
      { status: "used", trees },
    ]);
    expect(notes).toContain("Without an informative site, these say nothing of any quartet: none.");
    // The gene that says nothing follows the other with probability (1 + 1/3) / (1 + 1), by the prior alone.
    expect(means(rows[0])[0]).toBeCloseTo((1 + 2 / 3) / 2, 9);
    expect([rows.at(-1).taxa, means(rows.at(-1))]).toEqual([TAXA.slice(2), THIRDS]);
    expect(
      read("besttrees.tre")
        .trimEnd()
        .split("\n")
        .map((tree) => tree.split("(").length - 1),
    ).toEqual([1, 2]);
  });
});
