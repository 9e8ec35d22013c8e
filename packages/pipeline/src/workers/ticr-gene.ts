import { ownWorker } from "../own-worker";
import { type GeneSettings, type GeneTask, runGene } from "../ticr/gene";

export default ownWorker(
  "ticr-gene",
  (settings: GeneSettings) => (task: GeneTask, _, signal) => runGene(settings, task, signal),
);
