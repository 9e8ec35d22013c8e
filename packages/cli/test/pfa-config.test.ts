import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readPfaConfig } from "@phylo/pipeline";
import fc from "fast-check";
import { expect, it } from "vitest";
import { phylo, scratch } from "./run";

const DATA = '<data traits="t.csv" tree="t.nwk"/>';
const files = { "t.csv": "taxon,x,y\na,1,2\nb,3,1\nc,4,0\n", "t.nwk": "((a:1,b:1):1,c:2);" };
const wrap = (body, attributes = "") =>
  `<phylogeneticFactorAnalysis ${attributes}>\n${body}\n</phylogeneticFactorAnalysis>`;

it("reads every element and attribute", async () => {
  const xml = wrap(
    `<data traits="t.csv" <!-- as the manual writes comments --> tree="t.nwk" discreteIndices="2"/>
    <orthogonalShrinkagePrior forceDescendingScales="false" scaleSpacing="0.9"/>
    <modelSelection repeats="3" selectionStatistic="mse" burnin="0.5">
      <nFactors> 1
        2 </nFactors><shrinkageStrength>3 1e1</shrinkageStrength><mcmcOptions chainLength="7"/>
    </modelSelection>
    <mcmcOptions chainLength="9"/>`,
    'name="a &amp; b" directory="out" partitionSeed="1" mcmcSeed="2" overwrite="true" standardizeTraits="false"',
  );
  const folder = scratch({ "c.xml": `\n<?xml version="1.0"?>${xml}`, "t.csv": "", "out/t.nwk": "" });
  const { options, config: _, ...paths } = await readPfaConfig(join(folder, "c.xml"), {});
  const [table, tree] = [join(folder, "t.csv"), join(folder, "out/t.nwk")];
  expect(paths).toEqual({ table, tree, folder: join(folder, "out/a & b"), overwrite: true });
  expect(options).toEqual({
    ...{ partitionSeed: 1, mcmcSeed: 2, standardize: false, discrete: [1], chainLength: 9 },
    ...{ prior: "shrinkage", forceDescendingScales: false, scaleSpacing: 0.9, shrinkageStrength: [3, 10] },
    ...{ folds: 3, selectionStatistic: "MSE", selectionBurnin: 0.5, factors: [1, 2], selectionChainLength: 7 },
  });
});

it.each([
  [wrap(DATA, 'overwite="true"'), /line 1: .* no attribute "overwite". Did you mean "overwrite"/],
  [wrap(`${DATA}\n<constructor/>`), /line 3: .* cannot hold the element <constructor>/],
  [wrap('<iidPrior constraint="diagonal"/>'), /constraint of <iidPrior> cannot be "diagonal"/],
  [wrap('<mcmcOptions chainLength="10,000"/>'), /chainLength of <mcmcOptions> takes a number, not "10,000"/],
  [wrap("<iidPrior/><orthogonalShrinkagePrior/>"), /second prior/],
  [wrap(DATA + DATA), /given twice/],
  [wrap("<modelSelection>1 2</modelSelection>"), /stray text "1 2"/],
  [wrap(DATA.replace("/>", ' discreteIndices="0"/>')), /counts traits from 1/],
  [wrap(DATA.replace("t.csv", "u.csv")), /traits of <data> names a file that does not exist/],
  [wrap("<data>"), /line 3: this is not well-formed/],
  [`<!DOCTYPE a [<!ENTITY e "x">]>${wrap(DATA, 'name="&e;"')}`, /not well-formed.*&e;/],
  ["<a>".repeat(1e5), /nested too deeply/],
  ["<beast/>", /starts with <beast>/],
  ["(a,b);", /is not XML/],
])("names the fault in configuration %#", async (xml, message) => {
  await expect(readPfaConfig(join(scratch({ ...files, "c.xml": xml }), "c.xml"), {})).rejects.toThrow(message);
});

it("names the attribute or flag behind a value that the analysis refuses", () => {
  const body = `${DATA.replace("/>", ' discreteIndices="3"/>')}<modelSelection><nFactors>1</nFactors></modelSelection>`;
  const cwd = scratch({ ...files, "c.xml": wrap(body, 'name="run"') });
  expect(phylo(["pfa", "c.xml"], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/c.xml, line 2: discreteIndices of <data> asks for trait number 3/),
  });
  expect(phylo(["pfa", "c.xml", "--chain-length", "0"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--chain-length must be/),
  });
});

it("reads a damaged configuration or refuses it with a typed error", async () => {
  const whole = readFileSync(new URL("../../../examples/flowers.xml", import.meta.url), "utf8");
  const path = join(scratch({ "flowers.csv": "", "flowers.nwk": "" }), "c.xml");
  const pieces = ["", "<!--", "-->", "<![CDATA[", "&#0;", "__proto__", "1e999", "</data>", ...'<>"&/=- \n\0é'];
  const edit = fc.tuple(fc.nat(whole.length), fc.nat(8), fc.constantFrom(...pieces));
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
    const text = edits.reduce((text, [at, cut, piece]) => text.slice(0, at) + piece + text.slice(at + cut), whole);
    writeFileSync(path, text);
    await readPfaConfig(path, {}).catch((error) => {
      if (!error.code?.startsWith("PHYLO_")) throw error;
    });
  });
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.PHYLO_FUZZ_RUNS ?? 200) });
});
