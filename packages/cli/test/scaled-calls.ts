import { fileURLToPath } from "node:url";

/** The words of a call, in which @NAME is a file of examples/. */
export const wordsOf = (line) =>
  line
    .split(" ")
    .map((word) =>
      word[0] === "@" ? fileURLToPath(new URL(`../../../examples/${word.slice(1)}`, import.meta.url)) : word,
    );

/** One call for each kind of work that can go to a run folder. */
export const SCALED_CALLS = [
  "fit @fish.nwk @fish.csv --traits length --model lambda --bootstrap 5",
  "lm @fish.nwk @fish.csv --formula sword~length --bootstrap 4",
  "shifts @fish.nwk @fish.csv --traits length --model bm --count 1 --bootstrap 3",
  "fit @fish.nwk @fish.csv --each --ancestral out.txt",
  "fit @fish.nwk @fish.csv --each --model lambda",
  "discrete @flowers.nwk @flowers.csv --each --joint out.txt",
  "discrete @flowers.nwk @flowers.csv --trait scented --maps 300 --maps-out out.txt",
  "fit @fish-sample.nwk @fish.csv --traits length --all-trees",
  "lm @fish-sample.nwk @fish.csv --formula sword~length --all-trees",
  "signal @fish-sample.nwk @fish.csv --all-trees --permutations 19",
  "discrete @fish-sample.nwk @fish.csv --trait habitat --all-trees",
  "fit @fish.nwk @fish.csv --traits length --regimes column:habitat --vary rate --maps 40 --ancestral out.txt",
  "network search @genetrees.nwk --hybrids 1 --runs 3 --networks-out out.txt",
  "network bootstrap @oaks.nwk @oak-genes.nwk --replicates 3 --taxa Q_alba,Q_picta,Q_rara,Q_vaga,Q_sola",
];
