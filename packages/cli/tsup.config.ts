import { readdirSync } from "node:fs";
import { defineConfig } from "tsup";
import { bundleSources } from "./scripts/bundle-sources";

const workers = ["src/workers", "../pipeline/src/workers"].flatMap((folder) =>
  readdirSync(folder).map((file) => [`workers/${file.replace(/\.ts$/, "")}`, `${folder}/${file}`]),
);

export default defineConfig({
  entry: { phylo: "src/phylo.ts", "slurm-job": "../pipeline/src/slurm-job.ts", ...Object.fromEntries(workers) },
  format: "esm",
  target: "node20",
  // Each command becomes a chunk that loads only when it is called.
  splitting: true,
  // Node scans all of a CommonJS module before it imports it, which is slow for Papa Parse. It stays a dependency so that
  // its licence comes too.
  noExternal: [/^@phylo\/(io|pipeline)(\/|$)/, "papaparse"],
  esbuildPlugins: [bundleSources("io", ["index.ts", "node.ts"]), bundleSources("pipeline", ["index.ts"])],
  removeNodeProtocol: false,
  // A quick rebuild leaves the old chunks to any command that is still running.
  clean: !process.env.PHYLO_SKIP_TYPES,
});
