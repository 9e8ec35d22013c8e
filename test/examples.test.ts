// Runs the examples of the doc comments and the manual. One package: npx vitest run test/examples.test -t packages/tree/
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { markdownExamples, sourceExamples, undocumented } from "./examples/find";
import { runExample } from "./examples/run";

const root = fileURLToPath(new URL("..", import.meta.url));
const exists = (path) => fs.existsSync(join(root, path));
const read = (path) => fs.readFileSync(join(root, path), "utf8");
const filesIn = (folder, ending) =>
  (exists(folder) ? fs.readdirSync(join(root, folder), { recursive: true }) : [])
    .filter((file) => file.endsWith(ending))
    .map((file) => `${folder}/${file.replaceAll("\\", "/")}`);

const packages = fs
  .readdirSync(join(root, "packages"))
  .map((name) => `packages/${name}`)
  .filter((folder) => exists(`${folder}/package.json`));
const entries = packages
  .filter((folder) => folder !== "packages/suite")
  .flatMap((folder) =>
    Object.keys(JSON.parse(read(`${folder}/package.json`)).exports ?? {}).map(
      (subpath) => `${folder}/src/${subpath === "." ? "index" : subpath.slice(2)}.ts`,
    ),
  )
  .filter(exists);
const isForNode = (path) => /\/src\/node(\.ts$|\/)|^packages\/pipeline\//.test(path);

// An entry point that does not load fails its own test, and leaves the other packages' examples to run.
const loaded = await Promise.allSettled(entries.map((entry) => import(join(root, entry))));
const exportsWhere = (wanted) =>
  Object.assign({}, ...loaded.filter((_, i) => wanted(entries[i])).map(({ value }) => value));
const browserScope = exportsWhere((entry) => !isForNode(entry));
const nodeScope = { ...browserScope, ...exportsWhere(isForNode) };

/** A file's examples run in order, in one scratch copy of examples/. */
function describeExamples(path, examples, scope) {
  if (examples.length === 0) return;
  describe(path, () => {
    let folder: string;
    beforeAll(() => {
      folder = fs.mkdtempSync(join(tmpdir(), "phylo-examples-"));
      if (exists("examples")) fs.cpSync(join(root, "examples"), folder, { recursive: true });
      fs.symlinkSync(folder, join(folder, "examples"), "junction");
      process.chdir(folder);
    });
    afterAll(() => {
      process.chdir(root);
      fs.rmSync(folder, { recursive: true });
    });
    for (const { line, code } of examples) test(`line ${line}`, () => runExample(code, scope));
  });
}

/** gaussian-bp wraps this function of cluster-graph to throw its own error, and the suite exports the wrapper. */
const CHOSEN_BY_SUITE = ["clusterGraph"];

entries.forEach((entry, index) => {
  test(`${entry} documents its exports, whose names no other package has`, () => {
    const { value, reason } = loaded[index];
    if (reason) throw reason;
    expect(undocumented(join(root, entry))).toEqual([]);
    const others = exportsWhere((other) => other.split("/")[1] !== entry.split("/")[1]);
    const clashes = Object.keys(value).filter((name) => Object.hasOwn(others, name) && others[name] !== value[name]);
    expect(clashes.filter((name) => !CHOSEN_BY_SUITE.includes(name))).toEqual([]);
  });
});

for (const path of packages.flatMap((folder) => filesIn(`${folder}/src`, ".ts"))) {
  describeExamples(path, sourceExamples(read(path)), isForNode(path) ? nodeScope : { ...nodeScope, ...browserScope });
}

// The generated reference repeats the examples of the doc comments.
const manual = filesIn("docs", ".md").filter((path) => !path.startsWith("docs/api/"));
for (const path of ["README.md", ...manual, ...packages.map((folder) => `${folder}/README.md`)]) {
  if (exists(path)) describeExamples(path, markdownExamples(read(path)), {});
}
