import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { browserPath, launchBrowser } from "../../packages/plot/test/browser.mjs";
import { checkAnswer } from "./project.mjs";
import { scriptFor, uses } from "./uses.mjs";

function bundle(project, contents, format) {
  const options = { stdin: { contents, resolveDir: project }, bundle: true, minify: true, write: false, format };
  return buildSync({ ...options, platform: "browser" }).outputFiles[0].text;
}

/** Runs each library from a bundle in Chromium, and prints the size of a bundle of all that it exports. */
export async function checkInBrowser(project) {
  if (!browserPath) {
    assert.ok(!process.env.CI, "Chromium is not on the PATH.");
    console.log("Chromium is not on the PATH, so bundles are not run.");
    return;
  }
  const browser = await launchBrowser();
  try {
    console.log("| package | minified | gzipped |\n| --- | --- | --- |");
    for (const name of Object.keys(uses).filter((library) => !uses[library].needsNode)) {
      const page = await browser.newPage();
      const finished = new Promise((resolve, reject) => {
        page.on("console", (message) => resolve(message.text())).on("pageerror", reject);
      });
      await page.addScriptTag({
        content: bundle(
          project,
          scriptFor(name, (library) => `await import("${library}")`),
          "iife",
        ),
      });
      checkAnswer(name, await finished);
      await page.close();
      const whole = bundle(project, `export * from "@phylo/${name}";`, "esm");
      const [minified, gzipped] = [Buffer.from(whole), gzipSync(whole)].map(
        ({ length }) => `${Math.round(length / 1000)} kB`,
      );
      console.log(`| \`@phylo/${name}\` | ${minified} | ${gzipped} |`);
    }
  } finally {
    await browser.close();
  }
}
