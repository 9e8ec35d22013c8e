// Installs what a user would, outside the checkout, and tries it. Needs a full build. The git install is of HEAD.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { checkInBrowser } from "./browser.mjs";
import { checkCommand } from "./command.mjs";
import { checkIoIsLight, checkLibrary, checkLibraryThreads } from "./libraries.mjs";
import { checkPipeline } from "./pipeline.mjs";
import { install, packAll, root, run, tool } from "./project.mjs";

const only = process.argv.slice(2);
const scratch = mkdtempSync(join(tmpdir(), "phylo-installs-"));

async function step(name, work) {
  if (only.length > 0 && !only.includes(name)) return;
  try {
    await work();
    console.log(`ok ${name}`);
  } catch (error) {
    console.log(`FAILED ${name}\n${error.message}`);
    process.exitCode = 1;
  }
}

try {
  const tarballs = packAll(scratch);
  for (const [name, tarball] of tarballs) {
    await step(name, async () => {
      run(root, tool("publint"), "run", tarball, "--strict");
      const project = install(join(scratch, name), tarball, tarballs);
      if (name === "cli" || name === "suite") checkCommand(project);
      if (name === "cli") return;
      run(root, tool("attw"), tarball, "--no-definitely-typed");
      checkLibrary(project, name);
      if (name === "io") checkIoIsLight(project);
      if (name === "pipeline") checkPipeline(project);
      if (name !== "suite") return;
      checkLibraryThreads(project);
      await checkInBrowser(project);
    });
  }
  await step("git", () => checkCommand(install(join(scratch, "git"), `git+${pathToFileURL(root)}`)));
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
