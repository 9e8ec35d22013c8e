import type { FoundNetwork, NetworkSupport } from "@phylo/coalescent";
import { hybridEdges, nodeLabels, plotScores, plotTree, supportValues } from "@phylo/plot";
import type { OptionValues } from "../frame/command";
import { writeFigure } from "../output/picture";
import { roundedShare } from "../output/report";
import type { chartOptions } from "./options";
import { type PictureFlags, pictureSettings, treeSettings } from "./settings";

/** Leaves room for the three supports at a hybrid. */
const WIDTH = 720;

export function drawScores(
  path: string,
  found: FoundNetwork[],
  args: OptionValues<typeof chartOptions>,
): Promise<void> {
  const data = {
    candidates: found.map(({ hybrids }) => hybrids),
    scores: found.map(({ score }) => score),
    candidateLabel: "Hybrids",
    scoreLabel: "Pseudo-deviance",
  };
  return writeFigure(path, plotScores(data, pictureSettings(path, args)), args);
}

export function drawSupport(path: string, { network, hybrids }: NetworkSupport, args: PictureFlags): Promise<void> {
  // A network from the search has no lengths at its tips.
  const cladogram = args.cladogram || network.tips.some((tip) => Number.isNaN(network.length[tip]));
  const labels = hybrids.map(
    ({ node, label, support }) => [node, `${label || "hybrid"}: ${roundedShare(support)}`] as const,
  );
  const marks = [supportValues(), hybridEdges({ support: true }), nodeLabels({ labels, bold: true })];
  const settings = treeSettings(path, { ...args, cladogram, width: args.width ?? WIDTH }, marks);
  return writeFigure(path, plotTree(network, settings), args);
}
