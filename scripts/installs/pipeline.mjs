import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, run } from "./project.mjs";

/** The program of docs/pipeline.md runs as it is written, and a program's own worker runs on threads from both builds. */
export function checkPipeline(project) {
  cpSync(join(root, "examples"), project, { recursive: true });
  const page = readFileSync(join(root, "docs/pipeline.md"), "utf8");
  for (const [, name, code] of page.matchAll(/^```js\n\/\/ (\S+\.mjs)\n([\s\S]*?)^```/gm)) {
    writeFileSync(join(project, name), code);
  }
  if (spawnSync("mb", ["-v"]).status === 0) {
    assert.match(run(project, process.execPath, "analyse.mjs"), /^5 quartets from 3 genes\n2 factors\n$/);
    for (const path of ["gene-run/genes.CFs.csv", "factor-run/loadings.svg"])
      assert.ok(existsSync(join(project, path)));
  } else {
    assert.ok(!process.env.CI, "MrBayes is not on the PATH.");
    console.log("MrBayes is not on the PATH, so the program of docs/pipeline.md is not run.");
  }
  for (const [index, load] of ["await import", "require"].entries()) {
    const script = `(async () => {
      const { localRunner, runTasks } = ${load}("@phylo/pipeline");
      const { default: worker } = await import("./square.mjs");
      let threads = 0;
      process.on("worker", () => threads++);
      const options = { folder: "squares${index}", runner: localRunner({ threads: 2 }) };
      console.log(...(await runTasks({ name: "squares", worker, shared: 1, tasks: [2, 3] }, options)), threads);
    })()`;
    assert.equal(run(project, process.execPath, "-e", script).trim(), "5 10 2");
  }
}
