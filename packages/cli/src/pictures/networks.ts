import type { FoundNetwork, NetworkSupport } from "@phylo/coalescent";
import { hybridEdges, plotScores, plotTree, supportValues } from "@phylo/plot";
import type { OptionValues } from "../frame/command";
import { writeFigure } from "../output/picture";
import type { chartOptions } from "./options";
import { type PictureFlags, pictureSettings, treeSettings } from "./settings";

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

export function drawSupport(path: string, { network }: NetworkSupport, args: PictureFlags): Promise<void> {
  // A network from the search has no lengths at its tips.
  const cladogram = args.cladogram || network.tips.some((tip) => Number.isNaN(network.length[tip]));
  const settings = treeSettings(path, { ...args, cladogram }, [supportValues(), hybridEdges({ support: true })]);
  return writeFigure(path, plotTree(network, settings), args);
}
