import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { phylo, scratch } from "./run";
import { wordsOf } from "./scaled-calls";

/** The build names the source of each piece of a chunk, and V8's coverage lists the chunks that were loaded. */
function loadsPipeline(line) {
  const [cwd, coverage] = [scratch(), scratch()];
  expect(phylo(wordsOf(line), { cwd, env: { NODE_V8_COVERAGE: coverage } }).status).toBe(0);
  const scripts = readdirSync(coverage).flatMap(
    (name) => JSON.parse(readFileSync(join(coverage, name), "utf8")).result,
  );
  const chunks = scripts.filter(({ url }) => url.startsWith("file:"));
  return chunks.some(
    ({ url }) => readFileSync(new URL(url), "utf8").includes("// ../pipeline/src/") || url.includes("/pipeline/dist/"),
  );
}

test.each([
  ["info @fish.nwk", false],
  ["fit @fish.nwk @fish.csv", false],
  ["fit @fish.nwk @fish.csv --bootstrap 2", false],
  ["fit @fish.nwk @fish.csv --bootstrap 2 --run-folder run", true],
])("%s loads the pipeline: %s", (line, loads) => expect(loadsPipeline(line)).toBe(loads));
