// What version 1 of each stored format holds must always open.
import { spawnSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { treeFromJson, treeToJson } from "@phylo/tree";
import { describe, expect, test } from "vitest";
import { phylo, phyloJson, scratch } from "./run";

const reference = process.env.PHYLO_REFERENCE_DATA;
const released = join(reference ?? "", "released");
const inCopy = () => {
  const cwd = scratch();
  cpSync(released, cwd, { recursive: true });
  return { cwd };
};

describe.skipIf(!reference)("stored by the first release (skipped without PHYLO_REFERENCE_DATA)", () => {
  test("a fit gives its likelihood", () => {
    const { traits } = JSON.parse(readFileSync(join(released, "fit.json"), "utf8"));
    const call = ["loglik", "fish.nwk", "fish.csv", "--params", "fit.json", "--traits", traits.join()];
    expect(phyloJson(call, { cwd: released }).logLikelihood).toBeCloseTo(-60.10345655, 7);
  });

  test("a tree opens whole", () => {
    const stored = JSON.parse(readFileSync(join(released, "tree.json"), "utf8"));
    expect(JSON.parse(JSON.stringify(treeToJson(treeFromJson(stored))))).toEqual(stored);
  });

  test("a subsplit network gives samples", () => {
    const { stdout } = phylo(["sbn", "sample", "sbn.json", "-n", "3", "--seed", "1"], { cwd: released });
    expect(stdout.match(/;/g)).toHaveLength(3);
  });

  test("a factor analysis that was killed is finished", { timeout: 120_000 }, () => {
    const call = "pfa fish.nwk fish.csv --factors 1 --chain-length 200000 --seed 1 -o pfa";
    expect(phylo(call.split(" "), inCopy())).toMatchObject({ status: 0, stderr: expect.stringContaining("Resuming") });
  });

  test.skipIf(spawnSync("mb", ["-v"]).status !== 0)("a finished ticr run gives its table again", () => {
    const place = inCopy();
    const table = (folder) => readFileSync(join(folder, "ticr/genes.CFs.csv"), "utf8");
    const resumed = phylo("ticr genes -m block.txt -o ticr --seed 1".split(" "), place);
    expect(resumed).toMatchObject({ status: 0, stderr: expect.stringContaining("3 of 3 genes are done") });
    expect(table(place.cwd)).toBe(table(released));
  });
});
