import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { localRunner, readPfaConfig, runPfa, slurmRunner } from "../src";
import { filesIn, listener, scratch } from "./helpers";

const SHORT = '<mcmcOptions chainLength="40"/>';
const TWO = "<modelSelection><nFactors>2</nFactors></modelSelection>";

function project(body, attributes = "", data = "") {
  const xml = `<phylogeneticFactorAnalysis ${attributes}><data traits="flowers.csv" tree="flowers.nwk" ${data}/>${body}</phylogeneticFactorAnalysis>`;
  const cwd = scratch({ "c.xml": xml });
  for (const name of ["flowers.csv", "flowers.nwk"]) {
    cpSync(fileURLToPath(new URL(`../../../examples/${name}`, import.meta.url)), join(cwd, name));
  }
  return async (options = {}, more = {}, run = {}) => {
    const heard = listener();
    const request = await readPfaConfig(join(cwd, "c.xml"), heard);
    const analysis = { ...request, options: { seed: 1, ...request.options, ...options }, ...more };
    const { folder } = request;
    const outcome = await runPfa(analysis, { folder, runner: localRunner({ threads: 1 }), ...heard, ...run });
    return { ...outcome, ...heard, folder, said: heard.notes.join("\n") };
  };
}

test("all that the Julia package takes is honoured, or passed over with a note", async () => {
  const { summary, said, warnings, folder } = await project(
    `<iidPrior/><modelSelection repeats="2" selectionStatistic="MSE CLPD" forceModelSelection="true">
      <nFactors>1 2</nFactors><shrinkageStrength>3 10</shrinkageStrength>
      <mcmcOptions chainLength="20" subsamplingFrequency="2"/></modelSelection>
    <mcmcOptions chainLength="60" subsamplingFrequency="3"/><plotting burnin="0.2" traitLabels="labels.csv"/>`,
    'postprocessing="procrustes" forceModelSelection="true" standardizeTraits="true"',
    'discreteIndices="8"',
  )();
  expect(summary.settings).toMatchObject({ prior: "iid", selectionStatistic: "MSE", sampleEvery: 3, burnin: 0.2 });
  const passed = [
    "postprocessing",
    "forceModelSelection",
    "forceModelSelection",
    "subsamplingFrequency",
    "traitLabels",
    "<shrinkageStrength>",
  ];
  expect(Array.from(said.matchAll(/line \d: (\S+).* is passed over/g), ([, what]) => what)).toEqual(passed);
  expect(said).toMatch(/MSE chooses the model.*named after the traits/s);
  expect(folder).toMatch(/flowers$/);
  expect(warnings).toContainEqual(expect.stringContaining("too few factors"));
  const states = readFileSync(join(folder, "chain1.log"), "utf8").match(/^\d+/gm).map(Number);
  expect(states).toEqual(Array.from({ length: 20 }, (_, draw) => 3 * draw));
});

test("a default that differs is noted when the file relies on it, and only then", async () => {
  const run = project("<modelSelection><nFactors>1 2</nFactors></modelSelection>", 'name="run"');
  const dry = { runner: slurmRunner({ maxArraySize: 9, onScript() {} }) };
  const relied = ({ said }) =>
    Array.from(said.matchAll(/gives no (.*?): it is (.*?) here, but (.*?) in/g), (match) => match.slice(1));
  expect(relied(await run({}, {}, dry))).toEqual([
    ["standardizeTraits", "true", "false"],
    ["repeats", "5", "10"],
    ["final chainLength", "10000", "100000"],
    ["directory", "the file's folder", "the working directory"],
  ]);
  expect(
    relied(await run({ standardize: true, folds: 2, chainLength: 50 }, {}, { ...dry, folder: scratch() })),
  ).toEqual([]);
});

/** Options that abort a run once its chains have moved. */
function cutShort() {
  const controller = new AbortController();
  return { signal: controller.signal, onProgress: ({ done }) => done > 0 && controller.abort(new Error("Enough.")) };
}

test("scales may take any order if the file does not say, but a run that began with ordered ones keeps them", async () => {
  const body = `<orthogonalShrinkagePrior/>${TWO}${SHORT}`;
  expect((await project(body)()).summary.settings.forceDescendingScales).toBe(false);
  const run = project(body);
  await expect(run({ forceDescendingScales: true }, {}, cutShort())).rejects.toThrow("Enough.");
  const { summary, said } = await run();
  expect(summary).toEqual((await project(body)({ forceDescendingScales: true })).summary);
  expect(said).toMatch(/began with forceDescendingScales true.*Resuming.*from iteration 1 of/s);
});

test("the old results stay until the new ones are whole, and then nothing of them does", async () => {
  const run = project(TWO + SHORT);
  const { folder } = await run({ chains: 3 });
  const results = () => filesIn(folder).filter((name) => /\.(csv|log|svg)$|summary/.test(name));
  const contents = () => results().map((name) => readFileSync(join(folder, name), "utf8"));
  const old = contents();
  await expect(run({ factors: 1 }, { overwrite: true }, cutShort())).rejects.toThrow("Enough.");
  expect(contents()).toEqual(old);
  // A file in the way of the last step fails the run after all its sampling.
  writeFileSync(join(folder, "factors.html"), "mine");
  await expect(run({ factors: 1 }, { plotFormat: "html" })).rejects.toThrow("factors.html was not written");
  expect(contents()).toEqual(old);
  await run({ factors: 1 });
  expect(JSON.parse(readFileSync(join(folder, "summary.json"), "utf8")).factors).toBe(1);
  expect([existsSync(join(folder, "chain3.log")), filesIn(join(folder, "checkpoints")).length]).toEqual([false, 2]);
});
