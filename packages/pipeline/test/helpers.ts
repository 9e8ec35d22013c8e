import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseCfTable } from "@phylo/io";
import { localRunner, runTicr } from "../src";

export { fasta, packTar, withFakeMrBayes } from "../../cli/test/genes";
export { scratch } from "../../cli/test/run";

/** An observer that keeps what it is told. */
export function listener() {
  const [notes, warnings] = [[], []];
  return { notes, warnings, onNote: (text) => notes.push(text), onWarning: (text) => warnings.push(text) };
}

/** Runs the genes in `cwd`/in into `cwd`/run. */
export async function ticrIn(cwd, analysis = {}, run = {}) {
  const heard = listener();
  const options = { folder: join(cwd, "run"), runner: localRunner({ threads: 1 }), ...heard, ...run };
  const result = await runTicr({ alignments: join(cwd, "in"), seed: 1, ...analysis }, options);
  const read = (path) => readFileSync(join(cwd, "run", path), "utf8");
  return {
    ...result,
    ...heard,
    read,
    rows: result.table && result.finished ? parseCfTable(readFileSync(result.table)) : [],
  };
}

export const filesIn = (folder) => readdirSync(folder, { recursive: true }).sort();
