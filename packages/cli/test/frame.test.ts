import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { build } from "tsup";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { phylo, phyloJson, scratch } from "./run";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const outDir = here(`../node_modules/.frame-test-${process.pid}`);
const script = join(outDir, "phylo.js");
const run = (line, options = {}) => phylo(line.split(" "), { script, ...options });
const json = (line, options = {}) => phyloJson(line.split(" "), { script, ...options });
const shell = (line, cwd) =>
  spawnSync("bash", ["-o", "pipefail", "-c", `phylo() { node "$SCRIPT" "$@"; }; ${line}`], {
    cwd,
    encoding: "utf8",
    env: { ...process.env, SCRIPT: script },
  });
const contents = (cwd) =>
  Object.fromEntries(fs.readdirSync(cwd).map((name) => [name, fs.readFileSync(join(cwd, name), "utf8")]));

beforeAll(async () => {
  const entry = {
    phylo: here("fixtures/phylo.ts"),
    "workers/scale": here("fixtures/workers/scale.ts"),
  };
  const esbuildOptions = (options) => Object.assign(options, { tsconfig: undefined, tsconfigRaw: "{}" });
  await build({
    entry,
    outDir,
    format: "esm",
    target: "node20",
    external: [/^@phylo/],
    config: false,
    silent: true,
    esbuildOptions,
  });
  fs.writeFileSync(join(outDir, "package.json"), '{ "type": "module" }');
});
afterAll(() => fs.rmSync(outDir, { recursive: true, force: true }));

describe("calls", () => {
  test("values are typed, and standard flags may stand anywhere", () => {
    expect(
      json('--seed -7 say --threads 3 echo a --shift -1e-3 b --shift=2 c --traits x,"y,z" --no-tip-labels'),
    ).toMatchObject({
      words: ["a", "b"],
      last: "c",
      seed: -7,
      threads: 3,
      shift: [-0.001, 2],
      traits: ["x", "y,z"],
      model: "bm",
      tipLabels: false,
    });
  });

  test.each([
    ["lnies", 'Did you mean "lines"?'],
    ["echo", 'Did you mean "say echo"?'],
    ["say ecoh", 'Did you mean "say echo"?'],
    ["say", "Usage: phylo say COMMAND"],
    ["say echo a b --modle bm", 'Did you mean "--model"?'],
    ["say echo a b --model lamda", 'Did you mean "lambda"?'],
    ["say echo a", "LAST is missing"],
    ["lines a b", '"b" is one argument too many'],
    ["lines --seed --json", "--seed needs a value"],
    ["lines --seed 1.5", "whole number"],
    ["lines --seed 1 --seed 2", "given twice"],
    ["lines --threads 0", "at least 1"],
    ["lines --__proto__", "no option --__proto__"],
    ["load - -", "Only one input"],
    ["load a b --from newik", 'Did you mean "newick"?'],
  ])("%s is a wrong call", (line, message) => {
    expect(run(line)).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
  });

  test("a failure exits with 1 and shows no stack", () => {
    expect(run("lines --fail typed")).toMatchObject({ status: 1, stderr: "phylo: It failed.\n" });
    expect(run("lines --fail bug")).toMatchObject({ status: 1, stderr: expect.not.stringMatching(/\n\s+at /) });
  });

  test("completion knows commands, options and choices", () => {
    expect(run("__complete say e").stdout).toBe("echo\n");
    expect(run("__complete say echo --mo").stdout).toBe("--model\n");
    expect(run("__complete say echo --model ").stdout).toBe("bm\nlambda\n");
    const setUp = phylo(["completion", "bash"]).stdout;
    expect(shell(`${setUp} COMP_WORDS=(phylo li); COMP_CWORD=1; _phylo; echo $COMPREPLY`).stdout).toBe("lines\n");
  });
});

describe("output", () => {
  test("goes through links, keeps permissions, and is gzipped by name", () => {
    const cwd = scratch({ real: "old" });
    fs.chmodSync(join(cwd, "real"), 0o660);
    fs.symlinkSync("real", join(cwd, "link.gz"));
    expect(run("lines -o link.gz", { cwd }).status).toBe(0);
    expect(gunzipSync(fs.readFileSync(join(cwd, "real"))).toString()).toBe("0\n1\n2\n");
    expect(fs.statSync(join(cwd, "real")).mode & 0o777).toBe(0o660);
  });

  test.each([
    ["phylo lines --count 1e5 --fail typed -o out", 1, "It failed"],
    ["phylo lines --count 1e5 --fail typed -o new.gz", 1, "It failed"],
    ["ulimit -f 100; phylo lines --count 1e5 -o out", 1, "Cannot write out"],
    ["phylo lines --fail typed -o missing/out", 1, "folder does not exist"],
    ["phylo lines out -o ./out", 2, "is also the input"],
    ["ln -s out s; ln out h; trap 'rm s h' EXIT; phylo lines h -o s", 2, "is also the input"],
    ["phylo lines - -o out < out", 2, "is also standard input"],
    ["phylo lines out >> out", 2, "is also the input"],
  ])("%s leaves the folder as it was", (line, status, message) => {
    const cwd = scratch({ out: "old" });
    expect(shell(line, cwd)).toMatchObject({ status, stderr: expect.stringContaining(message) });
    expect(contents(cwd)).toEqual({ out: "old" });
  });

  test("so does Ctrl-C", async () => {
    const cwd = scratch({ out: "old" });
    const child = spawn(process.execPath, [script, "lines", "--count", "1e8", "-o", "out"], { cwd });
    await vi.waitUntil(() => fs.readdirSync(cwd).length === 2, { timeout: 30_000 });
    child.kill("SIGINT");
    expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
    expect(contents(cwd)).toEqual({ out: "old" });
  });

  test.each([
    ["phylo lines --count inf | head -1", "0\n"],
    ["echo a > log; phylo lines --count 1 -o /dev/stdout >> log; cat log", "a\n0\n"],
    ["mkfifo pipe; timeout 30 cat pipe & phylo lines --count 1 -o pipe; wait; test -p pipe", "0\n"],
  ])("%s", (line, stdout) => {
    expect(shell(line, scratch())).toMatchObject({ status: 0, stdout, stderr: "" });
  });
});

describe("threads", () => {
  test.each([
    ["--threads 1", true],
    ["--threads 3", false],
    ["--threads 3 --seconds 0.01", true],
  ])("%s keeps the order", (flags, isMainThread) => {
    const results = Array.from({ length: 200 }, (_, task) => ({ value: 3 * task, isMainThread }));
    expect(json(`pool ${flags}`)).toEqual({ results, advanced: 400 });
  });

  test("a typed error crosses over, and a lost thread is an error", () => {
    expect(run("pool --threads 2 --fail-at 70")).toMatchObject({ status: 1, stderr: "phylo: Task 70 failed.\n" });
    expect(run("pool --threads 2 --exit-at 70")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("ended early"),
    });
  });
});

test("flags reach the readers", () => {
  const cwd = scratch({ t: "(a,b);(a,b,c);", d: "u|v|x\np|a|1.000\nq|b|2,5\n" });
  expect(json("load t d --tree-index 2 --id-column 2 --delimiter | --decimal comma", { cwd })).toEqual({
    tips: 3,
    ids: ["a", "b"],
    x: [1000, 2.5],
  });
  expect(run("load t d", { cwd })).toMatchObject({ status: 1, stderr: expect.stringContaining("--tree-index") });
  expect(run("load t d --limit maxNodes=2", { cwd }).stderr).toContain("--limit maxNodes=N");
});
