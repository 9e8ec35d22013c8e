import { existsSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import type { FactorCandidate, FactorResult } from "@phylo/factor-analysis";
import { type PictureOptions, plotAncestral, plotLoadings, plotScores } from "@phylo/plot";
import type { Phylogeny } from "@phylo/tree";
import { type Content, writeWhole } from "../disk";
import { PipelineError } from "../errors";
import type { RunObserver } from "../observer";
import { type Manifest, writeManifest } from "./folder";
import { textFiles } from "./tables";

/** What the plots of a run are written as. */
export type PlotFormat = "svg" | "png" | "pdf" | "html";

/** What summary.json holds: all but what grows with the taxa or the draws, which is in the other files. */
export type PfaSummary = { version: number } & Omit<FactorResult, "nodeFactors" | "imputed" | "traces">;

const SUMMARY = "summary.json";
const SUMMARY_VERSION = 1;

const label = ({ factors, shrinkageStrength }: FactorCandidate): string =>
  shrinkageStrength === undefined ? String(factors) : `${factors} (${shrinkageStrength})`;

export function summaryOf({ nodeFactors: _, imputed: __, traces: ___, ...summary }: FactorResult): PfaSummary {
  return { version: SUMMARY_VERSION, ...summary };
}

function pictures(result: FactorResult, tree: Phylogeny, options: PictureOptions): Map<string, () => string> {
  const { traits, loadings: mean, loadingEstimates, nodeFactors, selection, method } = result;
  const ends = (end: "lower" | "upper") =>
    method === "em" ? undefined : loadingEstimates.map((row) => row.map((estimate) => estimate[end]));
  const plots = new Map([
    ["loadings", () => plotLoadings({ traits, mean, lower: ends("lower"), upper: ends("upper") }, options)],
  ]);
  const states = nodeFactors.map((factor, k) => ({ ...factor, trait: `Factor ${k + 1}` }));
  plots.set("factors", () => plotAncestral(tree, states, options));
  if (selection) {
    const { candidates, chosen, statistic } = selection;
    const data = {
      candidates: candidates.map(label),
      scores: candidates.map(({ scores }) => scores),
      chosen,
      candidateLabel: result.shrinkageStrength === undefined ? "Factors" : "Factors (shrinkage strength)",
      scoreLabel: `${statistic} per held-out value`,
    };
    plots.set("selection", () => plotScores(data, options));
  }
  return plots;
}

async function rendered(picture: string, format: PlotFormat, { onNote }: RunObserver): Promise<Content> {
  if (format === "svg" || format === "html") return picture;
  const { svgToPdf, svgToPng } = await import("@phylo/plot/node");
  return (format === "png" ? svgToPng : svgToPdf)(picture, { onNote });
}

/**
 * Writes all files under hidden names, and only then puts them in the place of any earlier results. The summary goes
 * first and comes last, so a folder that has one has everything, and all of one run.
 */
export async function writeResults(
  folder: string,
  manifest: Manifest,
  { result, tree, format }: { result: FactorResult; tree: Phylogeny; format: PlotFormat },
  observer: RunObserver,
): Promise<void> {
  const contents = new Map<string, Content>(textFiles(result, tree));
  for (const [stem, draw] of pictures(result, tree, { format: format === "html" ? "html" : "svg" })) {
    contents.set(`${stem}.${format}`, await rendered(draw(), format, observer));
  }
  const plain = (_: string, item: unknown) => (ArrayBuffer.isView(item) ? Array.from(item as Float64Array) : item);
  contents.set(SUMMARY, `${JSON.stringify(summaryOf(result), plain, 2)}\n`);
  const files = [...contents.keys()];
  const taken = files.find((name) => !manifest.files.includes(name) && existsSync(join(folder, name)));
  if (taken) throw new PipelineError(`${join(folder, taken)} was not written by this command. Move it, and run again.`);

  const hidden = (name: string) => join(folder, `.${name.replace(".", "-")}.partial`);
  for (const [name, content] of contents) writeWhole(hidden(name), content);
  writeManifest(folder, { ...manifest, files: [...new Set([...manifest.files, ...files])] });
  for (const name of [SUMMARY, ...manifest.files]) rmSync(join(folder, basename(name)), { force: true });
  for (const name of files) renameSync(hidden(name), join(folder, name));
  writeManifest(folder, { ...manifest, files, finished: true });
}
