import {
  type ConcordanceAnalysisOptions,
  compileConcordance,
  type GeneSummary,
  type QuartetFactors,
} from "@phylo/concordance";
import { ownWorker } from "../own-worker";

type Shared = { genes: GeneSummary[]; options: ConcordanceAnalysisOptions };

export default ownWorker<Shared, [start: number, end: number], QuartetFactors[]>("quartets", ({ genes, options }) => {
  const analysis = compileConcordance(genes, options);
  return ([start, end]) => [...analysis.quartets(start, end)];
});
