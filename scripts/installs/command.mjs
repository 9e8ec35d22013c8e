import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root, run } from "./project.mjs";

/** The installed `phylo` fits, draws with its fonts and renderers, and starts its workers and the pipeline's. */
export function checkCommand(project) {
  const phylo = (...args) => run(project, join(project, "node_modules/.bin/phylo"), ...args);
  const fish = ["fish.nwk", "fish.csv"].map((file) => join(root, "examples", file));
  for (const [extension, signature] of Object.entries({ png: "PNG", pdf: "%PDF", html: "<canvas" })) {
    assert.equal(JSON.parse(phylo("fit", ...fish, "--json", "--plot", `out.${extension}`)).taxa, 24);
    assert.ok(readFileSync(join(project, `out.${extension}`), "latin1").includes(signature), extension);
  }
  const flags = ["--traits", "length", "--bootstrap", "30000", "--threads", "2", "--seed", "1"];
  assert.equal(JSON.parse(phylo("fit", ...fish, ...flags, "--json")).bootstrap.failed, 0);
  const kept = ["--bootstrap", "4", "--threads", "2", "--run-folder", "kept", "--json"];
  assert.equal(JSON.parse(phylo("fit", ...fish, ...kept)).bootstrap.failed, 0);
}
